"""A forecast as the API, MQTT and the store carry it. A null lies beyond the horizon."""

import math
from datetime import datetime
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, Field

from ...config.alarms import Severity
from ...models.history import DAY_S, DutyBasis, Measure
from ...models.planning.life import RemainingLife
from ...models.prognosis import (
    HORIZON_DAYS,
    HORIZON_YEARS,
    UNMEASURED,
    Caveat,
    Interval,
    MechanismKind,
    RestsOn,
)
from ..display import restated
from ..times import from_s
from ..wording.settings import assumed_in_words

PERCENTS = np.arange(1, 100)


def rounded(value: float, digits: int = 6) -> float | None:
    """Significant digits, and None for what JSON cannot carry."""
    return float(f"{value:.{digits}g}") if math.isfinite(value) else None


class Quantiles(BaseModel):
    p05: float | None
    p50: float | None
    p95: float | None

    @classmethod
    def of(cls, interval: Interval, scale: float = 1.0) -> Self:
        p05, p50, p95 = (rounded(value * scale) for value in interval)
        return cls(p05=p05, p50=p50, p95=p95)


class Due(BaseModel):
    p05: datetime | None
    p50: datetime | None
    p95: datetime | None

    @classmethod
    def of(cls, now_s: float, remaining_days: Interval) -> Self:
        p05, p50, p95 = (
            from_s(int(now_s + days * DAY_S)) if days <= HORIZON_DAYS else None
            for days in remaining_days
        )
        return cls(p05=p05, p50=p50, p95=p95)


class Note(BaseModel):
    kind: Literal["assumed", "estimated", "out-of-range"]
    text: str = Field(description="In the plant's units. Keys of the plant file are in backticks.")
    words: str | None = Field(None, description="Where `text` only lists keys, what they mean.")

    @classmethod
    def of(cls, caveat: Caveat, units: str = "metric") -> Self:
        words = assumed_in_words(caveat.text, units)
        return cls(kind=caveat.kind, text=restated(caveat.text, units), words=words)


class BandPoint(Quantiles):
    ts: datetime


class LastInspection(BaseModel):
    ts: datetime
    value_mm: float
    range_mm: tuple[float, float] | None = Field(
        None, description="The ends of a reading given as a range; `value_mm` is their middle."
    )
    below_detection: bool
    fitted_mm: float | None = Field(None, description="The size that day, by all the readings.")


class OddReading(BaseModel):
    """A reading at odds with the rest, which put the size that day at `fitted_mm`."""

    ts: datetime
    value_mm: float
    fitted_mm: float


class Life(BaseModel):
    """When a limit is reached."""

    due: Due
    remaining_days: Quantiles
    remaining_days_percentiles: list[float | None] = Field(description="The 1st to the 99th.")
    chance_by: float | None = Field(None, description="Of passing the limit by the date asked for.")

    def remaining(self, made_day: float = 0.0) -> RemainingLife:
        """The percentiles as a distribution, with the forecast made on that day number."""
        days = [math.inf if day is None else day for day in self.remaining_days_percentiles]
        return RemainingLife(made_day, np.array(days))


class Component(Life):
    """One part under one mechanism. Its band is in mm, or without a measure in % of life used."""

    id: str = Field(description="A key for programs.")
    position: str = Field(description="The part's name, wherever people read it.")
    mechanism: MechanismKind
    life_start: datetime
    remaining_usage: Quantiles
    usage_unit: str
    measure: Measure | None
    condition_mm: Quantiles | None
    warn_mm: float | None
    limit_mm: float | None
    life_used_pct: Quantiles | None
    last_inspection: LastInspection | None
    odd_reading: OddReading | None = None
    band: list[BandPoint]
    basis: list[str] = Field(description="The formula, and its inputs.")
    symbols: str = Field("", description="What the symbols in `basis` stand for.")
    basis_in_words: list[str] = Field([], description="The same without a formula.")
    caveats: list[Note]
    rests_on: RestsOn = Field(
        "calculated",
        description="`measured`: fitted to inspections. `calculated`: from dimensions and usage. "
        "`siblings`: fitted to those of other machines alone. "
        "`assumed`: an assumed life or flaw alone. `missing-keys`: no forecast; see `needs`. "
        "`too-few-readings`: no forecast until it is measured.",
    )
    needs: list[str] = Field([], description="Keys to give before this part has a forecast.")
    learned_from: list[str] = Field([], description="The siblings whose readings were fitted too.")
    assumes: list[str] = Field(
        [], description="What its dates rest on besides its own readings, in a few words each."
    )
    # Alarms change while a forecast stands, so these are filled in when it is asked for.
    level: Severity | None = Field(None, description="The colour of its size or its life used.")
    life_level: Severity | None = Field(
        None,
        description="Of an alarm on its remaining life; critical once it is known to be spent.",
    )

    @property
    def unmeasured(self) -> bool:
        return self.rests_on in UNMEASURED


class First(Life):
    """The first of several parts to reach its limit, and the part likeliest to be it."""

    id: str
    position: str | None = Field(None, description="That part's name.")
    mechanism: MechanismKind


