"""An asset as the API shows it: in a list, and in full."""

from datetime import date, datetime, tzinfo

from pydantic import BaseModel, ConfigDict, Field

from ...config.alarms import Severity
from ...config.plant import Asset
from ...ingest.native_records import position_groups
from ...models.history import Measure, Total
from ...models.machine import SI_PER_UNIT, FigureUnit
from ..alarms.alarm import Alarm, HiddenAlarm
from ..forecast.schema import Headline, Note, rounded
from ..monitoring.levels import first_life_level, live_levels
from ..monitoring.live import LiveAsset, RunState
from ..planning.next_action import NextAction, PartWork
from ..runtime.service import Service
from ..times import from_ms
from ..wording.figures import figure_words


class WorstFigure(BaseModel):
    """Of all the figures that have an allowable, the one that uses most of it."""

    key: str
    label: str
    pct: float | None = Field(description="Of its allowable. Null is too large to write down.")
    alarm: bool = Field(description="Whether it counts in `stress_pct`, and so in that alarm.")


class LiveSummary(BaseModel):
    """Null is a signal that is not measured, or has been silent past its hold time."""

    ts: datetime
    stale: bool = Field(description="No reading within the asset's hold time.")
    state: RunState
    power_kw: float | None
    speed_rpm: float | None
    torque_nm: float | None
    stress_pct: float | None = Field(
        description="The highest stress that the stress alarm watches, in % of its allowable."
    )
    worst_figure: WorstFigure | None = None


