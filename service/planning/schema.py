"""The plan as the API carries it. A date is a day in the plant's time zone; a time is UTC."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, Field

from ...models.history import Measure
from ...models.planning.deadlines import InspectionRule
from ...models.planning.stops import JobKind
from ...models.prognosis import MechanismKind
from ..forecast.schema import Due, LastInspection, Note, SignalOutlook


class PinView(BaseModel):
    date: dt.date
    author: str
    note: str
    ts: dt.datetime = Field(description="When it was pinned.")


class NextWindow(BaseModel):
    """The first window that is long enough, after a job that none reaches."""

    date: dt.date
    name: str
    risk: float


class ConfirmingReading(BaseModel):
    """What a provisional replacement waits for. It is a guide: the new forecast decides."""

    date: dt.date = Field(description="Of the inspection that is likeliest to settle it.")
    measure: Measure
    comparison: Literal["over", "under"]
    value_mm: float


Confirmation = Literal["awaited", "confirmed", "not-confirmed"]


class ReleaseView(BaseModel):
    assignee: str
    work_order: str = Field(description="The plant's own number.")
    author: str
    ts: dt.datetime = Field(description="When it was released.")
    confirmation: Confirmation | None = Field(
        None, description="If it was released as provisional, what the readings since have said."
    )


class Job(BaseModel):
    id: str = Field(description="The same however the date moves; recording the work ends it.")
    asset: str
    part: str = Field(description="The position; for a round, the one that sets the date.")
    positions: list[str]
    kind: JobKind
    title: str
    date: dt.date = Field(description="When the work is planned.")
    ts: dt.datetime = Field(description="When that day begins.")
    due: dt.date | None = Field(description="Inspect by, or replace by.")
    rule: InspectionRule | None = Field(description="What sets an inspection's due date.")
    mechanism: MechanismKind
    reason: str
    risk: float = Field(description="Chance, 0 to 1, that the part is past its limit by `date`.")
    overdue: bool = Field(description="The due date or the pinned date has passed.")
    days_early: int = Field(description="From `date` to `due`; negative if it is later than due.")
    life_given_up_pct: float = Field(description="Of the life, or interval, up to `due`.")
    duration_h: float = Field(description="The job alone, without the stop around it.")
    stop: str
    no_window: bool = Field(description="The asset has windows, and none reaches this job in time.")
    next_window: NextWindow | None
    order_by: dt.date | None = Field(description="The earliest among its spares.")
    pin: PinView | None
    outdated: str | None = Field(None, description="As its asset's `outdated`.")
    provisional: bool = Field(False, description="A coming inspection will confirm or move it.")
    chance_needed: float = Field(1.0, description="That it is needed by `date`, 0 to 1.")
    confirm: ConfirmingReading | None = None
    spares_by: dt.date | None = Field(
        None, description="If provisional, the first stop at which it may well be needed."
    )
    release: ReleaseView | None = Field(None, description="A released job keeps its date.")
    review: str | None = Field(None, description="Why a released job needs a second look.")
    due_text: str | None = Field(None, description="`due`, as exactly as it is known.")
    reaches_limit: Due | None = Field(
        None, description="For a replacement, the forecast's `due` of that part and `mechanism`."
    )
    assumes: list[str] = Field([], description="As that part's in the forecast.")


class NextWork(BaseModel):
    """A round, or the replacements of one stop together."""

    kind: JobKind
    title: str
    date: dt.date = Field(description="When the work is planned.")
    stop: str
    overdue: bool
    provisional: bool
    pinned: bool
    released: bool
    review: bool = Field(description="A released job among them needs a second look.")
    assumes: list[str]


class AlternativeView(BaseModel):
    """A course of action. Its costs are expected hours of downtime, to compare within one stop."""

    kind: JobKind = Field(description="Its first step.")
    date: dt.date
    chosen: bool
    allowed: bool = Field(description="False if it breaks a risk cap or an inspection deadline.")
    cost_h: float = Field(description="The sum of the next three.")
    work_h: float = Field(description="Stops and parts.")
    harm_h: float = Field(description="Of passing a limit, times its chance.")
    life_given_up_h: float
    cost: float | None = Field(description="In the plant's currency, if downtime has a price.")
    risk: float = Field(description="That a limit is passed before the part is replaced or seen.")
    text: str


class Stop(BaseModel):
    id: str
    asset: str
    date: dt.date
    ts: dt.datetime
    window: str | None = Field(description="The name of the outage window that it fits into.")
    jobs: list[str]
    duration_h: float
    downtime_saved_h: float = Field(description="Against a stop for each job on its due date.")
    life_given_up_h: float = Field(description="The life given up, priced as later downtime.")
    risk: float = Field(description="The highest among its jobs.")
    provisional: bool = Field(False, description="All of its replacements are.")
    alternatives: list[AlternativeView] = Field([], description="The chosen one first.")


class Order(BaseModel):
    """One kind of spare for one stop."""

    asset: str
    spare: str
    stop: str
    jobs: list[str]
    quantity: int
    to_order: int = Field(description="What neither the stock nor a placed order covers.")
    lead_time_days: int
    needed: dt.date
    order_by: dt.date | None = Field(description="Null if there is nothing to order.")
    late: bool = Field(description="Ordered today, it would arrive after the stop.")
    spare_id: str = Field("", description="As in `/spares`.")
    provisional: bool = False
    chance_needed: float = Field(1.0, description="That the stop takes place by `needed`.")
    on_order: int = Field(0, description="What placed orders cover.")
    arrives: dt.date | None = Field(None, description="When the last of those is expected.")


class NextOrder(BaseModel):
    """The first spare that an asset's jobs need and nobody has ordered."""

    spare: str
    to_order: int
    order_by: dt.date
    late: bool = Field(description="Ordered today, it would arrive after the stop.")
    provisional: bool = Field(description="All of it is for provisional jobs.")
    provisional_to_order: int = Field(0, description="How much of `to_order` is for such jobs.")
    other_spares: int = Field(0, description="Kinds of spare that are to be ordered with it.")


