"""CPU time of a refit, on simulated inspections: python -m benchmarks.refit"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.fleets import Fleet
from wearwatch.models.degradation.trend import Question, forecast_trend
from wearwatch.models.history import DAY_S, History, Inspection, Replacement
from wearwatch.models.mechanisms.wear import Wear
from wearwatch.models.usage import Usage

REPEATS = 5
POSITIONS = tuple(map(str, range(14)))
TIPS = Wear("tip", POSITIONS, 3e-3, 25e-3, 32e-3, 25.0, 2.229, 0.55, prior_life_h=6000)


def _history(seed: int) -> History:
    """Two lives of a year, with four inspections each."""
    random, year_s = np.random.default_rng(seed), 365 * DAY_S
    fleet = Fleet(units=len(POSITIONS), inspections=4, exponent=0.7, rate_log_sd=1.0, scatter=0.1)
    inspections = [
        Inspection((life + reading.usage) * year_s, position, "gap", gap_m, gap_m)
        for life in range(2)
        for position, readings in fleet.simulate(random).table.items()
        for reading in readings
        for gap_m in [TIPS.initial_m + 8e-3 * reading.size]
    ]
    return History(
        now_s=2 * year_s,
        in_service_s=0.0,
        in_service_known=True,
        inspections=tuple(sorted(inspections, key=lambda inspection: inspection.ts_s)),
        replacements=(Replacement(year_s, POSITIONS),),
        ledger=lambda start_s, end_s: Usage(),
        design_day=Usage(DAY_S, points=np.array([[28_800, 25.0, 742, 5e-3, np.nan, np.nan]])),
    )


def _cpu_s(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    histories = [_history(seed) for seed in range(REPEATS)]
    new = [replace(history, inspections=()) for history in histories]
    jobs: dict[str, list[Callable[[], object]]] = {
        name: [partial(TIPS.outlooks, history, history.duty) for history in cases]
        for name, cases in (
            ("14 positions, 112 readings in two lives: refit and forecast", histories),
            ("The same at another duty, from the cached fit", histories),
            ("14 positions, no inspections", new),
        )
    }
    for units, inspections in ((50, 20), (5, 2000), (1000, 5)):
        table = Fleet(units=units, inspections=inspections).simulate(np.random.default_rng(0)).table
        question = Question("wear", 2.5, initial=0.0, at=(2.0,))
        jobs[f"`trend`, {units:,} units × {inspections:,} readings"] = [
            partial(forecast_trend, table, question)
        ]
    print("| Job | CPU time, s |\n|---|---|")
    with threadpool_limits(1):
        for name, works in jobs.items():
            print(f"| {name} | {median(map(_cpu_s, works)):.3f} |", flush=True)


if __name__ == "__main__":
    main()