class Live(LiveSummary):
    """Also carries each other signal held, and each of the asset's `figures` by its key."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float | None] = Field(init=False)

    stress_mpa: float | None = Field(description="The stress that `stress_pct` is of.")
    caveats: list[Note]


class OutOfService(BaseModel):
    author: str
    reason: str
    since: datetime | None = None
    hides: list[HiddenAlarm] = Field(default_factory=list, description="What would be in alarm.")


class AssetSummary(BaseModel):
    id: str
    name: str
    type: str
    title: str
    simulated: bool
    telemetry: bool = Field(description="False for an asset that is only inspected.")
    driven: bool = Field(description="False for one with no drive, and so no power or speed.")
    out_of_service: OutOfService | None
    live: LiveSummary | None
    alarms: int = Field(description="How many need attention.")
    unacknowledged: int
    severity: Severity | None = Field(description="Of the worst active alarm that is not shelved.")
    shelved: int = Field(description="How many more are shelved.")
    severity_with_shelved: Severity | None = Field(description="Of the worst active alarm of all.")
    levels: dict[str, Severity] = Field(
        description="The colour of each live signal and figure that is not calm, by its key."
    )
    life_level: Severity | None = Field(description="The worst `life_level` of its parts.")
    forecast: Headline | None
    next_action: NextAction = Field(description="From the plan, as it was last worked out.")


class FigureView(BaseModel):
    key: str
    label: str
    unit: FigureUnit
    meaning: str = Field("", description="What it is, in words.")
    formula: str
    symbols: str = Field("", description="What the formula's symbols stand for.")
    inputs: list[str] = Field(
        [], description="The plant file's values in it, in the plant's units."
    )
    allowable: float | None = Field(description="In the figure's unit.")
    alarm: bool
    needs: list[str] = Field(description="Keys to give before this figure has a value.")


class RuleView(BaseModel):
    rule: str
    signal: str
    high: bool
    warning: float | None
    critical: float | None
    deadband: float
    on_delay_s: float
    action: str
    positions: list[str] = Field(description="Those that it judges; empty for all.")


class SignalView(BaseModel):
    key: str
    label: str
    unit: str


class AssetDetail(AssetSummary):
    live: Live | None
    figures: list[FigureView]
    signals: list[SignalView] = Field(description="Those that the plant file declares for it.")
    alarmed_signals: list[SignalView] = Field(
        description="The other payload keys that it has an alarm rule on, such as a flow."
    )
    rules: list[RuleView]
    positions: list[str] = Field(description="Those that can be replaced.")
    position_groups: dict[str, list[str]] = Field(description="Names for all parts of a kind.")
    inspected: dict[Measure, list[str]]
    totals: list[Total] = Field(description="The running totals worth noting at an inspection.")
    assumptions: list[Note]
    planned: list[PartWork] = Field(description="Each position that has a job in the plan.")


def summaries(service: Service, assets: list[Asset]) -> list[AssetSummary]:
    """Most urgent first: by alarm, then by the next job or the earliest that a limit is reached."""
    headlines = service.site.journal.forecasts.headlines()
    alarms = service.board.open_alarms_by_asset()
    listed = [_summary(service, a, alarms.get(a.id, []), headlines.get(a.id)) for a in assets]
    return sorted(listed, key=lambda asset: _urgency(asset, service.site.plant.zone))


def detail(service: Service, asset: Asset) -> AssetDetail:
    (summary,) = summaries(service, [asset])
    units = service.site.plant.config.units
    with service.monitor.lock:
        live = _live(service.monitor.live[asset.id], service.site.now_ms(), units)
    machine, words = asset.machine, figure_words(asset, units)
    undeclared = {rule.signal for rule in asset.rules} - asset.config.signals.keys()
    return AssetDetail(
        **dict(summary) | {"live": live},
        figures=[
            FigureView(
                key=figure.key,
                label=figure.label,
                unit=figure.unit,
                formula=figure.formula,
                **words[figure.key]._asdict(),
                allowable=figure.allowable and rounded(figure.allowable / SI_PER_UNIT[figure.unit]),
                alarm=figure.alarm,
                needs=list(figure.needs),
            )
            for figure in machine.figures
        ],
        signals=[
            SignalView(key=key, **asset.signals[key]._asdict()) for key in asset.config.signals
        ],
        alarmed_signals=[
            SignalView(key=key, **signal._asdict())
            for key, signal in asset.signals.items()
            if key in undeclared
        ],
        rules=[RuleView.model_validate({"rule": rule.name, **vars(rule)}) for rule in asset.rules],
        positions=list(machine.positions or asset.replaceable),
        position_groups={name: list(group) for name, group in position_groups(asset).items()},
        inspected={measure: list(places) for measure, places in machine.inspected.items()},
        totals=machine.totals,
        assumptions=[Note.of(caveat, units) for caveat in asset.config.assumptions()],
        planned=service.plans.work_by_part(asset.id),
    )


def _urgency(asset: AssetSummary, zone: tzinfo) -> tuple[bool, int, bool, bool, date, float]:
    due, work = asset.forecast.earliest if asset.forecast else None, asset.next_action.work
    limit_day = due.astimezone(zone).date() if due else date.max
    return (
        asset.out_of_service is not None,
        {"critical": 0, "warning": 1, None: 2}[asset.severity_with_shelved],
        not asset.unacknowledged,
        not any(each.overdue for each in work),
        min(limit_day, work[0].date) if work else limit_day,
        due.timestamp() if due else float("inf"),
    )


def _summary(
    service: Service, asset: Asset, alarms: list[Alarm], headline: str | None
) -> AssetSummary:
    out_of_service = None
    if mark := service.board.out_of_service.get(asset.id):
        out_of_service = OutOfService.model_validate_json(mark)
    elif asset.config.out_of_service:
        out_of_service = OutOfService(author="plant file", reason="out_of_service is set")
    if out_of_service:
        out_of_service.hides = service.board.hidden(asset.id)
    live = service.monitor.live[asset.id]
    forecast = Headline.model_validate_json(headline) if headline else None
    unshelved = [alarm for alarm in alarms if alarm.state != "shelved"]
    return AssetSummary(
        id=asset.id,
        name=asset.name,
        type=asset.config.type,
        title=asset.config.title,
        simulated=service.site.plant.config.simulated,
        telemetry=asset.config.telemetry,
        driven=asset.machine.driven,
        out_of_service=out_of_service,
        # Without the monitor's lock, which a long list would hold up: `signals` is replaced whole.
        live=_live_summary(live, service.site.now_ms()),
        alarms=len(unshelved),
        unacknowledged=sum(alarm.acknowledged is None for alarm in unshelved),
        severity=next((alarm.severity for alarm in unshelved if alarm.active), None),
        shelved=len(alarms) - len(unshelved),
        severity_with_shelved=next((alarm.severity for alarm in alarms if alarm.active), None),
        levels=live_levels(live, alarms),
        life_level=first_life_level(asset, alarms, forecast),
        forecast=forecast,
        next_action=service.plans.next_action(asset.id),
    )


def _live_summary(live: LiveAsset, now_ms: int) -> LiveSummary | None:
    if not (signals := live.signals):
        return None
    return LiveSummary(
        ts=from_ms(live.ts_ms),
        stale=not live.held or now_ms - live.ts_ms > live.asset.config.hold * 1000,
        state=live.state,
        power_kw=rounded(signals["power_kw"], 9),
        speed_rpm=rounded(signals["speed_rpm"], 9),
        torque_nm=rounded(signals["torque_nm"]),
        stress_pct=rounded(signals.get("stress_pct", float("nan")), 4),
        worst_figure=_worst_figure(live) if "stress_pct" in signals else None,
    )


def _worst_figure(live: LiveAsset) -> WorstFigure | None:
    if (worst := live.asset.machine.worst_figure(live.loads)) is None:
        return None
    figure, pct = worst
    return WorstFigure(key=figure.key, label=figure.label, pct=rounded(pct, 4), alarm=figure.alarm)


def _live(live: LiveAsset, now_ms: int, units: str) -> Live | None:
    if (summary := _live_summary(live, now_ms)) is None:
        return None
    machine, known = live.asset.machine, "stress_pct" in live.signals
    lacking = {figure.key for figure in machine.figures if figure.needs}
    figures = {
        key: rounded(float(value)) if known and key not in lacking else None
        for key, value in machine.published(live.loads).items()
    }
    worst = live.worst_figure() if known else None
    return Live(
        **live.held | figures | dict(summary),
        stress_mpa=figures[worst.key] if worst and worst.unit == "mpa" else None,
        caveats=[Note.of(caveat, units) for caveat in machine.caveats(live.loads)] if known else [],
    )
