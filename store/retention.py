"""Dropping old readings from the journal, once the history server is seen to hold them."""

import logging
import time
from collections import deque
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..config.plant import Asset
from ..models.errors import StoreError
from ..models.tally import HOUR_MS, lookback_ms
from .database import Database
from .dropped_hours import DroppedHours
from .influx.archive import Archive, Holding
from .influx.changes import Changes, import_spans
from .influx.client import NoInfluxQLError
from .influx.unsent import Unsent
from .journal import Journal
from .pages import checksum

# An import can be undone exactly only while the journal holds its readings.
IMPORTS_KEPT_MS = 30 * 24 * HOUR_MS
# One transaction's worth, so that intake never waits long for the write lock.
_ROWS_AT_ONCE = 20_000
_ROUND_S = 3.0
_RECHECK_MS = HOUR_MS

log = logging.getLogger(__name__)


def pruned_ms(database: Database, asset: str) -> range:
    """From the first to the last time that the journal has dropped; empty if it has all."""
    bounds = "SELECT pruned_from_ms, pruned_before_ms FROM assets WHERE id = ?"
    return range(*database.query(bounds, asset)[0])


class _Lack(NamedTuple):
    """The server lacks some of an asset's readings. They are kept, and later ones go on."""

    found_ms: int
    before_ms: int


class Retention:
    def __init__(
        self,
        journal: Journal,
        archive: Archive,
        assets: Mapping[str, Asset],
        keep_s: float,
        now_ms: Callable[[], int],
    ) -> None:
        self._journal = journal
        self._database = journal.database
        self._archive = archive
        self._queue = deque(assets.values())
        self._keep_ms = int(keep_s * 1000)
        self._now_ms = now_ms
        self._unsent = Unsent(journal.database, journal.readings)
        self._lacking: dict[str, _Lack] = {}
        self._can_read_back = True

    def run(self) -> None:
        """One round of the scheduled job; the next goes on where this one ends."""
        try:
            if self._can_read_back:
                self._drop_for(_ROUND_S)
        except NoInfluxQLError as error:
            log.info("%s, so the journal keeps every reading", error)
            self._can_read_back = False
        if lacking := ", ".join(sorted(self._lacking)[:10]):
            raise StoreError(
                f"{self._archive.client.target.url} lacks old readings of {lacking}; the journal "
                "keeps them and sends them again. Is its retention shorter than the journal's?"
            )

    def _drop_for(self, seconds: float) -> None:
        deadline, now_ms = time.monotonic() + seconds, self._now_ms()
        held_ms: dict[str, int] = {}
        since_ms = now_ms - min(self._keep_ms, IMPORTS_KEPT_MS)
        recent = "(ts_ms > ? OR undone_ms NOTNULL) AND NOT retracted"
        for _, asset_id, from_ms, _ in import_spans(self._database, recent, since_ms):
            held_ms[asset_id] = min(from_ms, held_ms.get(asset_id, from_ms))
        for _, asset_id, _, from_ms, _ in Changes(self._database).withdrawals():
            held_ms[asset_id] = min(from_ms, held_ms.get(asset_id, from_ms))
        for _ in range(len(self._queue)):
            asset = self._queue[0]
            self._queue.rotate(-1)
            before_ms = min(now_ms - self._keep_ms, held_ms.get(asset.id, now_ms))
            if (lack := self._lacking.get(asset.id)) and now_ms - lack.found_ms > _RECHECK_MS:
                del self._lacking[asset.id]
            while time.monotonic() < deadline and self._drop_some(asset, before_ms):
                pass
            if time.monotonic() > deadline:
                return

    def _drop_some(self, asset: Asset, before_ms: int) -> bool:
        span = self._journal.readings.span_ms(asset.id)
        reach_ms, key = lookback_ms(asset.config.holds_s), self._database.asset_keys[asset.id]
        # The last readings stay however old they are: after a restart they are the live state.
        before_ms = min(before_ms, span[1] - reach_ms) // HOUR_MS * HOUR_MS if span else 0
        lack = self._lacking.get(asset.id)
        from_ms = lack.before_ms if lack else span[0] if span else 0
        if from_ms >= before_ms:
            return False
        self._journal.ledger.settle(asset)
        page = self._journal.readings.between(asset.id, from_ms, before_ms, _ROWS_AT_ONCE)
        if not len(page.ts_ms) or self._is_needed(key, last_ms := int(page.ts_ms[-1]), reach_ms):
            return False
        first_ms, now_ms = int(page.ts_ms[0]), self._now_ms()
        # A 204 is not proof: the server may since have been emptied, or have expired them.
        holding = self._archive.confirm(asset.id, page, now_ms)
        if holding is Holding.LACKING:
            if not lack:
                self._unsent.mark(asset.id, first_ms, before_ms)
            self._lacking[asset.id] = _Lack(lack.found_ms if lack else now_ms, last_ms + 1)
        if holding is not Holding.WHOLE:
            return holding is Holding.LACKING
        with self._database.write() as db:
            # A late reading may have come, and been forwarded, while the server was asked.
            again = self._journal.readings.between(asset.id, first_ms, last_ms + 1)
            if checksum(again) != checksum(page) or self._is_needed(key, last_ms, reach_ms):
                return False
            self._journal.readings.drop(asset.id, first_ms, last_ms + 1)
            DroppedHours(self._database, key, reach_ms).note_dropped(range(first_ms, last_ms + 1))
            db.execute(
                "UPDATE assets SET pruned_before_ms = max(pruned_before_ms, ?3 + 1),"
                " pruned_from_ms = iif(pruned_before_ms, min(pruned_from_ms, ?2), ?2)"
                " WHERE key = ?1",
                (key, first_ms, last_ms),
            )
        return True

    def _is_needed(self, key: int, last_ms: int, reach_ms: int) -> bool:
        """Whether the ledger or the forwarder has yet to read something up to this time."""
        self._journal.readings.marks.write_arrivals(key)
        return bool(
            self._database.value(
                "SELECT EXISTS (SELECT 1 FROM unsettled WHERE asset = ?1 AND hour <= ?2)"
                " OR EXISTS (SELECT 1 FROM unsent WHERE asset = ?1 AND from_ms <= ?3)",
                *(key, (last_ms + reach_ms) // HOUR_MS, last_ms + reach_ms),
            )
        )
