"""The service's forecast of a crack from 1,000 samples, beside NASA ProgPy's Monte Carlo.

    python -m benchmarks.paris

ProgPy steps each sample through time, so its speed depends on its step. It is timed at the longest
step, of a halving series, at which its three quantiles are within `TOLERANCE` of the exact ones,
which Paris's law gives in closed form. Times are CPU times.
"""

import math
import timeit
from time import process_time

import numpy as np

from wearwatch.models.degradation import PartLife, Prior, estimate
from wearwatch.models.paris import ParisLaw
from wearwatch.models.prognosis import Interval

SAMPLES = 1000
# St52 of Martikka and Taitokari 2012, Table 2, from 0.1 to 10 mm at 100 MPa.
C, M, Y, RANGE_MPA, INITIAL_MM, LIMIT_MM = 1.67e-14, 3.36, 1.2, 100.0, 0.1, 10.0
TOLERANCE = 0.02


def closed_form(c: np.ndarray, initial_mm: np.ndarray) -> Interval:
    return Interval.of(ParisLaw(c, M, Y).cycles(RANGE_MPA * 1e6, initial_mm / 1e3, LIMIT_MM / 1e3))


def service_forecast() -> Interval:
    """What a forecast runs. It also draws m and uneven growth, so its quantiles are wider."""
    rate = ParisLaw(C, M, Y).growth_m(RANGE_MPA * 1e6, INITIAL_MM / 1e3) * 1e3
    prior = Prior(rate, INITIAL_MM, M, exponent_sd=0.3, scatter=0.3, rate_log_sd=0.4)
    (paths,) = estimate("crack", [PartLife(())], initial=INITIAL_MM, prior=prior, draws=SAMPLES)
    return Interval.of(paths.usage_at(LIMIT_MM))


def progpy_monte_carlo(c: np.ndarray, initial_mm: np.ndarray, step_cycles: float) -> Interval:
    from progpy import PrognosticsModel
    from progpy.predictors import MonteCarlo
    from progpy.uncertain_data import UnweightedSamples

    class Crack(PrognosticsModel):
        inputs, states, outputs, events = [], ["a", "c"], ["a"], ["limit"]

        def dx(self, x, u):
            growth = x["c"] * (Y * RANGE_MPA * math.sqrt(math.pi * x["a"])) ** M
            return self.StateContainer(np.array([[growth], [0.0]]))

        def output(self, x):
            return self.OutputContainer({"a": x["a"]})

        def event_state(self, x):
            return {"limit": 1 - x["a"] / LIMIT_MM}

    model = Crack(process_noise=0, measurement_noise=0)
    states = [model.StateContainer({"a": a, "c": k}) for a, k in zip(initial_mm, c, strict=True)]
    result = MonteCarlo(model).predict(UnweightedSamples(states), dt=step_cycles, save_freq=1e12)
    return Interval.of(np.array(result.time_of_event.key("limit")))


def report(name: str, seconds: float, life: Interval) -> None:
    quantiles = " / ".join(f"{cycles / 1e6:.3f}" for cycles in life)
    print(f"{name:<36}{seconds * 1e3:>8,.0f} ms   {quantiles} million cycles", flush=True)


def main() -> None:
    random = np.random.default_rng(0)
    c = C * random.lognormal(0, 0.4, SAMPLES)
    initial_mm = INITIAL_MM * random.lognormal(0, 0.3, SAMPLES)
    exact = closed_form(c, initial_mm)
    ours_s = timeit.timeit(service_forecast, timer=process_time, number=5) / 5
    report("wearwatch, the service's forecast", ours_s, service_forecast())
    try:
        import progpy
    except ImportError:
        raise SystemExit("to compare, install ProgPy: pip install '.[bench]'") from None

    for steps in (100, 200, 400, 800, 1600):
        start = process_time()
        life = progpy_monte_carlo(c, initial_mm, exact.p50 / steps)
        theirs_s = process_time() - start
        if np.abs(np.array(life) / exact - 1).max() <= TOLERANCE:
            break
    else:
        raise SystemExit(f"ProgPy did not come within {TOLERANCE:.0%} of the exact quantiles")
    report(f"ProgPy {progpy.__version__}, {steps} steps a life", theirs_s, life)
    print(f"{theirs_s / ours_s:,.0f} times as fast as ProgPy, at a tolerance of {TOLERANCE:.0%}")


if __name__ == "__main__":
    main()
