"""A machine: a drive, the loads that follow from a reading, and the ways its parts fail."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from .arrays import Floats, Numeric
from .drive import Drive, Undriven
from .history import Measure, Total
from .prognosis import Caveat, Measured, Mechanism

FigureUnit = Literal["mpa", "kn", "nm", "knm", "m_s", "l_m2_d", "mm", "ratio"]
# What one of each published unit is in SI.
SI_PER_UNIT: dict[FigureUnit, float] = {
    "mpa": 1e6, "kn": 1e3, "nm": 1.0, "knm": 1e3, "m_s": 1.0, "l_m2_d": 1e-3 / 86_400,
    "mm": 1e-3, "ratio": 1.0,
}  # fmt: skip


class Loads(NamedTuple):
    """Floats, or arrays of one length. NaN is "not measured": the design value serves."""

    torque_nm: Numeric
    speed_rad_s: Numeric
    flow_m3_s: Numeric = math.nan
    load_n: Numeric = math.nan
    pressure_pa: Numeric = math.nan
    biofilm_m: Numeric = math.nan

    @classmethod
    def from_signals(
        cls,
        torque_nm: Numeric,
        speed_rad_s: Numeric,
        held: Mapping[str, Numeric],
        biofilm_m: Numeric = math.nan,
    ) -> "Loads":
        """With flow, load and pressure from signals by payload key."""
        loads = (
            torque_nm,
            speed_rad_s,
            held.get("flow_m3h", math.nan) / 3600,
            held.get("load_kn", math.nan) * 1e3,
            held.get("pressure_mpa", math.nan) * 1e6,
            biofilm_m,
        )
        # In half the time of `cls(…)`; every live reading passes here.
        return tuple.__new__(cls, loads)


def measured_or(measured: Numeric, otherwise: Numeric) -> Numeric:
    """`measured` where it is known; quick on floats, because every live reading passes here."""
    if isinstance(measured, float):
        return otherwise if measured != measured else measured
    return np.where(np.isnan(measured), otherwise, measured)


def credible(measured: Numeric, least: Numeric) -> Numeric:
    """`measured`, but NaN where it is under the least that a working sensor could show."""
    if isinstance(measured, float) and isinstance(least, float):
        return math.nan if measured < least else measured
    return np.where(measured < least, np.nan, measured)


@dataclass(frozen=True)
class Figure:
    """A derived signal: a stress, a force, a rim speed. `allowable` is SI.

    One that does not `alarm` is shown against its allowable only, like a worst case that the
    signals cannot tell from the normal one. One that `needs` keys of the plant file rests on
    another machine's dimensions: it has no allowable, and its value is not this machine's.
    """

    name: str
    label: str
    unit: FigureUnit
    formula: str
    allowable: float | None = None
    alarm: bool = True
    needs: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """Its name in JSON, rules and InfluxDB, such as `shaft_shear_mpa`."""
        return f"{self.name}_{self.unit}"

    def lacking(self, keys: tuple[str, ...]) -> "Figure":
        """This figure where nobody gave those keys; itself if there are none."""
        return replace(self, allowable=None, alarm=False, needs=keys) if keys else self


def _no_caveats(loads: Loads) -> Sequence[Caveat]:
    return ()


@dataclass(frozen=True, eq=False)
class Machine:
    """`evaluate` gives the SI value of each of `figures`, in order, in plain arithmetic.

    `inspected` lists the positions at which each measure can be taken; those of the mechanisms are
    added to it. `caveats` names the inputs of one reading that are assumed or outside a model's
    range. `stop_shock` is the figure for a dead stop, with its stress in Pa for each rad/s lost.
    """

    drive: Drive
    figures: tuple[Figure, ...]
    evaluate: Callable[[Loads], Sequence[Numeric]]
    mechanisms: tuple[Mechanism, ...]
    inspected: Mapping[Measure, tuple[str, ...]] = field(default_factory=dict)
    caveats: Callable[[Loads], Sequence[Caveat]] = _no_caveats
    stop_shock: tuple[Figure, float] | None = None

    def __post_init__(self) -> None:
        inspected: dict[Measure, tuple[str, ...]] = {}
        of_mechanisms = [(part.measure, part.positions) for part in self.measured]
        for measure, positions in [*of_mechanisms, *self.inspected.items()]:
            inspected[measure] = tuple(dict.fromkeys(inspected.get(measure, ()) + positions))
        object.__setattr__(self, "inspected", inspected)

    @property
    def measured(self) -> list[Measured]:
        """The mechanisms that inspections measure."""
        return [part for m in self.mechanisms if (part := getattr(m, "measured", None))]

    @property
    def totals(self) -> list[Total]:
        """The running totals that are worth noting at an inspection."""
        return list(dict.fromkeys(t for m in self.mechanisms for t in getattr(m, "totals", ())[:1]))

    @property
    def driven(self) -> bool:
        """Without a drive there is no power, speed or torque to show or to judge."""
        return not isinstance(self.drive, Undriven)

    @property
    def positions(self) -> tuple[str, ...]:
        """Every position that can be replaced."""
        return tuple(dict.fromkeys(p for m in self.mechanisms for p in m.positions))

    @property
    def alarming(self) -> list[tuple[int, float]]:
        """The place of each figure that counts in `stress_pct`, and its percent for one SI unit."""
        return [
            (i, 100 / f.allowable) for i, f in enumerate(self.figures) if f.allowable and f.alarm
        ]

    @cached_property
    def limited(self) -> list[tuple[int, float]]:
        """As `alarming`, but of every figure that has an allowable, watched by an alarm or not."""
        return [(i, 100 / f.allowable) for i, f in enumerate(self.figures) if f.allowable]

    def worst_figure(self, loads: Loads) -> tuple[Figure, float] | None:
        """For one reading, the figure that uses most of its allowable, and how much in percent."""
        values = self.evaluate(loads)
        shares = [(float(values[i]) * pct_per_si, i) for i, pct_per_si in self.limited]
        known = [(pct, i) for pct, i in shares if not math.isnan(pct)]
        if not known:
            return None
        pct, place = max(known)
        return self.figures[place], pct

    def published(self, loads: Loads) -> dict[str, Floats]:
        """Each figure by its key, in the key's unit."""
        values = zip(self.figures, self.evaluate(loads), strict=True)
        return {figure.key: value / SI_PER_UNIT[figure.unit] for figure, value in values}
