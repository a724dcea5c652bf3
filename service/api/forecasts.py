"""Forecasts: today's, past ones, their backtest, and what-if."""

from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from ...config.alarms import Severity
from ..forecast.backtest import BacktestReport, backtest
from ..forecast.schema import Forecast, PastForecast
from ..monitoring.levels import mark_parts, steady_levels
from ..times import Moment, to_ms
from ..what_if.comparison import what_if
from ..what_if.form import what_if_inputs
from ..what_if.schema import WhatIfInputs, WhatIfRequest, WhatIfResult
from .access import KnownAsset, Running

router = APIRouter(prefix="/assets/{asset_id}", tags=["forecasts"])


class PastForecasts(BaseModel):
    forecasts: list[PastForecast]


class WhatIfView(WhatIfResult):
    levels: dict[str, Severity] = Field(
        description="The colour of each changed figure that is not calm, by its key."
    )


@router.get("/forecast")
def get_forecast(
    asset: KnownAsset,
    service: Running,
    by: Annotated[Moment | None, Query(description="Fills `chance_by` for this date.")] = None,
) -> Forecast:
    """One entry for each position and mechanism. A null date lies beyond the horizon."""
    forecast = service.forecaster.current(asset.id)
    mark_parts(forecast.components, service.board.open_alarms_by_asset().get(asset.id, []))
    if by:
        days = (by - forecast.made) / timedelta(days=1)
        firsts = (forecast.first, forecast.first_of_all, *forecast.first_by_mechanism)
        for life in (*firsts, *forecast.components):
            if life:
                life.chance_by = round(life.remaining().chance_by(days), 3)
    return forecast


@router.get("/forecast/history")
def get_past_forecasts(
    asset: KnownAsset,
    service: Running,
    before: Moment | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 365,
) -> PastForecasts:
    """How the dates moved: one forecast a day and one for each new record, oldest first."""
    before_ms = to_ms(before) if before else 2**47
    bodies = service.site.journal.forecasts.past(asset.id, before_ms, limit)
    return PastForecasts(forecasts=[PastForecast.model_validate_json(body) for body in bodies])


@router.get("/backtest")
def get_backtest(asset: KnownAsset, service: Running) -> BacktestReport:
    """The asset's own history replayed with no look-ahead, beside a planner's straight line."""
    return backtest(asset.machine, service.site.history(asset.id))


@router.get("/what-if")
def get_what_if_inputs(asset: KnownAsset, service: Running) -> WhatIfInputs:
    """What can be changed on this asset, with today's values."""
    return what_if_inputs(service.site.plant, asset, service.site.history(asset.id))


@router.post("/what-if")
def post_what_if(asset: KnownAsset, body: WhatIfRequest, service: Running) -> WhatIfView:
    """Life under a change, beside today's. Nothing is stored."""
    result = what_if(service.site.plant, asset, service.site.history(asset.id), body)
    return WhatIfView(**dict(result), levels=steady_levels(asset, result.changed.figures))
