"""How often the 90 % intervals hold the truth on simulated fleets: python -m benchmarks.coverage"""

import argparse
from typing import NamedTuple

import numpy as np

from benchmarks.fleets import AHEAD, AS_ASSUMED, ASSUMPTIONS_BROKEN, Fleet
from wearwatch.models.degradation import Observation
from wearwatch.models.degradation.trend import Question, forecast_trend


class Coverage(NamedTuple):
    """Shares of units; `error_ratio` is the reading's mean error over a straight line's."""

    reading: float
    life: float
    too_late: float
    error_ratio: float


def measure(fleet: Fleet, fleets: int) -> Coverage:
    initial = fleet.initial if fleet.initial_known else None
    question = Question(fleet.law, fleet.limit, initial, at=(AHEAD,))
    rows = []
    for seed in range(fleets):
        truth = fleet.simulate(np.random.default_rng(seed))
        for name, unit in forecast_trend(truth.table, question).units.items():
            (reading,), later, life = unit.at, truth.later[name], truth.life[name]
            if unit.finished or (fleet.law == "crack" and later > 2 * fleet.limit):
                continue
            last = unit.readings[-1]
            first = unit.readings[0] if initial is None else Observation(0.0, initial)
            rate = (last.size - first.size) / (last.usage - first.usage)
            line = last.size + rate * (AHEAD - last.usage)
            # A life past the simulation's end is only known to be long.
            life_held = (
                unit.life.p05 <= life <= unit.life.p95 or 8 <= unit.life.p95 < life == np.inf
            )
            rows.append(
                (
                    reading.p05 <= later <= reading.p95,
                    life_held,
                    life < unit.life.p05,
                    abs(reading.p50 - later),
                    abs(line - later),
                )
            )
    reading, life, too_late, error, line_error = np.mean(rows, axis=0).tolist()
    return Coverage(reading, life, too_late, error / line_error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=8, help="fleets of each kind")
    fleets = parser.parse_args().fleets
    print("| Simulated fleet | Reading held | Life held | Life under p05 | Error / line's |")
    print("|---|---|---|---|---|")
    for kinds, label in ((AS_ASSUMED, ""), (ASSUMPTIONS_BROKEN, "Broken: ")):
        for name, fleet in kinds.items():
            found = measure(fleet, fleets * (5 if fleet.units == 1 else 1))
            shares = " | ".join(f"{100 * share:.0f} %" for share in found[:3])
            print(f"| {label}{name} | {shares} | {found.error_ratio:.2f} |", flush=True)


if __name__ == "__main__":
    main()
