"""An inspection or a replacement as the API shows it."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from ...config.alarms import Severity
from ...models.history import Measure, Replacement
from ...models.plausibility import Cause, Review
from ...store.photos import Album, StoredPhoto
from ...store.records import StoredRecord, Void
from ...store.remarks import StoredRemark
from ..times import from_ms, from_s


class QueryView(BaseModel):
    cause: Cause = Field(description="The likeliest slip.")
    text: str = Field(description="Continues a sentence whose subject is the record.")


class ConfirmationView(BaseModel):
    ts: datetime
    author: str
    note: str


class VoidView(BaseModel):
    ts: datetime
    author: str
    reason: str


class PhotoView(BaseModel):
    id: int = Field(description="The file is at `/assets/{asset_id}/photos/{id}`.")
    media_type: str
    width_px: int
    height_px: int
    size_bytes: int
    sha256: str
    author: str
    entered: datetime


class RemarkView(BaseModel):
    """Of a position that got no new reading."""

    id: int
    ts: datetime
    entered: datetime
    position: str
    author: str
    note: str
    void: VoidView | None
    photos: list[PhotoView]


class RecordView(BaseModel):
    id: int
    ts: datetime
    entered: datetime
    author: str
    note: str
    import_id: int | None
    void: VoidView | None
    query: QueryView | None = Field(description="Until it is confirmed or voided.")
    confirmed: ConfirmationView | None


class InspectionView(RecordView):
    position: str
    measure: Measure
    value_mm: float = Field(description="The middle of a range.")
    low_mm: float
    high_mm: float = Field(description="With `below_detection`, the detection limit.")
    below_detection: bool
    throughput_m3: float | None
    throughput_t: float | None
    running_h: float | None
    counts_at: datetime = Field(
        description="`ts`, unless moved to the right side of a replacement on the same day."
    )
    photos: list[PhotoView] = Field(description="With those of any record that it corrects.")


class JudgedReading(InspectionView):
    level: Severity | None = Field(description="By today's alarm levels.")


class ReplacementView(RecordView):
    positions: list[str]
    reason: str = Field(description="Why the old parts came out; may be empty.")
    material: str = Field(description="Of the new parts; may be empty.")


def view_of(record: StoredRecord, review: Review, album: Album) -> InspectionView | ReplacementView:
    entry = record.entry
    if isinstance(entry, Replacement):
        return ReplacementView(
            **_common(record, review),
            positions=list(entry.positions),
            reason=record.reason,
            material=record.material,
        )
    return InspectionView(
        **_common(record, review),
        position=entry.position,
        measure=entry.measure,
        value_mm=round(entry.value_m * 1000, 6),
        low_mm=round(entry.low_m * 1000, 6),
        high_mm=round(entry.high_m * 1000, 6),
        below_detection=entry.below_detection,
        throughput_m3=entry.throughput_m3,
        throughput_t=entry.throughput_t,
        running_h=entry.running_h,
        counts_at=from_s(review.counted_s.get(record.id, entry.ts_s)),
        photos=[photo_view(photo) for photo in album.get(("record", record.id), [])],
    )


def remark_view(stored: StoredRemark, album: Album) -> RemarkView:
    return RemarkView(
        id=stored.id,
        ts=from_ms(stored.remark.ts_ms),
        entered=from_ms(stored.entered_ms),
        position=stored.remark.position,
        author=stored.remark.author,
        note=stored.remark.note,
        void=_void_view(stored.void),
        photos=[photo_view(photo) for photo in album.get(("remark", stored.id), [])],
    )


def photo_view(photo: StoredPhoto) -> PhotoView:
    return PhotoView(**photo._asdict(), entered=from_ms(photo.entered_ms))


def _void_view(void: Void | None) -> VoidView | None:
    return (
        VoidView(ts=from_ms(void.ts_ms), author=void.author, reason=void.reason) if void else None
    )


def _common(record: StoredRecord, review: Review) -> dict[str, Any]:
    """The fields of `RecordView`."""
    answer, query = record.confirmation, review.queries.get(record.id)
    return {
        "id": record.id,
        "ts": from_s(record.entry.ts_s),
        "entered": from_ms(record.entered_ms),
        "author": record.author,
        "note": record.note,
        "import_id": record.import_id,
        "void": _void_view(record.void),
        "query": query and QueryView(cause=query.cause, text=query.text),
        "confirmed": answer
        and ConfirmationView(ts=from_ms(answer.ts_ms), author=answer.author, note=answer.note),
    }
