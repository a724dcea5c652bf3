"""From raw signals to usage, hour by hour.

Each value holds until the next of its signal, or until its hold time ends. An hour's usage depends
on the readings alone, never on the order or the batches in which they came.

Where speed and power disagree, the one that shows work is believed and the other is unknown.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .arrays import Booleans, Floats, Integers
from .drive import RAD_S_PER_RPM, Drive
from .usage import Usage, banded, count_torque

HOUR_MS = 3_600_000
# Raise this when the same readings come to give another tally, and ledgers are counted again.
TALLY_VERSION = 3
# Our choice, not from a source. Power without speed is a start for this long, and a stall after it.
START_MS = 10_000
# Our choice, not from a source. A fall from this share of design speed to rest within this time is
# a trip or a jam.
SUDDEN_STOP_SPEED = 0.5
SUDDEN_STOP_MS = 2_000
# Our choice, not from a source. Power and speed that give this multiple of the drive's greatest
# torque cannot both be true.
IMPOSSIBLE_TORQUE_RATIO = 1.5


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
    shaft = _shaft(drive, held, at_ms, seconds)
    missing = np.full(len(at_ms), np.nan)
    flow, load, pressure = (held.get(s, missing) for s in ("flow_m3h", "load_kn", "pressure_mpa"))
    process = (flow / 3600, load * 1e3, pressure * 1e6)
    points = np.column_stack([shaft.running_s, shaft.speed_rad_s, shaft.torque_nm, *process])
    lost = np.flatnonzero(shaft.partial_s)
    columns = (shaft.partial_s, *shaft.believed[:2], *process, shaft.believed[2])
    partial = np.column_stack([column[lost] for column in columns])
    heard = shaft.covered_s + shaft.partial_s > 0
    at_rest = heard & (shaft.running_s + shaft.partial_s == 0)
    stop_ms, stop_speed = _sudden_stops(drive, ts_ms, values)
    cuts = np.searchsorted(at_ms, bounds)
    lost_cuts = np.searchsorted(lost, cuts)
    stop_cuts = np.searchsorted(stop_ms, bounds)
    usage: dict[int, Usage] = {}
    last_hour, last_bytes = 0, None
    for index, hour in enumerate(hours):
        if heard[rows := slice(cuts[index], cuts[index + 1])].any():
            steps = _Hour(
                seconds=seconds[rows],
                heard=heard[rows],
                at_rest=at_rest[rows],
                covered_s=shaft.covered_s[rows],
                signed_torque_nm=shaft.signed_torque_nm[rows],
                points=points[rows],
                partial=partial[lost_cuts[index] : lost_cuts[index + 1]],
                stop_speed_rad_s=stop_speed[stop_cuts[index] : stop_cuts[index + 1]],
            )
            # While a machine stands or its values are held, each hour is like the one before.
            as_bytes = [column.tobytes() for column in steps]
            usage[hour] = usage[last_hour] if as_bytes == last_bytes else steps.usage()
            last_hour, last_bytes = hour, as_bytes
    return usage


class _Hour(NamedTuple):
    """All that an hour's usage depends on: its steps between readings, and its sudden stops."""

    seconds: Floats
    heard: Booleans
    at_rest: Booleans
    covered_s: Floats
    signed_torque_nm: Floats
    points: Floats
    partial: Floats
    stop_speed_rad_s: Floats

    def usage(self) -> Usage:
        swings, stops = self.signed_torque_nm, self.stop_speed_rad_s
        cycles, residue = count_torque(swings[~np.isnan(swings)])
        return Usage(
            covered_s=float(self.covered_s[self.heard].sum()),
            points=banded(self.points),
            cycles=banded(cycles),
            stops=banded(np.column_stack([np.ones(len(stops)), stops])),
            residue=residue,
            partial=banded(self.partial),
            resting_s=_resting_s(self.seconds, self.heard, self.at_rest),
        )


