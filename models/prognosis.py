"""What every failure mechanism answers: how long each part has left, and on what grounds."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, Self

import numpy as np

from .arrays import Floats
from .history import Duty, History, Measure

DRAWS = 1000
HORIZON_YEARS = 50
HORIZON_DAYS = HORIZON_YEARS * 365.25

MechanismKind = Literal["wear", "fatigue", "crack", "bearing"]
RestsOn = Literal[
    "measured", "siblings", "calculated", "assumed", "missing-keys", "too-few-readings"
]
# A date that rests on these asks for a measurement. It raises no alarm, and orders nothing.
UNMEASURED: tuple[RestsOn, ...] = ("assumed", "siblings")
# A part that rests on these has no date at all.
UNDATED: tuple[RestsOn, ...] = ("missing-keys", "too-few-readings")
UsageUnit = Literal["m3", "t", "h", "days", "revolutions", "cycles"]


class Interval(NamedTuple):
    p05: float
    p50: float
    p95: float

    @classmethod
    def of(cls, draws: Floats) -> "Interval":
        """Quantiles by rank, so that infinite draws ("never") stay infinite and never NaN."""
        ranks = (np.array([0.05, 0.5, 0.95]) * len(draws)).astype(int)
        return cls(*np.sort(draws)[ranks].tolist())


class Caveat(NamedTuple):
    """Something that a reader must see beside a result. It is metric, and keys are in backticks."""

    kind: Literal["assumed", "estimated", "out-of-range"]
    text: str


@dataclass(frozen=True, eq=False)
class Outlook:
    """One part under one mechanism. Arrays hold `DRAWS` seeded draws, joint across a mechanism.

    `remaining_days` is zero where the limit is already passed and infinite where it never is.
    `condition`, `limit`, `warn` and `band` are metres of `measure`, or, where that is None, the
    fraction of life used (limit 1). `band` runs from the start of this life to past the due date.
    `usage_per_day` is in `usage_unit`, and proportional to the rate of damage under the duty.
    A part that `needs` keys of the plant file has no forecast, nor has one that is `undated` for
    want of readings. `siblings` are the positions whose readings were fitted together, and
    `learned_from` the other machines whose readings joined them. An `inferred` position belongs to
    a part of the plant's own, and has never had its wear measured. `basis` has the formula, whose
    `symbols` are explained, and `in_words` says the same without one. All three are metric.
    """

    part: str
    position: str
    mechanism: MechanismKind
    life_start_s: float
    remaining_days: Floats
    usage_per_day: Floats
    usage_unit: UsageUnit
    measure: Measure | None
    condition: Interval
    limit: float
    warn: float | None = None
    band: tuple[tuple[float, Interval], ...] = ()
    basis: tuple[str, ...] = ()
    caveats: tuple[Caveat, ...] = ()
    needs: tuple[str, ...] = ()
    undated: bool = False
    siblings: tuple[str, ...] = ()
    learned_from: tuple[str, ...] = ()
    inferred: bool = False
    in_words: tuple[str, ...] = ()
    symbols: str = ""


class Measured(NamedTuple):
    """What inspectors measure of a mechanism, and the sizes at which to warn and to alarm."""

    name: str
    measure: Measure
    positions: tuple[str, ...]
    warn_m: float
    alarm_m: float


class Mechanism(Protocol):
    """One that inspections measure also has the property `measured`."""

    @property
    def positions(self) -> tuple[str, ...]:
        """The names that inspections and replacements use for this mechanism's parts."""

    def outlooks(
        self, history: History, duty: Duty, successor: Self | None = None
    ) -> list[Outlook]:
        """One outlook a position: the past from `history`, the future at `duty`.

        For a what-if, `successor` is this mechanism in the changed machine, and governs the future.
        """
