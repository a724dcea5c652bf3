"""Stand-ins for the signals that were dead, stuck at zero or contradicted while a machine ran."""

import math
from dataclasses import replace

import numpy as np

from .duty import UsualDay
from .usage import FLOW, LOAD, POWER, PRESSURE, SPEED, TORQUE, Usage

# Our choice, not from a source. A signal under this share of its usual value reads nothing.
NOTHING = 0.02
# Our choice, not from a source. One that stays under this share for a whole day has lost a decimal
# place, or its tapping.
FAR_TOO_LOW = 0.15
# Our choice, not from a source. Either is believed only of a machine that idles, at under this
# share of its usual torque.
IDLING_TORQUE = 0.6
# Our choice, not from a source. The speed is only a guess, so the torque from it is held to this
# multiple of the usual.
MOST_TORQUE_RATIO = 2.5
# Our choice, not from a source. Under both these shares of its usual power and speed, a machine
# only ticks over.
TICKING_OVER_POWER = 0.15
TICKING_OVER_SPEED = 0.1
_PROCESS_SIGNALS = {FLOW: "flow_m3h", LOAD: "load_kn", PRESSURE: "pressure_mpa"}


def with_stand_ins(measured: Usage, usual: UsualDay) -> tuple[Usage, dict[str, float]]:
    """The usage with each lost signal at its usual value, and the seconds lost by signal."""
    if _is_whole(measured, usual):
        return measured, {}
    partial, lost_s = measured.partial.copy(), {}
    no_speed, no_torque = np.isnan(partial[:, SPEED]), np.isnan(partial[:, TORQUE])
    by_power = ~np.isnan(partial[:, POWER])
    if len(partial):
        speed, torque_nm = usual.value(SPEED), usual.value(TORQUE)
        partial[no_speed, SPEED] = speed
        partial[no_torque, TORQUE] = torque_nm
        from_power = np.minimum(partial[by_power, POWER] / speed, MOST_TORQUE_RATIO * torque_nm)
        partial[by_power, TORQUE] = from_power
        lost_s["speed_rpm"] = float(partial[no_speed, 0].sum())
        lost_s["power_kw"] = float(partial[no_torque & ~by_power, 0].sum())

    points = np.vstack([measured.points, partial[:, :POWER]])
    for column, signal in _PROCESS_SIGNALS.items():
        values, typical = points[:, column], usual.point.values[column]
        idling = points[:, TORQUE] < IDLING_TORQUE * usual.point.torques_nm[column]
        stuck = (np.abs(values) <= NOTHING * np.nan_to_num(typical)) & ~idling
        if not (np.abs(values) >= FAR_TOO_LOW * usual.process_medians[column - FLOW]).any():
            stuck |= ~np.isnan(values) & ~idling
        lost = stuck | (np.isnan(values) & ~np.isnan(typical))
        points[lost, column] = typical
        lost_s[signal] = float(points[lost, 0].sum())

    cycles = measured.cycles
    if (blind_s := lost_s.get("power_kw")) and usual.running_s:
        # Without torque, its swings went uncounted too.
        cycles = np.vstack([cycles, usual.per_day.scaled(blind_s / usual.running_s).cycles])
    estimated_s = float(partial[:, 0].sum())
    whole = replace(
        measured, estimated_s=estimated_s, points=points, cycles=cycles, partial=partial[:0]
    )
    return whole, {signal: seconds for signal, seconds in lost_s.items() if seconds}


def ticking_over_s(measured: Usage, usual: UsualDay) -> float:
    """The running that may be none: a heater or a fan on the meter, an encoder's offset, barring.

    It does its damage, but says nothing of the duty to which the machine will return.
    """
    if usual.basis == "design":
        return 0.0
    speed, points, partial = usual.value(SPEED), measured.points, measured.partial
    least_speed = TICKING_OVER_SPEED * speed
    if not len(partial) and not (points[:, SPEED] < least_speed).any():
        return 0.0
    rows = np.vstack([points, partial[:, :POWER]])
    power_w = np.where(np.isnan(rows[:, SPEED]), speed, rows[:, SPEED]) * rows[:, TORQUE]
    power_w[len(points) :] = np.fmax(power_w[len(points) :], partial[:, POWER])
    # A signal that is missing shows no work.
    working = rows[:, SPEED] >= least_speed
    working |= power_w >= TICKING_OVER_POWER * speed * usual.value(TORQUE)
    return float(rows[~working, 0].sum())


def _is_whole(measured: Usage, usual: UsualDay) -> bool:
    """A quick look, because most of the days in years of telemetry lack nothing."""
    if len(measured.partial) or not len(measured.points):
        return not len(measured.partial)
    # The least value of each signal; fmin passes over NaN, and min does not.
    process = measured.points[:, FLOW:]
    least, least_known = process.min(axis=0).tolist(), np.fmin.reduce(process).tolist()
    signals = zip(least, least_known, usual.process_values, usual.process_medians, strict=True)
    return all(
        not known <= 0
        if math.isnan(typical)
        else value > max(NOTHING * typical, FAR_TOO_LOW * median)
        for value, known, typical, median in signals
    )
