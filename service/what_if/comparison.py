"""Life under a change beside life as it is, and the highest speed that reaches a date."""

import math
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from ...config.machines.drum import DrumSection
from ...config.plant import Asset, Plant
from ...models.arrays import Floats
from ...models.drive import RAD_S_PER_RPM
from ...models.errors import InputError
from ...models.first_due import counted, first_due_days
from ...models.history import DAY_S, History
from ...models.prognosis import HORIZON_DAYS, HORIZON_YEARS, Caveat, Interval, Outlook
from ..design_check import CheckedFigure
from ..forecast.grounds import ONLY_INSPECTED, as_only_inspected, notes_on
from ..forecast.schema import Due, Note, Quantiles, rounded
from ..times import from_s
from .case import Case
from .drum import rank_drum_options
from .form import what_if_inputs
from .schema import (
    ComparedComponent,
    DrumChoices,
    Remaining,
    Scenario,
    SpeedLimit,
    WhatIfRequest,
    WhatIfResult,
)
from .usage import hours_a_day, tonnes_a_day, wearing

__all__ = ["WhatIfRequest", "WhatIfResult", "what_if", "what_if_inputs"]

# The search runs from the top speed down to this share of it, to within 0.3 %.
SLOWEST_SHARE = 0.04
HALVINGS = 10


def what_if(plant: Plant, asset: Asset, history: History, request: WhatIfRequest) -> WhatIfResult:
    """Both cases use the same random draws, so their difference is the change's alone."""
    today = Case.today(asset, history)
    if not asset.machine.mechanisms:
        raise InputError(f"{asset.id} has no parts to compare; list them under `parts`", "changes")
    if request.reach_date and request.speed_rpm is not None:
        raise InputError("give speed_rpm, or reach_date to have it found, not both", "speed_rpm")
    if request.drum_options and not isinstance(asset.config, DrumSection):
        raise InputError(f"{asset.id} is not a drum", "drum_options")
    # An absurd change may overflow. That gives a life of zero or none, which the result can carry.
    with np.errstate(all="ignore"):
        changed, limit = today.changed(request, plant.materials), None
        if request.reach_date:
            changed, limit = _highest_speed(changed, request.reach_date, request.risk)
        before, after = today.outlooks(), changed.outlooks()
        options = None
        if isinstance(changed.config, DrumSection):
            choices = request.drum_options or DrumChoices()
            options = rank_drum_options(changed, changed.config, choices, plant.materials)
        return WhatIfResult(
            asset=asset.id,
            made=from_s(history.now_s),
            simulated=plant.config.simulated,
            today=_scenario(today, before),
            changed=_scenario(changed, after),
            components=[_compare(*pair, history.now_s) for pair in zip(before, after, strict=True)],
            speed_limit=limit,
            drum_options=options,
            caveats=_notes(changed, after, request, plant.config.units),
        )


def _highest_speed(case: Case, date: datetime, risk: float) -> tuple[Case, SpeedLimit]:
    days = (date.timestamp() - case.history.now_s) / DAY_S
    if not 0 < days <= HORIZON_DAYS:
        raise InputError(f"must lie within the next {HORIZON_YEARS} years", "reach_date")
    if all(outlook.undated for outlook in case.outlooks()):
        raise InputError("no part has a date yet; measure one first", "reach_date")

    def chance(speed_rad_s: float) -> float:
        return float(np.mean(first_due_days(case.at_speed(speed_rad_s).outlooks()) < days))

    limit = SpeedLimit(reach_date=date, risk=risk, speed_rpm=None, limited_by="life", chance=0.0)
    fast = case.config.top_speed_rad_s
    slow = SLOWEST_SHARE * fast
    if chance(fast) <= risk:
        slow, limit.limited_by = fast, "top-speed"
    elif chance(slow) > risk:
        limit.limited_by = "unreachable"
        limit.chance = float(np.mean(first_due_days(case.outlooks()) < days))
        return case, limit
    else:
        for _ in range(HALVINGS):
            middle = math.sqrt(slow * fast)
            slow, fast = (middle, fast) if chance(middle) <= risk else (slow, middle)
    limit.speed_rpm, limit.chance = rounded(slow / RAD_S_PER_RPM), chance(slow)
    return case.at_speed(slow), limit


def _remaining(days: Floats, now_s: float) -> Remaining:
    interval = Interval.of(np.where(days <= HORIZON_DAYS, days, np.inf))
    return Remaining(due=Due.of(now_s, interval), remaining_days=Quantiles.of(interval))


