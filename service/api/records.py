"""What is on record: inspections, replacements, corrections, and what was set aside."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from ...models.history import Inspection
from ...store.records import Void
from ...store.rejects import MOST_KEPT
from ..monitoring.levels import reading_level
from ..times import Moment, from_ms, to_ms
from .access import KnownAsset, Planner, RowId, Running, Viewer, author_of
from .record_views import JudgedReading, RemarkView, ReplacementView, remark_view, view_of

router = APIRouter(tags=["records"])


class Inspections(BaseModel):
    inspections: list[JudgedReading]
    remarks: list[RemarkView] = Field(description="On positions that got no new reading.")


class Replacements(BaseModel):
    replacements: list[ReplacementView]


class Correction(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    reason: Annotated[str, Field(min_length=1, max_length=2000)]
    author: Annotated[str, Field(max_length=200)] = ""


class RecordCorrection(Correction):
    corrected_by: int | None = Field(
        None, ge=1, le=2**53, description="The record entered in its place, which gets its photos."
    )


class RejectView(BaseModel):
    id: int
    ts: datetime
    source: str
    reason: str
    payload: str
    asset: str | None


class Rejects(BaseModel):
    total: int = Field(description=f"All there ever were; the last {MOST_KEPT} are kept.")
    rejects: list[RejectView]


@router.get("/assets/{asset_id}/inspections")
def list_inspections(
    asset: KnownAsset,
    service: Running,
    voided: bool = False,
    start: Annotated[Moment | None, Query(alias="from")] = None,
) -> Inspections:
    """Oldest first; with `voided`, the corrected ones too."""
    journal, review = service.site.journal, service.site.review(asset.id)
    since = [to_ms(start)] if start else []
    records, remarks = journal.records.of(asset.id, *since), journal.remarks.of(asset.id, *since)
    album = journal.photos.of(asset.id)
    return Inspections(
        inspections=[
            JudgedReading(
                **dict(view_of(record, review, album)),
                level=None if record.void else reading_level(asset, record.entry),
            )
            for record in records
            if isinstance(record.entry, Inspection) and (voided or not record.void)
        ],
        remarks=[remark_view(remark, album) for remark in remarks if voided or not remark.void],
    )


@router.get("/assets/{asset_id}/replacements")
def list_replacements(asset: KnownAsset, service: Running, voided: bool = False) -> Replacements:
    records, review = service.site.journal.records.of(asset.id), service.site.review(asset.id)
    views = (view_of(record, review, {}) for record in records if voided or not record.void)
    return Replacements(replacements=[view for view in views if isinstance(view, ReplacementView)])


@router.post("/assets/{asset_id}/records/{record_id}/void", status_code=204)
def void_record(
    who: Planner, asset: KnownAsset, record_id: RowId, body: RecordCorrection, service: Running
) -> None:
    """Take a wrong inspection or replacement out of the forecast. It stays on record."""
    void = Void(author_of(who, body.author), body.reason, service.site.now_ms())
    service.site.journal.records.void(asset.id, record_id, void, body.corrected_by)
    service.forecaster.current(asset.id)


@router.post("/assets/{asset_id}/remarks/{remark_id}/void", status_code=204)
def void_remark(
    who: Planner, asset: KnownAsset, remark_id: RowId, body: Correction, service: Running
) -> None:
    """Take a wrong remark out of the table of rounds. It stays on record, with its photos."""
    void = Void(author_of(who, body.author), body.reason, service.site.now_ms())
    service.site.journal.remarks.void(asset.id, remark_id, void)


@router.get("/rejects")
def list_rejects(
    _: Viewer, service: Running, limit: Annotated[int, Query(ge=1, le=MOST_KEPT)] = 200
) -> Rejects:
    """Messages and values that were set aside, newest first, each with its reason."""
    store = service.site.journal.rejects
    return Rejects(
        total=store.count(),
        rejects=[
            RejectView(id=number, ts=from_ms(ts_ms), **reject._asdict())
            for number, ts_ms, reject in store.newest(limit)
        ],
    )