class _Shaft(NamedTuple):
    """For each step between readings. `believed` is speed, torque and power for `partial_s`."""

    covered_s: Floats
    running_s: Floats
    partial_s: Floats
    speed_rad_s: Floats
    torque_nm: Floats
    signed_torque_nm: Floats
    believed: tuple[Floats, Floats, Floats]


def _shaft(drive: Drive, held: Mapping[str, Floats], at_ms: Integers, seconds: Floats) -> _Shaft:
    missing = np.full(len(at_ms), np.nan)
    held = drive.without_dead_signals(held, len(at_ms))
    power, speed, torque = drive.series(held, len(at_ms))
    gauged = held.get("torque_nm", missing)
    useful_w = drive.efficiency * np.maximum(power - drive.no_load_power_w, 0.0)
    # A speed far too low for the power, as from a gear ratio applied twice, says no more than zero.
    too_slow = useful_w > IMPOSSIBLE_TORQUE_RATIO * drive.max_torque_nm * speed
    too_slow &= np.isnan(gauged) & drive.powered(power) & (power <= drive.rated_power_w)
    turning = drive.turning(speed) & ~too_slow
    # Without a power signal, a torque meter tells whether the drive pushes.
    drawn = power
    if "torque_nm" in held:
        metered = ~np.isnan(drive.series({**held, "torque_nm": missing}, len(at_ms)).power_w)
        drawn = np.where(metered, power, np.abs(gauged) * drive.design_speed_rad_s)
    pushing = ~turning & drive.powered(drawn)
    unloaded = turning & ~(np.abs(gauged) > 0) & drive.draws_nothing(power, speed)

    def lasted_s(state: Booleans) -> Floats:
        began = np.maximum.accumulate(np.where(state & ~np.append(False, state[:-1]), at_ms, 0))
        return (at_ms - began) / 1000

    def past_start_s(state: Booleans) -> Floats:
        if not state.any():
            return np.zeros(len(state))
        beyond_s = np.clip(lasted_s(state) + seconds - START_MS / 1000, 0.0, seconds)
        return np.where(state, beyond_s, 0.0)

    # Power and speed seldom change in the same message, so a start or a stop can look like a stall.
    starting = pushing & np.isnan(gauged) & (lasted_s(pushing) < START_MS / 1000)
    torque = np.where(starting & ~np.isnan(speed), 0.0, torque)
    # Power without speed is a stall or a dead speed sensor. It counts as both, a swing of torque
    # and running, unless no motor could keep it up.
    no_speed_s = np.where(
        np.isnan(speed), seconds * pushing, past_start_s(pushing) * (drawn <= drive.rated_power_w)
    )
    no_torque_s = np.where(np.isnan(torque), seconds * turning, past_start_s(unloaded))
    partial_s = no_speed_s + no_torque_s
    covered_s = np.where(np.isnan(speed) & np.isnan(drawn), 0.0, seconds - partial_s)

    backwards = (gauged < 0) | (turning & (_direction(held, missing) < 0))
    believed = (
        np.where(turning, speed, np.nan),
        np.where(pushing, np.abs(gauged), np.nan),
        np.where(pushing & np.isnan(gauged), useful_w, np.nan),
    )
    # With power alone, a start still swings the torque, by about what it is at the design speed.
    swing = np.where(
        np.isnan(speed) & np.isnan(gauged), useful_w / drive.design_speed_rad_s, torque
    )
    signed = np.where(backwards, -swing, swing)
    return _Shaft(covered_s, covered_s * turning, partial_s, speed, torque, signed, believed)


def _direction(held: Mapping[str, Floats], missing: Floats) -> Floats:
    speed = held.get("speed_rpm", missing)
    return np.where(np.isnan(speed), held.get("frequency_hz", missing), speed)


def _resting_s(seconds: Floats, heard: Booleans, at_rest: Booleans) -> float:
    """The silences within one hour that follow a reading at rest."""
    if heard.all():
        return 0.0
    last_heard = np.maximum.accumulate(np.where(heard, np.arange(len(heard)), 0))
    return float(seconds[~heard & at_rest[last_heard]].sum())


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
