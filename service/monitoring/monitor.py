"""Takes each batch through live state and alarms into one transaction."""

import logging
import math
import threading
from collections.abc import Callable, Iterator

from ...config.rules import SILENCE_SIGNAL
from ...ingest.screening import MOST_AHEAD_MS
from ...models.dates import written_time
from ...models.errors import StoreError
from ...models.tally import lookback_ms
from ...store.entries import Batch, Reading, Reject
from ..alarms.alarm import Alarm
from ..alarms.board import LAST_WRITE_KEY, AlarmBoard
from ..alarms.conditions import FORECAST_RULE
from ..display import span
from ..site import Site
from ..times import from_ms
from .live import LiveAsset
from .sender_times import SenderTimes
from .series import biofilms
from .silence import BROKER_RULE, PLANT_RULE, SilenceWatch, signal_rule
from .undeclared import UndeclaredKeys

_STILL_REFUSED_S = 2.0
# A reading that is not judged can still start an on-delay, unless it is older than this.
_PRIMES_FOR_MS = 2 * 3_600_000

log = logging.getLogger(__name__)


class Monitor:
    """`lock` guards `live`. `store_problem` is None while the last write went through."""

    def __init__(self, site: Site, board: AlarmBoard, on_backfill: Callable[[str], None]) -> None:
        self._site = site
        self._board = board
        self._on_backfill = on_backfill
        self._silence = SilenceWatch(site.plant, board, site.monotonic())
        self._clock = site.steady_clock()
        self._late_ms = int(site.plant.config.alarming.late_after * 1000)
        self.lock = threading.Lock()
        self.live = {asset_id: self._restored(asset_id) for asset_id in site.plant.assets}
        self._times = SenderTimes(self.live)
        self._undeclared = UndeclaredKeys(site)
        self.store_problem: str | None = None
        self.readings_taken = 0
        self._stepped_back: list[str] = []
        self._refused_at = -math.inf
        board.withdraw(self._is_orphan, "its asset or rule is gone, or out of service")
        for asset_id in site.plant.assets:
            self._report_readings_ahead(asset_id)

    def go_on_from(self, old: "Monitor") -> None:
        """After a change of the plant file. An asset that is as it was keeps its running delays."""
        self.readings_taken, self._clock = old.readings_taken, old._clock
        same_materials = old._site.plant.config.materials == self._site.plant.config.materials
        for asset_id in self.live.keys() & old.live.keys():
            before = old.live[asset_id]
            if same_materials and before.asset.config == self.live[asset_id].asset.config:
                self.live[asset_id] = before
            if asset_id in old._silence.heard_s:
                self._silence.heard_s[asset_id] = old._silence.heard_s[asset_id]
            if asset_id in old._times.lag_ms:
                self._times.lag_ms[asset_id] = old._times.lag_ms[asset_id]

    def new_batch(self) -> Batch:
        """An empty one, for the decoders to fill."""
        with self.lock:
            self._follow_clock()
            return Batch(set_back_ms=max(-round(self._clock.stepped_s * 1000), 0))

    def commit(self, batch: Batch, *, redelivered: bool = True) -> list[int]:
        """Store a batch with the alarms it causes; returns the ids of its new records.

        After a `StoreError` nothing is stored, and the same batch may be offered again.
        """
        journal, now_ms = self._site.journal, self._site.now_ms()
        with self.lock:
            self._follow_clock()
            self._observe(batch, now_ms, self._site.monotonic())
        try:
            with self._board.saving():
                journal.readings.add(batch.readings)
                ids = journal.records.add(batch.records, now_ms, redelivered=redelivered)
                journal.remarks.add(batch.remarks, now_ms)
                journal.rejects.add([r for r in batch.rejects if r not in batch.told_once], now_ms)
                journal.intake_memory.save(batch.remembered)
                self._undeclared.list_new(batch.more_keys, now_ms)
        except StoreError as error:
            self._refused_at = self._site.monotonic()
            self._set_store_problem(str(error))
            raise
        if batch.readings or ids or batch.rejects:
            self._set_store_problem(None)
        self.readings_taken += len(batch.readings)
        return ids

    def tick(self, broker_problem: str | None) -> None:
        """What the passing of time alone can change."""
        with self.lock:
            self._follow_clock()
            now_s = self._site.monotonic()
            for live in self.live.values():
                changed = live.asset.config.reports_on_change and self._judge_held(live, now_s)
                if changed or any(trigger.level for trigger in live.triggers):
                    self._report(live)
            self._silence.judge(self.live, broker_problem, now_s)
        self._board.tick()
        while self._stepped_back:
            self._report_readings_ahead(self._stepped_back[-1])
            self._stepped_back.pop()

    def probe_store(self) -> None:
        """A small write, so that a full disk shows, and is seen to clear, without any traffic."""
        try:
            self._site.journal.database.set_setting(LAST_WRITE_KEY, str(self._site.now_ms()))
        except StoreError as error:
            self._set_store_problem(str(error))
            raise
        # A small write may fit where the waiting batch does not.
        if self._site.monotonic() - self._refused_at > _STILL_REFUSED_S:
            self._set_store_problem(None)

    def catch_up(self, asset_id: str) -> None:
        """Take in what reached the store another way: an import, an undo, a voided inspection."""
        stored = self._restored(asset_id)
        spans = self._site.journal.voided_signals.of(asset_id)
        voided_ms = max((min(span.to_ms, span.ts_ms) for span in spans), default=-math.inf)
        with self.lock:
            live = self.live[asset_id]
            live.biofilm_m = stored.biofilm_m
            if asset_id not in self._silence.heard_s and stored.ts_ms != live.ts_ms:
                self.live[asset_id] = stored
            elif voided_ms > live.ts_ms - lookback_ms(live.asset.config.holds_s) and (
                stored.held != live.held
            ):
                # What was held has been voided, restored or imported anew.
                self.live[asset_id] = stored
            elif live.ts_ms:
                live.derive()

    def forget_silent_signals(self, asset_id: str) -> None:
        """Stop expecting the signals that have ceased, as after a sensor was removed for good."""
        with self.lock:
            live = self.live[asset_id]
            live.held_ms = {signal: live.held_ms[signal] for signal in live.held}

    def _follow_clock(self) -> None:
        if step_s := self._clock.follow():
            way = "forward" if step_s > 0 else "back"
            log.warning(
                "The host's clock stepped %s by %s; delays and jobs go on", way, span(abs(step_s))
            )
            self._times.host_stepped(round(step_s * 1000), self._site.monotonic())
            if step_s * 1000 < -MOST_AHEAD_MS:
                self._stepped_back = list(self.live)

    def _judge_held(self, live: LiveAsset, now_s: float) -> bool:
        """From a sender that reports on change, no news runs a delay out."""
        if (heard_s := self._silence.heard_s.get(live.asset.id)) is None:
            return False
        ts_ms = live.ts_ms + int((now_s - heard_s) * 1000)
        return live.judge(min([ts_ms, *map(live.stale_ms, live.held)]))

    def _observe(self, batch: Batch, now_ms: int, now_s: float) -> None:
        current_ms, heard, late = now_ms - self._late_ms, set(), set()
        times, priming_ms = self._times, current_ms - _PRIMES_FOR_MS
        if times.undecided_ms:
            times.decide(batch.readings, now_ms, now_s)
        lag_ms = times.lag_ms
        for asset_id, ts_ms, values in self._between_refusals(batch):
            live = self.live[asset_id]
            if ts_ms < current_ms and not (
                lag_ms and ts_ms + lag_ms.get(asset_id, 0) >= current_ms
            ):
                late.add(asset_id)
                if live.take(ts_ms, values) and ts_ms > priming_ms:
                    live.prime()
                continue
            if ts_ms >= live.ts_ms:
                if not live.take(ts_ms, values):
                    continue
            elif not (ts_ms := times.take_behind(live, ts_ms, values, now_ms, now_s) or 0):
                continue
            heard.add(asset_id)
            if live.judge(ts_ms):
                self._report(live)
        for asset_id, signal in batch.lost:
            self._end_held(asset_id, signal)
        self._silence.heard_s.update(dict.fromkeys(heard, now_s))
        self._silence.late_s.update(dict.fromkeys(late, now_s))
        for asset_id in late:
            self._on_backfill(asset_id)

    def _between_refusals(self, batch: Batch) -> Iterator[Reading]:
        """The batch's readings, with each refused value ending the held one in its turn."""
        start = 0
        for place, asset_id, signal in batch.refused:
            yield from batch.readings[start:place]
            self._end_held(asset_id, signal)
            start = place
        yield from batch.readings[start:]

    def _end_held(self, asset_id: str, signal: str) -> None:
        if self.live[asset_id].held.pop(signal, None) is not None:
            self.live[asset_id].derive()

    def _report(self, live: LiveAsset) -> None:
        for rule, finding in live.findings(self._site.plant.config.units):
            self._board.report(live.asset.id, rule, finding)

    def _restored(self, asset_id: str) -> LiveAsset:
        asset, journal = self._site.asset(asset_id), self._site.journal
        live = LiveAsset(asset, lambda rule: self._board.level(asset_id, rule))
        if films := biofilms(self._site, asset):
            live.biofilm_m = films[-1].value_m
        reach_ms, now_ms = lookback_ms(asset.config.holds_s), self._site.now_ms()
        latest = journal.readings.latest(asset_id, reach_ms)
        if any(ts_ms > now_ms + MOST_AHEAD_MS for ts_ms, _ in latest.values()):
            latest = journal.readings.last_values(asset_id, now_ms - reach_ms, now_ms + 1)
        for signal, (ts_ms, value) in sorted(latest.items(), key=lambda item: item[1]):
            # The journal may hold a signal that the plant file has since lost.
            if signal in asset.config.holds_s:
                live.take(ts_ms, {signal: value})
        # A slow meter's on-delay outlasts a restart.
        if live.ts_ms > now_ms - self._late_ms - _PRIMES_FOR_MS:
            live.prime()
        return live

    def _report_readings_ahead(self, asset_id: str) -> None:
        """Intake refuses a time in the future, so these were stored while our clock was ahead."""
        journal, now_ms = self._site.journal, self._site.now_ms()
        _, last_ms = journal.readings.span_ms(asset_id) or (0, 0)
        key = f"reported_ahead_ms/{asset_id}"
        if last_ms > now_ms + MOST_AHEAD_MS and journal.database.setting(key) != str(last_ms):
            reason = (
                f"readings up to {written_time(from_ms(last_ms), self._site.plant.zone)} "
                "lie in the future: they "
                "were stored before the host's clock was set back, and alarms pass them over"
            )
            log.warning("%s: %s", asset_id, reason)
            with journal.database.write():
                journal.rejects.add([Reject("journal", f"ts: {reason}", asset=asset_id)], now_ms)
                journal.database.set_setting(key, str(last_ms))

    def _is_orphan(self, alarm: Alarm) -> bool:
        if alarm.rule in (BROKER_RULE, PLANT_RULE):
            unheard_of = alarm.rule == PLANT_RULE and not self._silence.expects_readings
            return unheard_of or alarm.asset != self._site.plant.config.site
        asset = self._site.plant.assets.get(alarm.asset)
        if asset is None or not self._board.in_service(asset.id):
            return True
        rules = [FORECAST_RULE, *(rule.name for rule in asset.rules)]
        if any(rule.signal == SILENCE_SIGNAL for rule in asset.rules):
            rules += map(signal_rule, asset.signals)
        return alarm.rule not in rules

    def _set_store_problem(self, problem: str | None) -> None:
        if problem != self.store_problem:
            self.store_problem = problem
            if problem:
                log.error("Intake waits, acknowledging nothing: %s", problem)
            else:
                log.info("The store takes writes again")