class FutureDuty(BaseModel):
    basis: DutyBasis = Field(description="`design` is assumed: the ledger covers under a week.")
    hours_per_day: float
    speed_rpm: float | None
    throughput_m3_per_day: float | None
    standing_since: datetime | None = Field(
        None, description="The first idle day of a standstill. This duty is then the usual one."
    )
    lost_signals: list[str] = Field([], description="Lately dead, stuck at zero or contradicted.")


class SignalOutlook(BaseModel):
    """A declared signal since its last overhaul, while running. Values are in `unit`."""

    signal: str
    label: str
    unit: str
    overhauled: datetime | None = None
    last_reading: datetime | None = None
    level: float | None = Field(None, description="Lately, with brief swings left out.")
    state: Literal["learning", "steady", "rising"] | None = Field(
        None, description="Against its baseline; null without one."
    )
    baseline: float | None = None
    rise_pct: float | None = None
    rising_since: datetime | None = None
    limit: float | None = None
    verdict: Literal["too few readings", "no trend", "trend", "at limit"] | None = Field(
        None, description="Against its limit; null without one. `no trend` promises nothing."
    )
    rate_per_day: float | None = None
    due: Due | None = None
    remaining_days: Quantiles | None = None


class Forecast(BaseModel):
    asset: str
    made: datetime
    simulated: bool
    horizon_years: int = HORIZON_YEARS
    duty: FutureDuty
    first: First | None = Field(
        description="Over all parts but those left out; its mechanism is the one that governs. "
        "Null with no parts."
    )
    left_out_of_first: list[str] = Field(
        [], description="Never measured, and another position of the same part stands for them."
    )
    first_of_all: First | None = Field(
        None, description="With those left out counted too; null where none is."
    )
    first_by_mechanism: list[First]
    components: list[Component]
    power_residual_pct: float | None = Field(description="Lasting excess over expected power.")
    assumptions: list[Note]
    signals: list[SignalOutlook] = Field([], description="Those with a baseline or a limit.")


class Headline(BaseModel):
    """The part that governs, for lists of assets."""

    made: datetime
    id: str | None = Field(description="Null for a machine with no parts.")
    position: str | None = Field(None, description="That part's name.")
    mechanism: MechanismKind | None
    due: Due
    rests_on: RestsOn = "calculated"
    assumes: list[str] = Field([], description="As that part's.")
    standing_since: datetime | None = None
    left_out: int = Field(0, description="Never-measured positions that `due` does not count.")
    signal: SignalOutlook | None = Field(
        None, description="One that trends to its limit before any part is due."
    )
    trend: SignalOutlook | None = Field(
        None, description="The first signal that trends to its limit, however late. It has no job."
    )

    @property
    def earliest(self) -> datetime | None:
        """The sooner 5 % date, of the parts and of the signal."""
        dues = (self.due, self.signal.due if self.signal else None)
        return min((due.p05 for due in dues if due and due.p05), default=None)

    @classmethod
    def of(cls, forecast: Forecast) -> Self:
        signal, trend = _signal_due_first(forecast), _first_trend(forecast)
        if (first := forecast.first) is None:
            undated = Due(p05=None, p50=None, p95=None)
            return cls(
                made=forecast.made, id=None, mechanism=None, due=undated, signal=signal, trend=trend
            )
        part = next(part for part in forecast.components if part.id == first.id)
        return cls(
            made=forecast.made,
            id=first.id,
            position=part.position,
            mechanism=first.mechanism,
            due=first.due,
            rests_on=part.rests_on,
            assumes=part.assumes,
            standing_since=forecast.duty.standing_since,
            left_out=len(forecast.left_out_of_first),
            signal=signal,
            trend=trend,
        )


def trends(forecast: Forecast) -> list[SignalOutlook]:
    """The signals that are on their way to a limit, by the early end of their dates."""
    dated = [(s.due.p05, s) for s in forecast.signals if s.due and s.due.p05]
    return [signal for _, signal in sorted(dated, key=lambda each: each[0])]


def _first_trend(forecast: Forecast) -> SignalOutlook | None:
    return next(iter(trends(forecast)), None)


def _signal_due_first(forecast: Forecast) -> SignalOutlook | None:
    def days(life: First | SignalOutlook | None) -> float:
        median = life.remaining_days.p50 if life and life.remaining_days else None
        return math.inf if median is None else median

    sooner = (signal for signal in forecast.signals if days(signal) < days(forecast.first))
    return min(sooner, key=days, default=None)


class PastComponent(BaseModel):
    id: str
    mechanism: MechanismKind
    due: Due


class PastForecast(BaseModel):
    """`replayed` marks one worked out afterwards from what was known then."""

    made: datetime
    replayed: bool = False
    first: PastComponent | None
    components: list[PastComponent]

    @classmethod
    def of(cls, forecast: Forecast, *, replayed: bool = False) -> Self:
        if forecast.first is None:
            return cls(made=forecast.made, replayed=replayed, first=None, components=[])
        parts: list[First | Component] = [forecast.first, *forecast.components]
        first, *rest = (PastComponent(id=p.id, mechanism=p.mechanism, due=p.due) for p in parts)
        return cls(made=forecast.made, replayed=replayed, first=first, components=rest)
