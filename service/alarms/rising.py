"""The rules on a signal's lasting rise over its baseline, judged from the stored history."""

import threading
import time
from collections.abc import Callable

from ...config.plant import Asset
from ...config.rules import Rule
from ...models.dates import written_time
from ..display import shown
from ..forecast.schema import SignalOutlook
from ..forecast.signals import signal_outlooks
from ..site import Site
from .alarm import CRITICAL, WARNING, Evidence, Finding
from .board import AlarmBoard
from .conditions import HISTORY_AFTER_S
from .trigger import limits_of

# A round gives way after this long, and the next goes on with the assets that are left.
_ROUND_S = 0.5
# Our choice, not from a source. A rise that has grown by this share of the baseline since people
# were told is news.
WORSE_SHARE = 0.5


class RiseWatch:
    """`on_change` is told of an asset whose forecast says otherwise than its alarms."""

    def __init__(self, site: Site, board: AlarmBoard, on_change: Callable[[str], None]) -> None:
        self._site = site
        self._board = board
        self._on_change = on_change
        self._lock = threading.Lock()
        self._assets = [a for a in site.plant.assets.values() if any(r.rise_of for r in a.rules)]
        self._due_s: dict[str, float] = {}

    def run(self) -> None:
        """One round of the scheduled job: an asset is judged as often as it gains a level."""
        began = time.monotonic()
        for asset in self._assets:
            if self._site.monotonic() >= self._due_s.get(asset.id, 0) and self.judge(asset.id):
                self._on_change(asset.id)
            if time.monotonic() - began > _ROUND_S:
                return

    def judge(self, asset_id: str) -> bool:
        """True if a rule's level has changed."""
        asset, changed = self._site.asset(asset_id), False
        if not (rules := [rule for rule in asset.rules if rule.rise_of]):
            return False
        # Or an older judgement, made on another thread, could be reported after a newer one.
        with self._lock:
            step_s = min(section.level_step_s for section in asset.config.signals.values())
            self._due_s[asset_id] = self._site.monotonic() + step_s
            outlooks = {each.signal: each for each in signal_outlooks(self._site, asset)}
            for rule in rules:
                before = self._board.level(asset_id, rule.name)
                finding = self._finding(asset, rule, outlooks[rule.rise_of or ""], before)
                self._board.report(asset_id, rule.name, finding)
                changed |= self._board.level(asset_id, rule.name) != before
        self._board.save()
        return changed

    def _finding(
        self, asset: Asset, rule: Rule, signal: SignalOutlook, before: int
    ) -> Finding | None:
        level, baseline, rise_pct = signal.level, signal.baseline, signal.rise_pct
        if not (signal.rising_since and signal.last_reading):
            return None
        assert level is not None
        assert baseline is not None
        assert rise_pct is not None
        limits = limits_of(rule)
        critical_pct = limits.get(CRITICAL, float("inf")) - rule.deadband * (before == CRITICAL)
        severity = CRITICAL if rise_pct > critical_pct or WARNING not in limits else WARNING
        plant, unit = self._site.plant, signal.unit
        now, healthy = (shown(value, unit, plant.config.units) for value in (level, baseline))
        since = written_time(signal.rising_since, plant.zone)
        message = f"{signal.label} has risen to {now} from a healthy {healthy}, since {since}."
        scale = asset.config.signals[signal.signal].rise_reference or abs(baseline)
        age_s = self._site.clock() - signal.last_reading.timestamp()
        return Finding(
            severity,
            message,
            rule.action,
            signal.signal,
            level,
            round(baseline + limits[severity] / 100 * scale, 6),
            evidence={"": Evidence(severity, level, quiet=age_s > HISTORY_AFTER_S[severity])},
            worse_by=WORSE_SHARE * max(scale, level - baseline),
            peak=level,
            peak_message=f"{signal.label} rose to {now} from a healthy {healthy}.",
        )
