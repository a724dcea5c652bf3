"""The open alarms and their life: raised, acknowledged, shelved, returned, closed."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from ...models.errors import InputError, NotFoundError
from ...store.alarms import Event
from ..site import Site
from ..times import from_ms, to_ms
from .alarm import CRITICAL, Alarm, Finding

# A rule is not raised while one that explains it stands at the same level or higher.
CAUSES = {
    "power-high": ("speed-stall",),
    "speed-low": ("speed-stall",),
    "stress-high": ("speed-stall", "power-high"),
    "power-residual-high": ("speed-stall", "power-high"),
    "life-low": ("gap-high", "crack-high", "stress-high"),
    "inspection-overdue": ("gap-high", "crack-high"),
}


class AlarmBoard:
    """Changes are made in memory, and stored by `saving`: alarms go on while the disk is full.

    `announce` is called for each event, inside the transaction that stores it.
    """

    def __init__(self, site: Site, announce: Callable[[Alarm, str], None]) -> None:
        self._site = site
        self._store = site.journal.alarms
        self._announce = announce
        self._lock = threading.RLock()
        stored = map(Alarm.model_validate_json, self._store.open())
        self._open = {(alarm.asset, alarm.rule): alarm for alarm in stored}
        self._last_id = self._store.last_id()
        self._unsaved: list[tuple[Alarm, Event]] = []
        self.out_of_service = self._store.out_of_service()

    def open_alarms(self) -> list[Alarm]:
        """Most urgent first."""
        with self._lock:
            alarms = list(self._open.values())
        return sorted(alarms, key=lambda a: (-a.level, a.acknowledged is not None, -a.id))

    def level(self, asset: str, rule: str) -> int:
        alarm = self._open.get((asset, rule))
        return alarm.level if alarm else 0

    def in_service(self, asset_id: str) -> bool:
        asset = self._site.plant.assets.get(asset_id)
        return asset_id not in self.out_of_service and not (asset and asset.config.out_of_service)

    def report(self, asset: str, rule: str, finding: Finding | None) -> None:
        """Say how a rule stands; None is clear. Saying the same again changes nothing."""
        if finding is None and (asset, rule) not in self._open:
            return
        with self._lock:
            alarm = self._open.get((asset, rule))
            if finding is None:
                if alarm and alarm.active:
                    done = alarm.acknowledged is not None and alarm.shelved_until is None
                    self._change(alarm, "returned", active=False, returned=self._now(), closed=done)
            elif alarm and alarm.active:
                self._update(alarm, finding)
            elif self.in_service(asset) and not any(
                self.level(asset, cause) >= finding.level for cause in CAUSES.get(rule, ())
            ):
                self._raise(alarm, asset, rule, finding)

    def acknowledge(self, alarm_id: int, author: str, note: str = "") -> Alarm:
        with self.saving(), self._lock:
            alarm = self._find(alarm_id)
            if alarm.acknowledged or alarm.closed:
                return alarm
            done = not alarm.active and alarm.shelved_until is None
            changes = {"acknowledged": self._now(), "acknowledged_by": author, "closed": done}
            return self._change(alarm, "acknowledged", author, note, **changes)

    def shelve(self, alarm_id: int, until: datetime, reason: str, author: str) -> Alarm:
        longest = timedelta(seconds=self._site.plant.config.alarming.longest_shelve)
        with self.saving(), self._lock:
            alarm = self._find(alarm_id)
            if alarm.closed:
                raise InputError("this alarm is closed", "id")
            if not self._now() < until <= self._now() + longest:
                days = longest / timedelta(days=1)
                raise InputError(f"must be in the future, by at most {days:g} days", "until")
            changes = {"shelved_until": until, "shelved_reason": reason}
            return self._change(alarm, "shelved", author, reason, **changes)

    def unshelve(self, alarm_id: int, author: str = "") -> Alarm:
        with self.saving(), self._lock:
            alarm = self._find(alarm_id)
            return self._unshelve(alarm, author) if alarm.state == "shelved" else alarm

    def withdraw(self, unwanted: Callable[[Alarm], bool], why: str, author: str = "") -> None:
        with self._lock:
            for alarm in filter(unwanted, list(self._open.values())):
                self._change(alarm, "withdrawn", author, why, active=False, closed=True)

    def set_out_of_service(self, asset: str, mark: str | None, author: str) -> None:
        with self.saving():
            self._store.mark_out_of_service(asset, mark)
            self.out_of_service = self._store.out_of_service()
            if mark:
                self.withdraw(lambda alarm: alarm.asset == asset, "out of service", author)

    def tick(self) -> None:
        """End shelving that has run out, and escalate what nobody has acknowledged."""
        now = self._now()
        overdue = now - timedelta(seconds=self._site.plant.config.alarming.escalate_after)
        with self._lock:
            for alarm in list(self._open.values()):
                if alarm.shelved_until and alarm.shelved_until <= now:
                    self._unshelve(alarm, "")
                elif (
                    alarm.state == "unacknowledged"
                    and not alarm.escalated
                    and (alarm.announced or now) <= overdue
                ):
                    self._change(alarm, "escalated", escalated=True)
        self.save()

    def save(self) -> None:
        if self._unsaved:
            with self.saving():
                pass

    @contextmanager
    def saving(self) -> Iterator[None]:
        """A transaction that also stores every change made so far. Not to be nested."""
        taken: list[tuple[Alarm, Event]] = []
        try:
            with self._site.journal.database.write():
                yield
                with self._lock:
                    taken, self._unsaved = self._unsaved, []
                for alarm, event in taken:
                    body = alarm.model_dump_json()
                    self._store.save(alarm.id, alarm.asset, alarm.closed, body, event)
                    self._announce(alarm, event.event)
        except BaseException:
            with self._lock:
                self._unsaved[:0] = taken
            raise

    def _raise(self, returned: Alarm | None, asset: str, rule: str, finding: Finding) -> None:
        if returned:
            # Nobody has dealt with it yet, so it is the same alarm, and pages nobody anew.
            again = returned.model_copy(update={"active": True, "returned": None})
            if finding.level > again.level:
                self._update(again, finding)
            else:
                self._change(again, "recurred", **_described(finding))
            return
        self._last_id += 1
        alarm = Alarm(
            id=self._last_id,
            asset=asset,
            rule=rule,
            raised=self._now(),
            announced=None if finding.quiet else self._now(),
            simulated=self._site.plant.config.simulated,
            **_described(finding),
        )
        self._change(alarm, "raised")

    def _update(self, alarm: Alarm, finding: Finding) -> None:
        described = _described(finding)
        if finding.level > alarm.level:
            announced = None if finding.quiet else self._now()
            anew: dict[str, Any] = {
                "acknowledged": None,
                "acknowledged_by": None,
                "escalated": False,
            }
            # It was shelved as a warning; nobody has agreed to ignore a critical.
            anew |= {"shelved_until": None, "shelved_reason": None}
            self._change(alarm, "worsened", announced=announced, **anew, **described)
        elif finding.level < alarm.level:
            self._change(alarm, "eased", **described)
        elif finding.message != alarm.message:
            # The value moves with every reading; it is stored with the next event.
            self._open[alarm.asset, alarm.rule] = alarm.model_copy(update=described)

    def _unshelve(self, alarm: Alarm, author: str) -> Alarm:
        return self._change(
            alarm,
            "unshelved",
            author,
            shelved_until=None,
            shelved_reason=None,
            acknowledged=None if alarm.active else alarm.acknowledged,
            acknowledged_by=None if alarm.active else alarm.acknowledged_by,
            announced=alarm.announced and self._now(),
            escalated=False,
            closed=not alarm.active,
        )

    def _change(
        self, alarm: Alarm, event: str, author: str = "", note: str = "", **changes: Any
    ) -> Alarm:
        alarm = alarm.model_copy(update=changes)
        if alarm.closed:
            del self._open[alarm.asset, alarm.rule]
        else:
            self._open[alarm.asset, alarm.rule] = alarm
        if event in ("raised", "recurred", "worsened", "eased"):
            note = alarm.message
        self._unsaved.append((alarm, Event(to_ms(self._now()), event, author, note)))
        return alarm

    def _find(self, alarm_id: int) -> Alarm:
        unsaved = (alarm for alarm, _ in reversed(self._unsaved))
        for alarm in (*self._open.values(), *unsaved):
            if alarm.id == alarm_id:
                return alarm
        if body := self._store.body(alarm_id):
            return Alarm.model_validate_json(body)
        raise NotFoundError(f"there is no alarm {alarm_id}")

    def _now(self) -> datetime:
        return from_ms(self._site.now_ms())


def _described(finding: Finding) -> dict[str, Any]:
    fields = finding._asdict()
    del fields["quiet"]
    fields["severity"] = "critical" if fields.pop("level") == CRITICAL else "warning"
    return fields
