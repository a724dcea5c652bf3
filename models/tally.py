"""From raw signals to usage, hour by hour.

Each value holds until the next of its signal, or until its hold time ends. An hour's usage depends
on the readings alone, never on the order or the batches in which they came.
"""

from collections.abc import Mapping

import numpy as np

from .arrays import Floats, Integers
from .drive import RAD_S_PER_RPM, Drive
from .usage import Usage, banded, count_torque

HOUR_MS = 3_600_000
# Ours. Power without speed is a start for this long, and a stall after it.
START_MS = 10_000
# Ours. A fall from this share of design speed to rest within this time is a trip or a jam.
SUDDEN_STOP_SPEED = 0.5
SUDDEN_STOP_MS = 2_000


def lookback_ms(holds_s: Mapping[str, float]) -> int:
    """How long a reading can go on affecting usage."""
    return int(max(holds_s.values()) * 1000) + START_MS + SUDDEN_STOP_MS


def held_at(
    at_ms: Integers, ts_ms: Integers, values: Mapping[str, Floats], holds_s: Mapping[str, float]
) -> dict[str, Floats]:
    """Each signal's value at the given times; NaN where none is held."""
    held = {}
    for name, column in values.items():
        known = ~np.isnan(column)
        if known.any():
            times = ts_ms[known]
            last = np.searchsorted(times, at_ms, side="right") - 1
            fresh = (last >= 0) & (at_ms - times[last] < int(holds_s[name] * 1000))
            held[name] = np.where(fresh, column[known][last], np.nan)
    return held


def tally(
    drive: Drive,
    holds_s: Mapping[str, float],
    ts_ms: Integers,
    values: Mapping[str, Floats],
    hours: range,
) -> dict[int, Usage]:
    """The usage of each hour that telemetry covers. Readings start `lookback_ms` before them."""
    bounds = np.arange(hours.start, hours.stop + 1) * HOUR_MS
    edges = np.sort(np.concatenate([ts_ms, bounds, *_expiries(ts_ms, values, holds_s)]))
    edges = edges[np.diff(edges, prepend=-1) > 0]
    at_ms, seconds = edges[:-1], np.diff(edges) / 1000
    held = held_at(at_ms, ts_ms, values, holds_s)
    power, speed, torque = drive.series(held, len(at_ms))
    covered = ~np.isnan(speed + torque)
    running = covered & drive.turning(speed)
    # Power and speed seldom change in the same message, so a start or a stop can look like a stall.
    pushing = covered & ~running & drive.powered(power)
    began = np.maximum.accumulate(np.where(pushing & ~np.append(False, pushing[:-1]), at_ms, 0))
    if "torque_nm" in held:
        pushing &= np.isnan(held["torque_nm"])
    torque = np.where(pushing & (at_ms - began < START_MS), 0.0, torque)

    missing = np.full(len(at_ms), np.nan)
    flow, load, pressure = (held.get(s, missing) for s in ("flow_m3h", "load_kn", "pressure_mpa"))
    table = np.column_stack([seconds, speed, torque, flow / 3600, load * 1e3, pressure * 1e6])
    stop_ms, stop_speed = _sudden_stops(drive, ts_ms, values)
    cuts = np.searchsorted(at_ms, bounds)
    usage = {}
    for hour, start, end in zip(hours, cuts[:-1], cuts[1:], strict=True):
        if (known := covered[start:end]).any():
            cycles, residue = count_torque(torque[start:end][known])
            stops = stop_speed[stop_ms // HOUR_MS == hour]
            usage[hour] = Usage(
                covered_s=float(seconds[start:end][known].sum()),
                points=banded(table[start:end][running[start:end]]),
                cycles=banded(cycles),
                stops=banded(np.column_stack([np.ones(len(stops)), stops])),
                residue=residue,
            )
    return usage


def _expiries(
    ts_ms: Integers, values: Mapping[str, Floats], holds_s: Mapping[str, float]
) -> list[Integers]:
    found = []
    for name, column in values.items():
        times = ts_ms[~np.isnan(column)]
        ends = times + int(holds_s[name] * 1000)
        found += [ends[:-1][ends[:-1] < times[1:]], ends[-1:]]
    return found


def _sudden_stops(
    drive: Drive, ts_ms: Integers, values: Mapping[str, Floats]
) -> tuple[Integers, Floats]:
    reported = values.get("speed_rpm", np.full(len(ts_ms), np.nan))
    known = ~np.isnan(reported)
    times = ts_ms[known]
    speed = np.abs(reported[known]) * RAD_S_PER_RPM / drive.reported_speed_ratio
    sudden = (
        (speed[:-1] >= SUDDEN_STOP_SPEED * drive.design_speed_rad_s)
        & ~drive.turning(speed[1:])
        & (np.diff(times) <= SUDDEN_STOP_MS)
    )
    return times[1:][sudden], speed[:-1][sudden]
