"""The plant and its assets."""

from datetime import datetime
from importlib.metadata import version
from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from ...models.prognosis import HORIZON_YEARS
from ..design_check import DesignCheck, design_check
from ..times import from_ms
from .access import KnownAsset, Operator, Running, Viewer, author_of
from .asset_views import AssetDetail, AssetSummary, OutOfService, detail, summaries

router = APIRouter(tags=["assets"])


class PlantView(BaseModel):
    site: str
    name: str
    timezone: str
    units: Literal["metric", "us"]
    simulated: bool
    notice: str
    broker: str
    version: str
    horizon_years: int = Field(description="A due date of null lies beyond this.")
    now: datetime


class Assets(BaseModel):
    assets: list[AssetSummary]


class ServiceChange(BaseModel):
    model_config = ConfigDict(extra="forbid")

    out_of_service: bool = True
    reason: Annotated[str, Field(max_length=2000)] = ""
    author: Annotated[str, Field(max_length=200)] = ""


@router.get("/plant")
def plant(_: Viewer, service: Running) -> PlantView:
    config = service.site.plant.config
    return PlantView(
        site=config.site,
        name=config.name or config.site,
        timezone=config.timezone,
        units=config.units,
        simulated=config.simulated,
        notice=config.notice,
        broker=str(service.subscriber.broker),
        version=version("wearwatch"),
        horizon_years=HORIZON_YEARS,
        now=from_ms(service.site.now_ms()),
    )


@router.get("/assets")
def list_assets(_: Viewer, service: Running) -> Assets:
    """Every asset in the plant file, most urgent first."""
    return Assets(assets=summaries(service, list(service.site.plant.assets.values())))


@router.get("/assets/{asset_id}")
def get_asset(asset: KnownAsset, service: Running) -> AssetDetail:
    """`live` is null before the first reading."""
    return detail(service, asset)


@router.get("/assets/{asset_id}/design-check")
def get_design_check(asset: KnownAsset, service: Running) -> DesignCheck:
    """Every stress at design load, with its allowable and margin."""
    return design_check(asset, service.site.plant.config.units)


@router.post("/assets/{asset_id}/out-of-service")
def set_out_of_service(
    who: Operator, asset: KnownAsset, body: ServiceChange, service: Running
) -> AssetDetail:
    """An asset that is out of service raises no alarm; `hides` lists those that it would."""
    author, now = author_of(who, body.author), from_ms(service.site.now_ms())
    mark = OutOfService(author=author, reason=body.reason, since=now)
    stored = mark.model_dump_json(exclude={"hides"}) if body.out_of_service else None
    service.board.set_out_of_service(asset.id, stored, author, body.reason)
    if not body.out_of_service:
        service.monitor.forget_silent_signals(asset.id)
        service.site.journal.database.revise(asset.id)
    return detail(service, asset)
