"""Crack growth that was measured, and that the loads on record cannot have caused.

A load that nobody entered, misalignment or corrosion may be at work. The measurements outrank the
model, so the growth that is left over is set against revolutions, or against time.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..history import DAY_S, History
from ..prognosis import HORIZON_DAYS, Caveat
from ..usage import Usage
from .lives import lives_to_fit

# Our choice, not from a source. Scatter in the growth constant explains up to about this many times
# the expected growth.
MOST_EXPLAINED = 3.0
# Our choice, not from a source. The deviation of ln(rate), once physics has nothing to say about
# it.
UNEXPLAINED_LOG_SD = 1.0
# Growth of fewer sizing errors than this may be the gauge's. Over a long watch one is enough,
# because the rate that follows is slow and a mistake costs little.
LEAST_GROWTH_ERRORS = 2.0
LONG_WATCH_S = 180 * DAY_S
# Our choice, not from a source. A first crack in a part younger than this was there when it was
# fitted.
YOUNG_PART_S = 90 * DAY_S


class Sized(NamedTuple):
    ts_s: float
    size_m: float


class Unexplained(NamedTuple):
    """The crack's usage that comes on top of that from the loads."""

    per_revolution: float = 0.0
    per_s: float = 0.0

    @property
    def log_sd(self) -> float:
        return UNEXPLAINED_LOG_SD if any(self) else 0.0

    def over(self, usage: Usage, seconds: float) -> float:
        return self.per_revolution * float(usage.revolutions.sum()) + self.per_s * max(seconds, 0)

    def caveats(self) -> Iterator[Caveat]:
        if any(self):
            against = "revolutions" if self.per_revolution else "time"
            text = (
                f"the loads do not explain the measured growth, which is followed against {against}"
            )
            yield Caveat("out-of-range", f"{text}; look for a load that the plant file lacks")


EXPLAINED = Unexplained()


def growth_spans(
    history: History, positions: Sequence[str], initial_m: float, sizing_error_m: float
) -> Iterator[tuple[Sized, Sized]]:
    """For each life in which a crack clearly grew, its first known size and its last."""
    for position in positions:
        for life in lives_to_fit(history, position, "crack", 0.0, sizing_error_m):
            start_s, own = life.start_s, life.inspections
            found = [Sized(i.ts_s, i.value_m) for i in own if i.has_size]
            if not found:
                continue
            first, last = found[0], found[-1]
            if first.ts_s == last.ts_s:
                # One size: it has grown since nothing was found, or since the part was new.
                clear = [Sized(i.ts_s, i.high_m) for i in own if i.ts_s < last.ts_s]
                if clear:
                    first = Sized(clear[-1].ts_s, clear[-1].size_m or 3 * sizing_error_m)
                elif life.age_known and last.ts_s - start_s > YOUNG_PART_S:
                    first = Sized(start_s, initial_m)
                else:
                    # Nothing dates it, but loads that could not grow it in a lifetime are not all.
                    first = Sized(last.ts_s - HORIZON_DAYS * DAY_S, initial_m)
            errors = 1.0 if last.ts_s - first.ts_s > LONG_WATCH_S else LEAST_GROWTH_ERRORS
            if last.size_m - first.size_m > errors * sizing_error_m:
                yield first, last


def unexplained_growth(
    history: History,
    spans: Iterator[tuple[Sized, Sized]],
    shortfall: Callable[[Sized, Sized], tuple[float, float]],
) -> Unexplained:
    """From the latest span. `shortfall` gives the usage that it needs, and that the loads give."""
    for start, end in sorted(spans, key=lambda span: span[1].ts_s)[-1:]:
        needed, given = shortfall(start, end)
        if needed > MOST_EXPLAINED * given:
            if revolutions := float(history.usage(start.ts_s, end.ts_s).revolutions.sum()):
                return Unexplained(per_revolution=(needed - given) / revolutions)
            return Unexplained(per_s=(needed - given) / (end.ts_s - start.ts_s))
    return EXPLAINED
