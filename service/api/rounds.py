"""The table of rounds by positions."""

from datetime import date, datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from ...models.history import Inspection, Measure
from ..monitoring.levels import reading_level
from ..records.rounds import gather_rounds, places_of, rounds_csv
from ..times import from_s
from .access import KnownAsset, Running
from .plan import CsvResponse
from .record_views import JudgedReading, RemarkView, ReplacementView, remark_view, view_of

router = APIRouter(tags=["records"])


class PlaceView(BaseModel):
    position: str
    measure: Measure


class RoundView(BaseModel):
    day: date = Field(description="At the plant.")
    ts: datetime = Field(description="Of its first entry.")
    readings: list[JudgedReading] = []
    remarks: list[RemarkView] = []
    replacement: ReplacementView | None = Field(None, description="If this is one, and no round.")


class Rounds(BaseModel):
    total: int
    places: list[PlaceView]
    rounds: list[RoundView] = Field(description="Newest first, with the replacements among them.")


@router.get("/assets/{asset_id}/rounds")
def list_rounds(
    asset: KnownAsset, service: Running, limit: Annotated[int, Query(ge=1, le=5000)] = 20
) -> Rounds:
    """A round is one day's readings and remarks, up to a replacement. Voided ones are left out."""
    site = service.site
    rounds, review = gather_rounds(site, asset), site.review(asset.id)
    album, views = site.journal.photos.of(asset.id), []
    for each in reversed(rounds[-limit:]):
        remarks = [remark_view(remark, album) for remark in each.remarks]
        view = RoundView(day=each.day, ts=from_s(each.ts_s), remarks=remarks)
        for record in filter(None, [*each.readings.values(), each.replacement]):
            shown = view_of(record, review, album)
            if isinstance(shown, ReplacementView):
                view.replacement = shown
            elif isinstance(record.entry, Inspection):
                level = reading_level(asset, record.entry)
                view.readings.append(JudgedReading(**dict(shown), level=level))
        views.append(view)
    places = [PlaceView(position=at, measure=measure) for at, measure in places_of(asset, rounds)]
    return Rounds(total=len(rounds), places=places, rounds=views)


@router.get("/assets/{asset_id}/rounds.csv", response_class=CsvResponse)
def rounds_as_csv(asset: KnownAsset, service: Running) -> CsvResponse:
    """Every round, oldest first, to read in a spreadsheet. `wearwatch export` is for importing."""
    label = "-simulated" if service.site.plant.config.simulated else ""
    headers = {"Content-Disposition": f'attachment; filename="{asset.id}-rounds{label}.csv"'}
    return CsvResponse(rounds_csv(service.site, asset), headers=headers)
