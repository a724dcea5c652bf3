"""What a wear forecast rests on, and what a reader must know beside it, in the part's own words."""

from collections.abc import Iterator, Sequence

from ..arrays import Floats
from ..degradation import PartLife, Paths
from ..history import DAY_S, Duty, History, towards_limit
from ..prognosis import Caveat, Interval
from ..usage import Usage
from .lent_lives import from_siblings
from .lives import STEPPED_BACK
from .loading import age_caveats, estimated_share
from .undated import PAST_LIMIT
from .wear_lives import Erosion, WearLife

_AMOUNTS = {
    "m3": "throughput", "t": "tonnes", "h": "running hours", "revolutions": "revolutions",
    "days": "days in service",
}  # fmt: skip


def basis_of(
    wear: Erosion, life: WearLife, paths: Paths, readings: int, usage_per_day: Floats
) -> tuple[str, ...]:
    """`readings` counts all that were fitted, the part's own among them."""
    own, power, size = len(life.inspections), Interval.of(paths.exponent), wear.measure
    usage = f"U is {_AMOUNTS[life.meter.unit]}"
    if life.meter.spans:
        usage += " (from the totals noted at inspections)"
    if wear.speed_exponent or wear.speed_exponent_sd:
        speed = Interval.of(wear.speed_exponent + paths.duty_exponent_shift)
        usage += f" weighted by speed^D, with D = {speed.p50:.2f} "
        usage += f"({speed.p05:.2f} to {speed.p95:.2f})"
    elif life.meter.unit != "days":
        per_day = Interval.of(usage_per_day).p50
        usage += f", at {per_day:,.{0 if per_day >= 100 else 1}f} a day from now"
    return (
        f"{size} = {size}₀ {'+' if size == 'gap' else '−'} A·U^B, "
        f"with B = {power.p50:.2f} ({power.p05:.2f} to {power.p95:.2f})",
        usage,
        f"readings: {own} of this part, {readings - own} of siblings and earlier lives",
    )


def symbols_of(wear: Erosion) -> str:
    size = wear.measure
    by_speed = ", and D how much speed adds" * bool(wear.speed_exponent or wear.speed_exponent_sd)
    return (
        f"{size}₀ is the {size} when new ({wear.initial_m * 1e3:.4g} mm), U the usage since then, "
        "A this part's rate of wear, "
        f"B the bend of its curve (1 is a straight line){by_speed}. Each range is the 90 % range."
    )


def wear_in_words(
    wear: Erosion, life: WearLife, paths: Paths, readings: int, usage_per_day: Floats
) -> tuple[str, ...]:
    """What `basis_of` says, for someone who does not read formulas."""
    unit, power = life.meter.unit, Interval.of(paths.exponent)
    amount = "tonnage" if unit == "t" else _AMOUNTS[unit]
    course = "at about an even rate"
    if power.p95 < 1 or power.p05 > 1:
        course = "fastest when new" if power.p95 < 1 else "ever faster"
    low, middle, high = (2**exponent for exponent in power)
    said = [
        f"the {wear.measure} {'grows' if wear.measure == 'gap' else 'falls'} with {amount}, "
        f"{course}: twice the {amount} gives {middle:.1f} times the wear "
        f"(90 % range {low:.1f} to {high:.1f})"
    ]
    if wear.speed_exponent or wear.speed_exponent_sd:
        speed = Interval.of(wear.speed_exponent + paths.duty_exponent_shift)
        change = 0.9**speed.p50 - 1
        said.append(
            f"running 10 % slower gives about {100 * abs(change):.0f} % "
            f"{'more' if change > 0 else 'less'} wear for the same {amount}"
        )
    elif unit != "days":
        per_day = Interval.of(usage_per_day).p50
        name = {"m3": "m³", "h": "running hours"}.get(unit, unit)
        said.append(f"the dates are for {per_day:,.{0 if per_day >= 100 else 1}f} {name} a day")
    if life.meter.spans:
        said.append("usage is counted from the totals noted at inspections")
    own, others = len(life.inspections), readings - len(life.inspections)
    rest = f", and {others} of other positions and earlier parts" if others else ""
    return (*said, f"it rests on {own or 'no'} reading{'s' * (own != 1)} of this part{rest}")


def usage_caveats(
    wear: Erosion,
    life: WearLife,
    readings: int,
    history: History,
    duty: Duty,
    recent: Usage,
    lent: Sequence[PartLife],
) -> Iterator[Caveat]:
    """`recent` is the usage since the part's last inspection, or else since it was new."""
    meter, by_calendar = life.meter, life.meter.unit == "days"
    filled_in = estimated_share(recent) > 0.5 and not by_calendar
    if lent and not readings:
        yield from_siblings(lent)
    elif not readings and (life_h := wear.prior_life_h):
        span = f"{life_h / 24:,.0f} days" if by_calendar else f"{life_h:,.0f} running hours"
        yield Caveat("assumed", f"no inspections yet: a life of about {span}")
    elif not life.inspections:
        yield Caveat("estimated", "not yet inspected: judged by its siblings and earlier lives")
    if life.stepped_back:
        yield STEPPED_BACK
    elif life.part.worn_before:
        yield Caveat("assumed", "its age is not known, so wear counts from its first reading")
    elif readings == len(life.inspections) == 1 and wear.prior_life_h is None and not lent:
        text = "the rate rests on one reading, and on the part having been new when its life began"
        yield Caveat("estimated", f"{text}; measure it again")
    if not life.inspections:
        yield from age_caveats(history, life.start_s, Usage() if by_calendar else recent)
    elif history.now_s - life.inspections[-1].ts_s > DAY_S and filled_in:
        yield Caveat("estimated", "usage since the last inspection is mostly filled in")
    amount = "running time" if meter.total == "running_h" else "throughput"
    if meter.counted_duty and duty.basis == "design":
        yield Caveat("estimated", f"future {amount} is as between the recent inspections")
    elif meter.bursty and duty.basis == "ledger":
        text = f"{amount} came in bursts between inspections; the dates assume the recent duty"
        yield Caveat("estimated", text)
    if meter.unexplained_fall:
        text = f"the noted {amount} falls; if parts were replaced then, record the replacement"
        yield Caveat("out-of-range", text)
    if wear.usage == "tonnes" and meter.unit != "t":
        text = "no tonnage is noted, so running hours stand in; note the total at inspections"
        yield Caveat("assumed", text)


def reading_caveats(
    wear: Erosion, life: WearLife, now: Interval, *, lifted: bool
) -> Iterator[Caveat]:
    """`lifted` is whether the latest reading overruled the fit."""
    if not life.inspections:
        return
    latest, sign = life.inspections[-1], towards_limit(wear.measure)
    side = "above" if sign > 0 else "below"
    beyond_m = min(sign * (end_m - now.p50) for end_m in (latest.low_m, latest.high_m))
    if lifted:
        text = f"the latest reading lies well {side} the trend and is believed; measure it again"
        yield Caveat("out-of-range", text)
    elif beyond_m > wear.scatter_m:
        text = f"the latest reading lies {side} the trend, and is partly taken for scatter"
        yield Caveat("estimated", text)
    if latest.reaches(wear.limit_m):
        yield PAST_LIMIT
