"""The open alarms and their life: raised, acknowledged, shelved, returned, closed."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from ...config.alarms import Severity
from ...config.rules import SILENCE_SIGNAL
from ...models.errors import InputError, NotFoundError
from ...store.alarms import COMMENTED, Event
from ..clocks import LEAST_STEP_S
from ..display import span
from ..site import Site
from ..times import from_s, to_ms
from . import changes
from .alarm import CLEAR, UNACKNOWLEDGED, Alarm, Finding, HiddenAlarm, level_of, severity_of
from .changes import Change

# A rule is not raised while one that explains it stands at the same level or higher.
CAUSES = {
    "power-high": ("speed-stall",),
    "speed-low": ("speed-stall",),
    "stress-high": ("speed-stall", "power-high"),
    "power-residual-high": ("speed-stall", "power-high"),
}
# The setting in which the service notes, every few seconds, that it runs and at what time.
LAST_WRITE_KEY = "last_write_ms"

log = logging.getLogger(__name__)


class AlarmBoard:
    """Changes are made in memory, and stored by `saving`: alarms go on while the disk is full.

    `announce` is called for each event inside the transaction that stores it, with the severity
    to page at, if any. Escalation and shelving run on `clock`, which no step of the host's moves.
    """

    def __init__(self, site: Site, announce: Callable[[Alarm, str, Severity | None], None]) -> None:
        self._site = site
        self._alarming = site.plant.config.alarming
        self._store = site.journal.alarms
        self._announce = announce
        self._lock = threading.RLock()
        self.clock = site.steady_clock()
        stored = map(Alarm.model_validate_json, self._store.open())
        self._open = {(alarm.asset, alarm.rule): alarm for alarm in stored}
        self._hidden: dict[str, dict[str, HiddenAlarm]] = {}
        self._last_id = self._store.last_id()
        self._unsaved: list[tuple[Change, Event | None]] = []
        self.out_of_service = self._store.out_of_service()
        self._notice_clock_set_back()

    def open_alarms(self) -> list[Alarm]:
        """Most urgent first."""
        with self._lock:
            alarms = list(self._open.values())
        return sorted(alarms, key=lambda a: (-a.level, a.acknowledged is not None, -a.id))

    def open_alarms_by_asset(self) -> dict[str, list[Alarm]]:
        """Each asset's, most urgent first."""
        by_asset: dict[str, list[Alarm]] = {}
        for alarm in self.open_alarms():
            by_asset.setdefault(alarm.asset, []).append(alarm)
        return by_asset

    def level(self, asset: str, rule: str, part: str | None = None) -> int:
        """At which a rule stands: as a whole, or for one part."""
        if (alarm := self._open.get((asset, rule))) is None:
            hidden = self._hidden.get(asset, {}).get(rule)
            return level_of(hidden.severity) if hidden and part is None else CLEAR
        if part is None or alarm.parts is None or not alarm.active:
            return alarm.level
        return level_of(alarm.parts[part].severity) if part in alarm.parts else CLEAR

    def hidden(self, asset: str) -> list[HiddenAlarm]:
        """What being out of service keeps from being raised, the critical first."""
        with self._lock:
            return sorted(self._hidden.get(asset, {}).values(), key=lambda a: (a.severity, a.rule))

    def in_service(self, asset_id: str) -> bool:
        asset = self._site.plant.assets.get(asset_id)
        return asset_id not in self.out_of_service and not (asset and asset.config.out_of_service)

    def report(self, asset: str, rule: str, finding: Finding | None) -> None:
        """Say how a rule stands; None is clear. Saying the same again changes nothing."""
        if finding is None and (asset, rule) not in self._open and asset not in self._hidden:
            return
        with self._lock:
            self._follow_clock()
            alarm, now = self._open.get((asset, rule)), self._now()
            active = alarm is not None and alarm.active
            if finding is None or not finding.level:
                self._hidden.get(asset, {}).pop(rule, None)
                if alarm and active:
                    self._apply(changes.returned(alarm, finding, now))
            elif not active and any(
                self.level(asset, cause) >= finding.level for cause in CAUSES.get(rule, ())
            ):
                return
            elif not self.in_service(asset):
                self._hide(asset, rule, severity_of(finding.level), finding.message)
            elif alarm:
                self._apply(changes.found_again(alarm, finding, now, self._alarming.merge_within))
            else:
                self._last_id += 1
                simulated = self._site.plant.config.simulated
                self._apply(
                    changes.raised(self._last_id, asset, rule, finding, now, simulated=simulated)
                )

    def acknowledge(self, alarm_id: int, author: str, note: str = "") -> Alarm:
        with self.saving(), self._lock:
            alarm = self._find(alarm_id)
            if alarm.acknowledged or alarm.closed:
                return self._comment(alarm, author, note)
            done = not alarm.active and alarm.shelved_until is None
            fields = {
                "acknowledged": self._now(),
                "acknowledged_by": author,
                "acknowledged_note": note or None,
                "closed": done,
            }
            return self._change(alarm, "acknowledged", author, note, None, **fields)

    def shelve(self, alarm_id: int, until: datetime, reason: str, author: str) -> Alarm:
        longest = timedelta(seconds=self._alarming.longest_shelve)
        with self.saving(), self._lock:
            alarm = self._find(alarm_id)
            if alarm.closed:
                raise InputError("this alarm is closed", "id")
            latest = self._now() + longest + timedelta(seconds=LEAST_STEP_S)
            if not self._now() < until <= latest:
                days = longest / timedelta(days=1)
                raise InputError(f"must be in the future, by at most {days:g} days", "until")
            fields = {"shelved": self._now(), "shelved_until": until, "shelved_reason": reason}
            return self._change(alarm, "shelved", author, reason, None, **fields)

    def unshelve(self, alarm_id: int, author: str = "") -> Alarm:
        with self.saving(), self._lock:
            alarm = self._find(alarm_id)
            return self._unshelve(alarm, author) if alarm.state == "shelved" else alarm

    def withdraw(self, unwanted: Callable[[Alarm], bool], why: str, author: str = "") -> None:
        with self._lock:
            for alarm in filter(unwanted, list(self._open.values())):
                self._change(alarm, "withdrawn", author, why, active=False, closed=True)

    def set_out_of_service(self, asset: str, mark: str | None, author: str, why: str = "") -> None:
        """`mark` is kept as it is given; None puts the asset back in service."""
        with self.saving(), self._lock:
            self._store.mark_out_of_service(asset, mark)
            self.out_of_service = self._store.out_of_service()
            if self.in_service(asset):
                self._hidden.pop(asset, None)
            own = [alarm for alarm in self.open_alarms() if mark and alarm.asset == asset]
            self.withdraw(own.__contains__, f"out of service: {why}".removesuffix(": "), author)
            for alarm in own:
                # Silence is not judged out of service, so it would never be seen to end.
                if alarm.active and alarm.signal != SILENCE_SIGNAL:
                    self._hide(asset, alarm.rule, alarm.severity, alarm.message)
        if mark:
            withdrawn = ", ".join(f"{alarm.severity} {alarm.rule}" for alarm in own) or "no alarm"
            text = "%r took %s out of service (reason: %r), which withdrew %s"
            log.warning(text, author, asset, why or "none given", withdrawn)
        else:
            log.info("%r put %s back in service", author, asset)

    def tick(self) -> None:
        """End shelving that has run out, and escalate what nobody has acknowledged."""
        with self._lock:
            self._follow_clock()
            now = self._now()
            overdue = now - timedelta(seconds=self._alarming.escalate_after)
            for alarm in list(self._open.values()):
                if alarm.shelved_until and alarm.shelved_until <= now:
                    self._unshelve(alarm, "")
                elif alarm.active and alarm.may_escalate and (alarm.announced or now) <= overdue:
                    self._change(alarm, "escalated", page=alarm.severity, escalated=True)
        self.save()

    def save(self) -> None:
        if self._unsaved:
            with self.saving():
                pass

    @contextmanager
    def saving(self) -> Iterator[None]:
        """A transaction that also stores every change made so far. Not to be nested."""
        taken: list[tuple[Change, Event | None]] = []
        try:
            with self._site.journal.database.write():
                yield
                with self._lock:
                    taken, self._unsaved = self._unsaved, []
                for (alarm, _, page), event in taken:
                    body = alarm.model_dump_json()
                    self._store.save(alarm.id, alarm.asset, alarm.closed, body, event)
                    if event and event.event != COMMENTED:
                        self._announce(alarm, event.event, page)
        except BaseException:
            with self._lock:
                self._unsaved[:0] = taken
            raise

    def _comment(self, alarm: Alarm, author: str, note: str) -> Alarm:
        """Of two who answer at once, the second's comment is kept too. A repeat adds nothing."""
        if not note or (author, note) == (alarm.acknowledged_by, alarm.acknowledged_note):
            return alarm
        event = Event(to_ms(self._now()), COMMENTED, author, note)
        self._unsaved.append((Change(alarm, event.event), event))
        return alarm

    def _unshelve(self, alarm: Alarm, author: str) -> Alarm:
        return self._change(
            alarm,
            "unshelved",
            author,
            page=alarm.severity if alarm.active and alarm.announced else None,
            shelved=None,
            shelved_until=None,
            shelved_reason=None,
            announced=alarm.announced and self._now(),
            escalated=False,
            closed=not alarm.active,
            **(UNACKNOWLEDGED if alarm.active else {}),
        )

    def _hide(self, asset: str, rule: str, severity: Severity, message: str) -> None:
        hidden = HiddenAlarm(rule=rule, severity=severity, message=message)
        self._hidden.setdefault(asset, {})[rule] = hidden

    def _change(
        self,
        alarm: Alarm,
        event: str,
        author: str = "",
        note: str = "",
        page: Severity | None = None,
        **fields: Any,
    ) -> Alarm:
        return self._apply(Change(alarm.model_copy(update=fields), event, page), author, note)

    def _apply(self, change: Change, author: str = "", note: str = "") -> Alarm:
        alarm = change.alarm
        before = self._open.get((alarm.asset, alarm.rule))
        if alarm.closed:
            del self._open[alarm.asset, alarm.rule]
        else:
            self._open[alarm.asset, alarm.rule] = alarm
        if change.event in ("raised", "recurred", "worsened", "eased", "returned"):
            note = alarm.message
        if change.event:
            self._unsaved.append((change, Event(to_ms(self._now()), change.event, author, note)))
        # The value moves with every reading; it is stored with what a restart must not lose.
        elif before and (before.peak, before.parts) != (alarm.peak, alarm.parts):
            self._unsaved.append((change, None))
        return alarm

    def _follow_clock(self) -> None:
        if step_s := self.clock.follow():
            for alarm in list(self._open.values()):
                self._shift(alarm, timedelta(seconds=step_s))

    def _notice_clock_set_back(self) -> None:
        """While the service was stopped. A step forward then looks just like time gone by."""
        database, now = self._site.journal.database, self._now()
        ran_s = int(database.setting(LAST_WRITE_KEY) or 0) / 1000 - self.clock.now_s()
        for alarm in list(self._open.values()):
            begun = [at - now for at in (alarm.since, alarm.announced, alarm.shelved) if at]
            ahead = max([timedelta(seconds=ran_s), *begun])
            if ahead.total_seconds() > LEAST_STEP_S:
                self._shift(alarm, -ahead)
        if ran_s > LEAST_STEP_S:
            log.warning("The host's clock stepped back by %s since the last run", span(ran_s))
            with self.saving():
                database.set_setting(LAST_WRITE_KEY, str(to_ms(now)))

    def _shift(self, alarm: Alarm, step: timedelta) -> None:
        alarm = self._open[alarm.asset, alarm.rule] = alarm.shifted(step)
        self._unsaved.append((Change(alarm, None), None))

    def _find(self, alarm_id: int) -> Alarm:
        self._follow_clock()
        unsaved = (change.alarm for change, _ in reversed(self._unsaved))
        for alarm in (*self._open.values(), *unsaved):
            if alarm.id == alarm_id:
                return alarm
        if body := self._store.body(alarm_id):
            return Alarm.model_validate_json(body)
        raise NotFoundError(f"there is no alarm {alarm_id}")

    def _now(self) -> datetime:
        return from_s(self.clock.now_s())
