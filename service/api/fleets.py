"""Fleets: the assets that are like one template."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from ...models.errors import NotFoundError
from ..forecast.fleet_comparison import FleetComparison, compare_fleet
from ..forecast.fleet_news import MOST_SIBLINGS_AWAITED
from ..monitoring.levels import mark_parts
from ..planning.next_action import PartWork
from .access import Running, Viewer
from .asset_views import AssetSummary, summaries

router = APIRouter(prefix="/fleets", tags=["forecasts"])


class FleetEntry(BaseModel):
    template: str
    assets: list[str]


class FleetList(BaseModel):
    fleets: list[FleetEntry]


class FleetView(FleetComparison):
    assets: list[AssetSummary] = Field(description="As in `/assets`, with each next action.")
    planned: dict[str, list[PartWork]] = Field(description="By asset, for the positions shown.")


@router.get("")
def get_fleets(_: Viewer, service: Running) -> FleetList:
    members = service.site.fleets.members
    return FleetList(fleets=[FleetEntry(template=t, assets=ids) for t, ids in members.items()])


@router.get("/{template}")
def get_fleet(_: Viewer, template: str, service: Running) -> FleetView:
    """Part by part, each asset's soonest position, and its rate of wear beside the others'."""
    site, forecaster = service.site, service.forecaster
    if (ids := site.fleets.members.get(template)) is None:
        raise NotFoundError(f"no asset is like a template {template[:80]!r}")
    if len(ids) - 1 <= MOST_SIBLINGS_AWAITED:
        for asset_id in ids:
            forecaster.refresh(asset_id)
    members = [(site.asset(id_), forecaster.last_good(id_)) for id_ in ids]
    comparison = compare_fleet(template, members)
    alarms = service.board.open_alarms_by_asset()
    for member in (member for part in comparison.parts for member in part.assets):
        mark_parts([member.first], alarms.get(member.asset, []))
    shown = {(m.asset, m.first.position) for part in comparison.parts for m in part.assets}
    return FleetView(
        **dict(comparison),
        assets=summaries(service, [asset for asset, _ in members]),
        planned={
            id_: [w for w in service.plans.work_by_part(id_) if (id_, w.position) in shown]
            for id_ in ids
        },
    )
