"""How a measure runs from new to its limit, and how far a gauge's scatter can move a reading."""

from dataclasses import dataclass

from ..degradation.steps_back import SCATTERS_APART
from ..history import Inspection, Measure
from ..machine import Machine
from ..mechanisms.crack import Crack
from ..mechanisms.wear import Wear

# Our choice, not from a source. The smallest slip is a factor of ten, and the part may have worn to
# twice its size since.
SLIP_RATIO = 5.0
# Our choice, not from a source. A new part is fitted within this factor of its drawing.
_NEW_RATIO = 1.5
# Our choice, not from a source. Nothing keeps running at this many times its limit.
_BEYOND_BELIEF_RATIO = 2.0
# Our choice, not from a source. Biofilm is judged by eye or with a rule; above this the media would
# be solid.
_BIOFILM_SCATTER_M = 0.2e-3
_BIOFILM_LIMIT_M = 15e-3


@dataclass(frozen=True)
class Scale:
    """Sizes may rise to the limit, as a gap does, or fall to it, as a thickness does.

    A measure that `recedes`, like biofilm, may really go back without a new part. One that
    `accelerates`, like a crack, may really outrun its trend.
    """

    new_m: float
    limit_m: float
    scatter_m: float
    recedes: bool = False
    accelerates: bool = False

    @property
    def allowance_m(self) -> float:
        return abs(self.limit_m - self.new_m)

    @property
    def tolerance_m(self) -> float:
        return SCATTERS_APART * self.scatter_m

    def worn_m(self, size_m: float) -> float:
        """How far a size lies from new, towards the limit."""
        return size_m - self.new_m if self.limit_m > self.new_m else self.new_m - size_m

    def wear_m(self, reading: Inspection) -> float:
        return 0.0 if reading.below_detection else self.worn_m(reading.value_m)

    def times_on(self, size_m: float, from_m: float) -> float:
        """By what factor a size lies towards the limit from another; below 1, back towards new."""
        ratio = max(size_m, 1e-9) / max(from_m, 1e-9)
        return ratio if self.limit_m > self.new_m else 1 / ratio

    def steps_back(self, earlier: Inspection, later: Inspection) -> bool:
        """Whether one part cannot have given these two readings in this order."""
        if earlier.below_detection:
            return False
        if later.below_detection:
            return earlier.has_size
        # The nearest ends of two ranges.
        before_m = min(earlier.low_m, earlier.high_m, key=self.worn_m)
        after_m = max(later.low_m, later.high_m, key=self.worn_m)
        back_m = self.worn_m(before_m) - self.worn_m(after_m)
        by_a_slip = self.times_on(before_m, after_m) >= SLIP_RATIO and back_m > 2 * self.scatter_m
        if self.recedes:
            # Zero is stripped media, which no slip of a unit or a decimal point gives.
            return by_a_slip and after_m > 0
        if self.accelerates:
            # Long cracks are sized less exactly than `scatter_m` says, and short ones more.
            halved = back_m >= after_m and back_m > 3 * self.scatter_m
            return by_a_slip or halved or back_m > max(self.tolerance_m, 0.15 * before_m)
        return by_a_slip or back_m > self.tolerance_m

    def leaves_limit(self, earlier: Inspection, later: Inspection) -> bool:
        """Whether a part that was measured at its limit now reads within it, by however little."""
        reached_m = self.allowance_m - 1e-12
        later_m = max(self.worn_m(later.low_m), self.worn_m(later.high_m))
        return not self.recedes and self.wear_m(earlier) >= reached_m > later_m

    def looks_new(self, reading: Inspection) -> bool:
        if self.accelerates:
            return not reading.has_size
        return self.wear_m(reading) <= self.tolerance_m and not self.better_than_new(reading)

    def better_than_new(self, reading: Inspection) -> bool:
        if not self.new_m or reading.below_detection:
            return False
        size_m = max(reading.low_m, reading.high_m, key=self.worn_m)
        beyond_m = -self.worn_m(size_m)
        return beyond_m > self.tolerance_m or self.times_on(self.new_m, size_m) > _NEW_RATIO

    def beyond_belief(self, reading: Inspection) -> bool:
        ratio = self.times_on(reading.value_m, self.limit_m)
        if self.limit_m < self.new_m:
            # A thickness falls no further than to nothing, so a thin limit is soon halved.
            past_m = self.limit_m - reading.value_m
            return (ratio >= _BEYOND_BELIEF_RATIO and past_m > self.tolerance_m) or (
                past_m >= _BEYOND_BELIEF_RATIO * self.allowance_m
            )
        return not reading.below_detection and ratio >= _BEYOND_BELIEF_RATIO


def scales_of(machine: Machine) -> dict[tuple[str, Measure], Scale]:
    """The scale of each position and measure that can be inspected."""
    scales = {}
    for measure, positions in machine.inspected.items():
        for position in positions:
            if scale := _scale(machine, position, measure):
                scales[position, measure] = scale
    return scales


def _scale(machine: Machine, position: str, measure: Measure) -> Scale | None:
    if measure == "biofilm":
        return Scale(0.0, _BIOFILM_LIMIT_M, _BIOFILM_SCATTER_M, recedes=True)
    for mechanism in (m for m in machine.mechanisms if position in m.positions):
        if isinstance(mechanism, Crack) and measure == "crack":
            return Scale(0.0, mechanism.limit_m, mechanism.sizing_error_m, accelerates=True)
        if isinstance(mechanism, Wear) and measure == mechanism.measure:
            return Scale(mechanism.initial_m, mechanism.limit_m, mechanism.scatter_m)
    return None
