"""What a forecast rests on, where a reader would otherwise take it for more than it is."""

import math
from collections.abc import Iterator

from ...config.signals import SIGNALS
from ...models.history import DAY_S, WEEK_S, History, Inspection, towards_limit
from ...models.mechanisms.loading import NO_TELEMETRY
from ...models.prognosis import UNDATED, UNMEASURED, Caveat, Outlook, RestsOn
from .schema import Component, Note

# Our choice, not from a source. A reading this soon after fitting is of the part as new.
NEW_FOR_S = DAY_S
# Longer than a weekend with a holiday on either side.
STANDING_AFTER_DAYS = 5
SILENT_AFTER_S = 3 * DAY_S
# Our choice, not from a source. A signal lost for less, in a week, is a stall or a coasting shaft
# and no faulty sensor.
NOTED_LOSS_S = 3 * 3600.0
NOTED_LOSS_SHARE = 0.02
# Our choice, not from a source. Beyond this ratio, telemetry and the plant file describe different
# duties.
OTHER_DUTY_RATIO = 1.5
_ASSUMED_LIFE = {
    "assumed": "assumed: measure it",
    "siblings": "from its siblings: measure it",
    "calculated": "calculated, not measured",
}
ONLY_INSPECTED = Note(
    kind="assumed",
    text="this asset is only inspected, so its usage is taken from the duty in the plant file",
)


def rests_on(outlook: Outlook, history: History) -> RestsOn:
    if outlook.needs:
        return "missing-keys"
    if outlook.undated:
        return "too-few-readings"
    if outlook.measure is None:
        return "calculated"
    readings = (
        i
        for i in history.inspections
        if i.measure == outlook.measure and (not outlook.siblings or i.position in outlook.siblings)
    )
    if not all(_is_of_new_part(i, outlook, history) for i in readings):
        return "measured"
    return "siblings" if outlook.learned_from else "assumed"


def assumed_in(part: Component, *, duty_is_assumed: bool, left_out: bool) -> list[str]:
    """The few words that go beside a part's date wherever it is shown."""
    if part.rests_on in UNDATED or _was_measured_spent(part):
        return []
    life = _ASSUMED_LIFE.get(part.rests_on)
    if life is None and part.last_inspection is None:
        life = "from the other positions: measure it" if left_out else "from other parts' readings"
    duty = "assumed duty" if duty_is_assumed and part.usage_unit != "days" else None
    return [words for words in (life, duty) if words]


def _was_measured_spent(part: Component) -> bool:
    """Its date is then a fact, and no word beside it may cast doubt on that."""
    last, limit_mm = part.last_inspection, part.limit_mm
    if last is None or last.below_detection or limit_mm is None or part.measure is None:
        return False
    return towards_limit(part.measure) * (last.value_mm - limit_mm) >= 0


def _is_of_new_part(reading: Inspection, outlook: Outlook, history: History) -> bool:
    """A sound size noted at fitting says nothing of how fast the part will wear."""
    if outlook.warn is None or reading.reaches(outlook.warn):
        return False
    if outlook.measure == "crack" and reading.has_size:
        return False
    starts_s = history.life_starts(reading.position)
    known_s = (s for s in starts_s if history.in_service_known or s != history.in_service_s)
    return any(0 <= reading.ts_s - start_s < NEW_FOR_S for start_s in known_s)


def standing_since_s(history: History) -> float | None:
    standstill = history.past.standstill
    # After a silence, nobody knows whether it still stands.
    if standstill is None or history.now_s - (history.past.last_heard_s or 0) > SILENT_AFTER_S:
        return None
    long_enough = history.now_s - standstill.since_s >= STANDING_AFTER_DAYS * DAY_S
    never_ran = standstill.since_s == history.past.first_heard_s
    return standstill.since_s if (long_enough and standstill.idle_days > 2) or never_ran else None


def lost_signals(history: History) -> list[str]:
    """Those that were dead, stuck at zero or contradicted in the last week of telemetry."""
    end_s = history.past.last_heard_s
    return [] if end_s is None else list(_lost_s(history, end_s - WEEK_S, end_s))


def notes_on(outlook: Outlook, history: History) -> Iterator[Caveat]:
    """The caveats that a part has because of the asset's telemetry and records."""
    if outlook.needs or outlook.undated:
        return
    if rests_on(outlook, history) in UNMEASURED:
        yield Caveat("assumed", "Measure it: until then this date raises no alarm and no order")
    if outlook.usage_unit == "days":
        return
    if (since_s := standing_since_s(history)) is not None:
        days = math.floor((history.now_s - since_s) / DAY_S)
        text = f"standing for {days} days; the dates are for the usual duty, as if it started today"
        yield Caveat("estimated", text)
    for signal, seconds in _lost_s(history, outlook.life_start_s, history.now_s).items():
        name = f"the {SIGNALS[signal].label.lower()} (`{signal}`)" if signal in SIGNALS else signal
        text = f"{name} was missing or read far too little for {seconds / 3600:,.0f} h of running"
        yield Caveat("estimated", f"{text}, so its usual value serves; check the sensor")
    if outlook.life_start_s < history.past.first_heard_s - WEEK_S:
        yield from _other_duty(history)


def as_only_inspected(note: Note) -> Note:
    """Where no telemetry is meant to come, its absence is no gap: the duty is an assumption."""
    return ONLY_INSPECTED if note.text.endswith(NO_TELEMETRY) else note


def _lost_s(history: History, start_s: float, end_s: float) -> dict[str, float]:
    lost = history.past.lost_s(start_s, end_s)
    least_s = max(NOTED_LOSS_S, NOTED_LOSS_SHARE * history.past.running_s(start_s, end_s))
    return {signal: seconds for signal, seconds in lost.items() if seconds > least_s}


def _other_duty(history: History) -> Iterator[Caveat]:
    first_week, design_s = history.past.first_week, history.design_day.running_s
    if first_week is None or history.planned_day is not None:
        return
    if max(design_s, first_week.running_s) > OTHER_DUTY_RATIO * min(design_s, first_week.running_s):
        yield Caveat(
            "assumed",
            f"before telemetry it is taken to have run {design_s / 3600:.3g} h a day, yet "
            f"telemetry began at {first_week.running_s / 3600:.3g} h; check `duty.hours_per_day`",
        )
