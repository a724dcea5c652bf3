"""Baselines and trends on measured runs to failure: python -m benchmarks.signals FOLDER

The public data sets, which docs/signals.md credits, do not ship with wearwatch. FOLDER holds them
as CSV files, each with a header line:

    ims-test2.csv              time, then the failing bearing's vibration
    filter-clogging.csv        unit, usage, pressure drop in Pa
    filter-clogging-lives.csv  unit, usage at the limit
    femto.csv                  unit, minutes run, vibration in g
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wearwatch.config.rules import RISE_PCT
from wearwatch.models.arrays import Floats
from wearwatch.models.degradation import Observation
from wearwatch.models.degradation.trend import Question, forecast_trend
from wearwatch.models.signals.levels import Levels
from wearwatch.models.signals.rise import lasting_rise
from wearwatch.models.signals.to_limit import course_to_limit

Run = tuple[Floats, Floats]
SIMPLE_RULE = 1.5
FILTER_LIMIT_PA, FEMTO_LIMIT_G = 600.0, 2.0


def _rows(path: Path) -> list[list[str]]:
    with path.open(newline="") as file:
        return list(csv.reader(file))[1:]


def _units(path: Path) -> dict[str, Run]:
    found = defaultdict(list)
    for unit, usage, value in _rows(path):
        found[unit].append((float(usage), float(value)))
    return {unit: (np.array(rows)[:, 0], np.array(rows)[:, 1]) for unit, rows in found.items()}


def _first_alarms_s(ts_s: Floats, values: Floats, baseline_s: float) -> tuple[float, float]:
    """The rising rule's, from what was known at each reading; and the simple rule's."""
    levels, ours = Levels(ts_s, values, np.full(len(ts_s), np.nan)), np.inf
    for count in range(1, len(ts_s) + 1):
        rise = lasting_rise(levels.where(slice(count)), baseline_s, RISE_PCT / 100)
        if rise and rise.since_s:
            ours = ts_s[count - 1]
            break
    learning = ts_s < ts_s[0] + baseline_s
    over = ts_s[~learning & (values > SIMPLE_RULE * np.median(values[learning]))]
    return ours, over[0] if len(over) else np.inf


def _ims(folder: Path) -> Iterator[str]:
    rows = _rows(folder / "ims-test2.csv")
    ts_s = np.array([row[0] for row in rows], "datetime64[s]").astype(float)
    failing = np.array([float(row[1]) for row in rows])
    yield f"IMS, the failing bearing, {(ts_s[-1] - ts_s[0]) / 3600:.0f} h: hours of warning"
    for days in (0.5, 1, 2, 3, 7):
        ours, simple = (
            max(ts_s[-1] - at, 0) / 3600 for at in _first_alarms_s(ts_s, failing, days * 86_400)
        )
        yield f"  baseline {days:g} days: {ours:.1f}; at {SIMPLE_RULE} times: {simple:.1f}"


def _filters(folder: Path) -> Iterator[str]:
    units = _units(folder / "filter-clogging.csv")
    lives = {unit: float(life) for unit, life in _rows(folder / "filter-clogging-lives.csv")}
    trend = forecast_trend(_table(units), Question("wear", FILTER_LIMIT_PA))
    forecasts = {"together, by trend": [list(trend.units[unit].life) for unit in lives]}
    forecasts["each alone, as a signal"] = [_life(units[unit], FILTER_LIMIT_PA) for unit in lives]
    for name, found in forecasts.items():
        p05, p50, p95 = np.array(found).T / np.array(list(lives.values()))
        yield (
            f"{len(lives)} filters {name}: median error {np.median(np.abs(p50 - 1)):.1%} of life, "
            f"{np.mean((p05 <= 1) & (p95 >= 1)):.0%} within the 90 % interval"
        )


def _femto(folder: Path) -> Iterator[str]:
    units, flat, dated, ratios = _units(folder / "femto.csv"), 0, 0, []
    for share in (0.3, 0.5, 0.7, 0.9):
        cut = {
            name: (t[t <= share * t[-1]], v[t <= share * t[-1]]) for name, (t, v) in units.items()
        }
        trend = forecast_trend(_table(cut), Question("wear", FEMTO_LIMIT_G))
        for name, (_, values) in cut.items():
            lives = trend.units[name].life.p50, _life(cut[name], FEMTO_LIMIT_G)[1]
            if np.median(values[-5:]) < 1.25 * np.median(values[: max(len(values) // 4, 5)]):
                flat += 1
                dated += bool(np.isfinite(lives).any())
            elif np.isfinite(lives[0]):
                ratios.append(lives[0] / units[name][0][-1])
    yield f"FEMTO at 30, 50, 70 and 90 % of life: {dated} of {flat} flat cases get a life"
    yield f"  {len(ratios)} rising ones get {min(ratios):.1f} to {max(ratios):.1f} times their life"
    runs = [(usage * 60, values) for usage, values in units.values()]
    ends = np.array([ts_s[-1] for ts_s, _ in runs])
    alarms = np.array([_first_alarms_s(*run, 1800) for run in runs]).T / ends
    for name, at in zip(("rising rule", f"{SIMPLE_RULE} times"), alarms, strict=True):
        early, told = np.sum(at < 0.5), np.sum((at >= 0.5) & (at <= 1))
        yield f"  baseline 30 min, {name}: {early} in the first half, {told} in the second"


def _table(units: dict[str, Run]) -> dict[str, list[Observation]]:
    return {name: list(map(Observation, t.tolist(), v.tolist())) for name, (t, v) in units.items()}


def _life(run: Run, limit: float) -> list[float]:
    remaining = course_to_limit(*run, limit).remaining
    if remaining is None:
        return [np.inf] * 3
    return [float(run[0][-1] + left) for left in np.quantile(remaining, [0.05, 0.5, 0.95])]


def main(folder: Path | None = None) -> None:
    if folder is None:
        print("skipped: it needs measured data. Run `python -m benchmarks.signals FOLDER`")
        return
    for score in (_ims, _filters, _femto):
        print("\n".join(score(folder)), flush=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
