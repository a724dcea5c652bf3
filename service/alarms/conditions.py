"""Rules on wear, cracks, remaining life and the like, judged part by part on each forecast."""

import math
from collections.abc import Callable

from ...config.rules import Rule
from ...models.dates import written_day
from ...models.history import DAY_S
from ..display import shown
from ..forecast.schema import Forecast
from ..site import Site
from .alarm import CRITICAL, WARNING, Evidence, Finding
from .board import AlarmBoard
from .findings import number, sentence
from .new_entries import NewEntries
from .part_values import SIZE_SIGNALS, ByPart, PartValue, counted_records, lives, sizes
from .trigger import Trigger, limits_of

FORECAST_RULE = "forecast-failed"
# Our choice, not from a source. What is entered this long after its date is history, by the level
# that it reaches.
HISTORY_AFTER_S = {WARNING: 7 * DAY_S, CRITICAL: 30 * DAY_S}
# Our choice, not from a source. A reading worse by this share of the first level is news; less is
# the gauge's scatter.
WORSE_SHARE = 0.01
_MOST_NAMED = 4


class ConditionWatch:
    """`overdue_days` says by how many days each position's inspection is overdue."""

    def __init__(
        self, site: Site, board: AlarmBoard, overdue_days: Callable[[Forecast], dict[str, float]]
    ) -> None:
        self._site = site
        self._board = board
        self._overdue_days = overdue_days

    def judge(self, forecast: Forecast) -> None:
        asset, records = (
            self._site.asset(forecast.asset),
            counted_records(self._site, forecast.asset),
        )
        entries = NewEntries(self._site, asset.id)

        def judge(signal: str, values: ByPart) -> None:
            self._judge(asset.id, signal, values, entries.late_s, importing=entries.importing)

        # Sizes first: they explain the others, and must not wait on anything that can fail.
        measured = sizes(forecast, records, self._site.clock(), failing=False)
        for signal, values in measured.items():
            judge(signal, values)
        judge("life_days", lives(asset, forecast, records, self._site.plant.zone))
        residual = forecast.power_residual_pct
        judge("power_residual_pct", {} if residual is None else {"": PartValue(residual, "")})
        overdue = {
            position: PartValue(days, position)
            for position, days in self._overdue_days(forecast).items()
            if not self._is_worn_out(asset.id, position)
        }
        judge("overdue_days", overdue)
        if entries.any:
            with self._board.saving():
                entries.mark_judged()
        self._board.save()

    def end_failure(self, asset_id: str) -> None:
        """Only once all that follows a forecast has worked, or each retry would alarm anew."""
        self._board.report(asset_id, FORECAST_RULE, None)
        self._board.save()

    def judge_failure(self, asset_id: str, error: Exception, last_good: Forecast | None) -> None:
        """The forecast cannot be made. What was measured is judged all the same."""
        message = f"The forecast fails: {str(error)[:300] or type(error).__name__}."
        if last_good:
            made = written_day(last_good.made, self._site.plant.zone)
            message += f" Its dates and jobs are those of {made}."
        action = "Check the asset's newest records and its settings; the log has the details."
        self._board.report(asset_id, FORECAST_RULE, Finding(WARNING, message, action, "forecast"))
        records = counted_records(self._site, asset_id)
        measured = sizes(last_good, records, self._site.clock(), failing=True)
        for signal, values in measured.items():
            self._judge(asset_id, signal, values, 0.0, importing=False)
        self._board.save()

    def _judge(
        self, asset_id: str, signal: str, values: ByPart, arrived_late_s: float, *, importing: bool
    ) -> None:
        for rule in self._site.asset(asset_id).rules:
            if rule.signal == signal:
                own = {p: v for p, v in values.items() if not rule.positions or p in rule.positions}
                finding = self._finding(asset_id, rule, own, arrived_late_s, importing=importing)
                self._board.report(asset_id, rule.name, finding)

    def _finding(
        self, asset_id: str, rule: Rule, values: ByPart, arrived_late_s: float, *, importing: bool
    ) -> Finding | None:
        units, sign = self._site.plant.config.units, 1 if rule.high else -1
        # The overdue positions make one round, and so one cause.
        as_one = rule.signal == "overdue_days"
        evidence: dict[str, Evidence] = {}
        for name in sorted(values, key=lambda name: -sign * values[name].value):
            part = values[name]
            before = self._board.level(asset_id, rule.name, "" if as_one else name)
            if not (level := _level(rule, part.value, before)):
                continue
            explained = rule.name == "life-low" and self._is_explained(asset_id, part, level)
            if explained and not before:
                continue
            measurement, late_s = part.measurement, max(arrived_late_s, part.age_s)
            # Only an estimate can have moved with the passing of time or with other records.
            if measurement and _level(rule, measurement.value_mm, 0) >= level:
                late_s = measurement.late_s
            elif importing and level > before and arrived_late_s > HISTORY_AFTER_S[level]:
                # What is raised as history is never paged, so this waits for the import's end.
                level = before
                if not level:
                    continue
            # To a clock that has jumped ahead, everything looks late.
            late_s -= max(self._board.clock.stepped_s, 0.0)
            evidence[name] = Evidence(
                level,
                value=measurement.value_mm if measurement else None,
                quiet=explained or late_s > HISTORY_AFTER_S[level],
                text=_text(rule, part, level, units),
                measured=measurement.ts if measurement else None,
                fitted=part.fitted,
            )
        if not evidence:
            return None
        first, *others = sorted(evidence, key=lambda name: -evidence[name].level)
        worst, level, message = values[first], evidence[first].level, evidence[first].text
        if others:
            labels = ", ".join(values[name].label for name in others[:_MOST_NAMED])
            message += f" Also: {labels}{', …' if len(others) > _MOST_NAMED else '.'}"
        verb = "reached" if rule.high else "fell to"
        return Finding(
            level,
            message,
            worst.action or rule.action,
            rule.signal,
            number(worst.value),
            limits_of(rule)[level],
            evidence={"": evidence[first]} if as_one else evidence,
            high=rule.high,
            worse_by=WORSE_SHARE * abs(limits_of(rule)[level]),
            peak=number(worst.value),
            peak_message=sentence(rule, _what(rule, worst), verb, worst.value, level, units),
        )

    def _is_worn_out(self, asset_id: str, position: str) -> bool:
        """Its own alarm then asks for more than an inspection."""
        return any(
            self._board.level(asset_id, rule.name, position) == CRITICAL
            for rule in self._site.asset(asset_id).rules
            if rule.signal in SIZE_SIGNALS
        )

    def _is_explained(self, asset_id: str, life: PartValue, level: int) -> bool:
        """A short life is no news if the part's own size or stress is in alarm, as severely.

        Nor is that of a part which nobody has measured, and is judged by its worn siblings.
        """
        if (part := life.component) is None:
            return False
        causes: list[tuple[str, str | None]] = []
        for rule in self._site.asset(asset_id).rules:
            if part.position in rule.positions:
                unmeasured = rule.signal == f"{part.measure}_mm" and not part.last_inspection
                causes.append((rule.name, None if unmeasured else part.position))
        if part.mechanism == "fatigue":
            causes.append(("stress-high", None))
        return any(self._board.level(asset_id, *cause) >= level for cause in causes)


def _level(rule: Rule, value: float, before: int) -> int:
    trigger = Trigger(rule, before)
    if rule.signal in SIZE_SIGNALS and value == rule.critical:
        # A part that is measured at its limit is due, and so has reached it.
        value = math.nextafter(value, trigger.sign * math.inf)
    trigger.judge(value, 0)
    return trigger.level


def _text(rule: Rule, part: PartValue, level: int, units: str) -> str:
    text = sentence(rule, _what(rule, part), "is", part.value, level, units)
    if part.measurement and 0 < part.measurement.value_mm != part.value:
        text += f" It was last measured at {shown(part.measurement.value_mm, 'mm', units)}."
    return f"{text} {part.remark}".rstrip()


def _what(rule: Rule, part: PartValue) -> str:
    return f"{rule.label} of {part.label}" if part.label else ""