def _scenario(case: Case, outlooks: list[Outlook]) -> Scenario:
    loads, first, outlooks = case.loads, first_due_days(outlooks), counted(outlooks)
    times_first = [np.sum((o.remaining_days == first) & (first <= HORIZON_DAYS)) for o in outlooks]
    figures = zip(case.machine.figures, case.machine.evaluate(loads), strict=True)
    machine, driven = case.machine, case.machine.driven
    tonnes = case.tonnes_a_day or tonnes_a_day(machine, case.history, case.duty)
    likeliest = outlooks[int(np.argmax(times_first))] if any(times_first) else None
    return Scenario(
        **dict(_remaining(first, case.history.now_s)),
        governs=likeliest.part if likeliest else None,
        governs_position=likeliest.position if likeliest else None,
        speed_rpm=rounded(loads.speed_rad_s / RAD_S_PER_RPM) if driven else None,
        torque_nm=rounded(loads.torque_nm) if driven else None,
        flow_m3h=rounded(loads.flow_m3_s * 3600),
        hours_per_day=rounded(hours_a_day(machine, case.history, case.duty)),
        throughput_t_per_day=tonnes and rounded(tonnes),
        undated=not any(times_first) and any(outlook.undated for outlook in outlooks),
        biofilm_mm=rounded(loads.biofilm_m * 1e3),
        figures=[CheckedFigure.of(*pair) for pair in figures],
    )


def _compare(before: Outlook, after: Outlook, now_s: float) -> ComparedComponent:
    ratio = after.usage_per_day / before.usage_per_day
    # Where neither case does any damage, there is no ratio.
    known = ratio[~np.isnan(ratio)] if not np.isnan(ratio).all() else ratio
    return ComparedComponent(
        id=before.part,
        position=before.position,
        mechanism=before.mechanism,
        today=_remaining(before.remaining_days, now_s),
        changed=_remaining(after.remaining_days, now_s),
        rate_ratio=Quantiles.of(Interval.of(known)),
        times_slower=Quantiles.of(Interval.of(1 / known)),
        needs=list(after.needs),
        undated=after.undated,
    )


def _notes(case: Case, outlooks: list[Outlook], request: WhatIfRequest, units: str) -> list[Note]:
    notes = [Note.of(caveat, units) for caveat in _caveats(case, outlooks, request)]
    governing = counted(outlooks)
    if left_out := ", ".join(o.position for o in outlooks if o not in governing):
        text = f"never measured, and not counted in the first due date: {left_out}"
        notes.append(Note(kind="assumed", text=text))
    if not case.asset.config.telemetry:
        notes = [*map(as_only_inspected, notes), ONLY_INSPECTED]
    return list({note.text: note for note in notes}.values())


def _caveats(case: Case, outlooks: list[Outlook], request: WhatIfRequest) -> Iterator[Caveat]:
    loads, drive = case.loads, case.machine.drive
    if loads.speed_rad_s > case.config.top_speed_rad_s * (1 + 1e-9):
        top_rpm = case.config.top_speed_rad_s / RAD_S_PER_RPM
        yield Caveat("out-of-range", f"the speed is above the top speed, {top_rpm:.4g} rpm")
    power_w = loads.torque_nm * loads.speed_rad_s / drive.efficiency + drive.no_load_power_w
    if case.machine.driven and power_w > 1.01 * drive.rated_power_w:
        text = f"this takes {100 * power_w / drive.rated_power_w:.0f} % of the drive's rated power"
        yield Caveat("out-of-range", text)
    yield from case.machine.caveats(loads)
    if request.speed_rpm or request.reach_date:
        power = case.config.torque_speed_exponent
        follows = f"is {2**power:g} times as high at twice the speed" if power else "stays the same"
        yield Caveat("assumed", f"unless given, torque {follows}, and flow stays the same")
        for wear in wearing(case.machine):
            if not wear.speed_exponent and wear.usage != "revolutions":
                text = f"speed is taken to make no difference to {wear.name}"
                yield Caveat("assumed", f"{text}; give its `speed_exponent`")
    if case.config is not case.asset.config and not request.new_parts:
        yield Caveat("assumed", "the damage done so far stays, unless every part starts new")
    if request.material and "gap" in case.machine.inspected:
        text = "materials are compared by coupons, which ran far slower than a plant does"
        yield Caveat("assumed", text)
    if case.duty.basis == "design" and case.asset.config.telemetry:
        yield Caveat("assumed", "under a week of telemetry: today's duty is the plant file's")
    yield from _caveats_of_parts(outlooks, case.history)
    yield from case.asset.config.assumptions()


def _caveats_of_parts(outlooks: list[Outlook], history: History) -> Iterator[Caveat]:
    """A warning that holds for only some positions names them, since all share one list."""
    positions: dict[Caveat, set[str]] = {}
    for outlook in outlooks:
        for caveat in (*outlook.caveats, *notes_on(outlook, history)):
            positions.setdefault(caveat, set()).add(outlook.position)
    everywhere = {outlook.position for outlook in outlooks}
    for caveat, where in positions.items():
        if caveat.kind == "out-of-range" and where != everywhere:
            yield Caveat(caveat.kind, f"{', '.join(sorted(where))}: {caveat.text}")
        else:
            yield caveat
