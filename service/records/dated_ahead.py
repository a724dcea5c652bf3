"""Records that were stored while the host's clock was far ahead, once it has been put right.

Intake refuses a date in the future, so one that lies there was given by a wrong clock. Left alone,
it would carry every forecast forward to it, and a replacement would renew its part a second time
when the date came. So it counts as of when the clock was put right, the latest that it can be from.

A clock that is wrongly behind also leaves records ahead of it. The journal tells the two apart,
and if it misled, the dates are given back when the clock jumps forward again.
"""

import logging
from collections.abc import Sequence

from ...models.dates import written_day
from ...models.history import Inspection
from ...store.entries import Reject
from ...store.records import StoredRecord
from ...store.redatings import Redating, redatings, save_redatings
from ..site import Site
from ..times import from_ms

_DAY_MS = 86_400_000
# Our choice, not from a source. Less than this ahead moves no date that matters.
_FAR_AHEAD_MS = _DAY_MS
# Our choice, not from a source. A clock that is far ahead does not go unnoticed for longer.
_LONGEST_AHEAD_DAYS = 30

log = logging.getLogger(__name__)


def follow_clock(site: Site, step_s: float) -> None:
    """After a start or a step of the host's clock; `step_s` is positive if it went forward."""
    database, now_ms, step_ms = site.journal.database, site.now_ms(), step_s * 1000
    with database.write():
        before = redatings(database)
        after = dict(before)
        for record_id, old in before.items():
            jumped_over = now_ms - step_ms + _FAR_AHEAD_MS < old.stored_ms <= now_ms
            if (
                jumped_over
                and step_ms > old.back_ms / 2
                and not _is_built_on(site, record_id, before)
            ):
                after[record_id] = old._replace(in_force=False)
        for asset_id in site.plant.assets:
            if site.journal.records.of(asset_id, now_ms + _FAR_AHEAD_MS):
                after |= _redated(site, asset_id, before)
        if after != before:
            save_redatings(database, after)
            for asset_id in {new.asset for key, new in after.items() if new != before.get(key)}:
                database.revise(asset_id)


def _is_built_on(site: Site, record_id: int, known: dict[int, Redating]) -> bool:
    """Whether a record has been entered since. Its old date would put it after that one."""
    if (asset_id := known[record_id].asset) not in site.plant.assets:
        return True
    return any(r.id > record_id and r.id not in known for r in site.journal.records.of(asset_id))


def _redated(site: Site, asset_id: str, known: dict[int, Redating]) -> dict[int, Redating]:
    now_ms = site.now_ms()
    records = [record for record in site.journal.records.of(asset_id) if not record.void]
    ahead = [record for record in records if _ts_ms(record) > now_ms + _FAR_AHEAD_MS]
    found = {r.id: known[r.id]._replace(in_force=True) for r in ahead if r.id in known}
    new = [record for record in ahead if record.id not in known]
    if not new or _clock_is_behind(site, asset_id, new):
        return found
    # They keep their place among the records that were entered before and after them.
    ids = {record.id for record in ahead}
    others = [record for record in records if record.id not in ids]
    last_ms = max(record.entered_ms for record in new)
    for record in new:
        right_ms = min([now_ms, *(r.entered_ms for r in others if r.id > record.id)])
        earlier_ms = max((_ts_ms(r) for r in others if r.id < record.id), default=0)
        ts_ms = min(max(_ts_ms(record) - (last_ms - right_ms), earlier_ms + 1), right_ms)
        found[record.id] = Redating(asset_id, _ts_ms(record), _ts_ms(record) - ts_ms)
        _report(site, asset_id, record, ts_ms)
    return found


def _clock_is_behind(site: Site, asset_id: str, ahead: Sequence[StoredRecord]) -> bool:
    """Whether the service has been at work through the time that is said to lie ahead."""
    now_ms, entered_ms = site.now_ms(), [record.entered_ms for record in ahead]
    worked_days = max(
        site.journal.forecasts.days_made_after(asset_id, now_ms),
        (max(entered_ms) - min(entered_ms)) / _DAY_MS,
    )
    ahead_days = (max(entered_ms) - now_ms) / _DAY_MS
    return worked_days > min(_LONGEST_AHEAD_DAYS, max(ahead_days / 2, 1))


def _report(site: Site, asset_id: str, record: StoredRecord, ts_ms: int) -> None:
    kind = "inspection" if isinstance(record.entry, Inspection) else "replacement"
    stored, counted = (written_day(from_ms(ms), site.plant.zone) for ms in (_ts_ms(record), ts_ms))
    reason = (
        f"{kind} {record.id} was dated {stored} while the host's clock was ahead. "
        f"It counts as of {counted}; if that is wrong, void it and enter it again"
    )
    log.warning("%s: %s", asset_id, reason)
    site.journal.rejects.add([Reject("journal", f"ts: {reason}", asset=asset_id)], site.now_ms())


def _ts_ms(record: StoredRecord) -> int:
    return round(record.entry.ts_s * 1000)
