"""What is on record: inspections, replacements, corrections, and what was set aside."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from ...models.history import Inspection, Measure, Replacement
from ...store.records import StoredRecord, Void
from ...store.rejects import MOST_KEPT
from ..times import Moment, from_ms, from_s, to_ms
from .access import KnownAsset, Planner, RowId, Running, Viewer, author_of

router = APIRouter(tags=["records"])


class VoidView(BaseModel):
    ts: datetime
    author: str
    reason: str


class RecordView(BaseModel):
    id: int
    ts: datetime
    entered: datetime
    author: str
    note: str
    import_id: int | None
    void: VoidView | None


class InspectionView(RecordView):
    position: str
    measure: Measure
    value_mm: float = Field(description="The middle of a range.")
    low_mm: float
    high_mm: float = Field(description="With `below_detection`, the detection limit.")
    below_detection: bool
    throughput_m3: float | None


class ReplacementView(RecordView):
    positions: list[str]


class Inspections(BaseModel):
    inspections: list[InspectionView]


class Replacements(BaseModel):
    replacements: list[ReplacementView]


class Correction(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    reason: Annotated[str, Field(min_length=1, max_length=2000)]
    author: Annotated[str, Field(max_length=200)] = ""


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


def _common(record: StoredRecord) -> dict[str, Any]:
    """The fields of `RecordView`."""
    void = record.void
    return {
        "id": record.id,
        "ts": from_s(record.entry.ts_s),
        "entered": from_ms(record.entered_ms),
        "author": record.author,
        "note": record.note,
        "import_id": record.import_id,
        "void": void and VoidView(ts=from_ms(void.ts_ms), author=void.author, reason=void.reason),
    }


@router.get("/assets/{asset_id}/inspections")
def list_inspections(
    asset: KnownAsset,
    service: Running,
    voided: bool = False,
    start: Annotated[Moment | None, Query(alias="from")] = None,
) -> Inspections:
    """Oldest first; with `voided`, the corrected ones too."""
    store = service.site.journal.records
    records = store.of(asset.id, to_ms(start)) if start else store.of(asset.id)
    return Inspections(
        inspections=[
            InspectionView(
                **_common(record),
                position=entry.position,
                measure=entry.measure,
                value_mm=round(entry.value_m * 1000, 6),
                low_mm=round(entry.low_m * 1000, 6),
                high_mm=round(entry.high_m * 1000, 6),
                below_detection=entry.below_detection,
                throughput_m3=entry.throughput_m3,
            )
            for record in records
            if isinstance(entry := record.entry, Inspection) and (voided or not record.void)
        ]
    )


@router.get("/assets/{asset_id}/replacements")
def list_replacements(asset: KnownAsset, service: Running, voided: bool = False) -> Replacements:
    return Replacements(
        replacements=[
            ReplacementView(**_common(record), positions=list(entry.positions))
            for record in service.site.journal.records.of(asset.id)
            if isinstance(entry := record.entry, Replacement) and (voided or not record.void)
        ]
    )


@router.post("/assets/{asset_id}/records/{record_id}/void", status_code=204)
def void_record(
    who: Planner, asset: KnownAsset, record_id: RowId, body: Correction, service: Running
) -> None:
    """Take a wrong inspection or replacement out of the forecast. It stays on record."""
    void = Void(author_of(who, body.author), body.reason, service.site.now_ms())
    service.site.journal.records.void(asset.id, record_id, void)
    service.forecaster.current(asset.id)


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