class PartPlan(BaseModel):
    """One position, with all its mechanisms together."""

    position: str
    mechanism: MechanismKind = Field(description="The one that governs.")
    inspect_by: dt.date | None = Field(description="Null if not measurable, or replaced first.")
    rule: InspectionRule | None
    replace_by: dt.date | None = Field(
        description="When its risk budget is spent if nobody looks again. Null beyond the "
        "forecast's horizon, or on an assumed life."
    )


class Checkpoint(BaseModel):
    """One line of the inspection sheet."""

    position: str
    measure: Measure
    last: LastInspection | None
    warn_mm: float | None
    limit_mm: float | None


class WindowView(BaseModel):
    name: str
    date: dt.date
    last_date: dt.date
    length_h: float


class AssetOutline(BaseModel):
    asset: str
    name: str
    forecast_made: dt.datetime
    outdated: str | None = Field(
        None, description="Set while the forecast fails: why, and which one the plan rests on."
    )
    out_of_service: bool
    next_inspection: dt.date | None = Field(description="The planned date of the round.")
    next_replacement: dt.date | None = Field(description="The planned date of the first.")
    next_work: list[NextWork] = Field(
        [], description="The next round and the next replacements, in the order of doing."
    )
    next_order: NextOrder | None = None
    trends: list[SignalOutlook] = Field(
        [], description="Signals on their way to a limit. No job is planned for them."
    )
    parts: list[PartPlan]
    checkpoints: list[Checkpoint]
    windows: list[WindowView] = Field(description="The next 24 within the horizon, and any in use.")
    assumptions: list[Note]


class AssetPlan(AssetOutline):
    jobs: list[Job]
    stops: list[Stop]


class Missing(BaseModel):
    asset: str
    reason: str


class Plan(BaseModel):
    """Jobs, stops and orders are in order of date."""

    made: dt.datetime
    today: dt.date
    timezone: str
    units: Literal["metric", "us"]
    simulated: bool
    currency: str = ""
    downtime_saved_h: float
    jobs: list[Job]
    stops: list[Stop]
    orders: list[Order]
    assets: list[AssetOutline]
    missing: list[Missing] = Field(description="Assets left out: no forecast gives them a plan.")
