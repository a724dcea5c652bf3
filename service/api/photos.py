"""Photos of a position, taken on a round."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from ...config.plant import Asset
from ...ingest.limits import MOST_AUTHOR_LENGTH
from ...ingest.photos import read_photo
from ...store.photos import Subject
from ..runtime.service import Service
from .access import KnownAsset, Operator, RowId, Running, author_of
from .intake import Body
from .record_views import PhotoView, photo_view

router = APIRouter(tags=["records"])

_ENDINGS = {"image/jpeg": "jpg", "image/png": "png", "image/webp": "webp"}
_CONTENT: dict[str, Any] = {
    kind: {"schema": {"type": "string", "format": "binary"}} for kind in _ENDINGS
}
_PHOTO_BODY = {"requestBody": {"required": True, "content": _CONTENT}}
Author = Annotated[str, Query(max_length=MOST_AUTHOR_LENGTH)]


@router.post("/assets/{asset_id}/records/{record_id}/photos", openapi_extra=_PHOTO_BODY)
def post_inspection_photo(
    who: Operator,
    asset: KnownAsset,
    record_id: RowId,
    file: Body,
    service: Running,
    author: Author = "",
) -> PhotoView:
    """The body is a JPEG, PNG or WebP file. Sent again, it is stored once."""
    return _add(service, asset, "record", record_id, file, author_of(who, author))


@router.post("/assets/{asset_id}/remarks/{remark_id}/photos", openapi_extra=_PHOTO_BODY)
def post_remark_photo(
    who: Operator,
    asset: KnownAsset,
    remark_id: RowId,
    file: Body,
    service: Running,
    author: Author = "",
) -> PhotoView:
    """The same, for a position that was not measured."""
    return _add(service, asset, "remark", remark_id, file, author_of(who, author))


def _add(
    service: Service, asset: Asset, subject: Subject, subject_id: int, file: bytes, author: str
) -> PhotoView:
    site, photo = service.site, read_photo(file)
    return photo_view(
        site.journal.photos.add(asset.id, subject, subject_id, photo, author, site.now_ms())
    )


@router.get(
    "/assets/{asset_id}/photos/{photo_id}",
    response_class=Response,
    responses={200: {"content": _CONTENT}},
)
def get_photo(asset: KnownAsset, photo_id: RowId, service: Running) -> Response:
    """The file as it was sent."""
    photo = service.site.journal.photos.read(asset.id, photo_id)
    name = f"{asset.id}-photo-{photo_id}.{_ENDINGS[photo.media_type]}"
    headers = {
        "Content-Disposition": f'inline; filename="{name}"',
        # Not for long: after a restore, the id may be given to another photo.
        "Cache-Control": "private, max-age=600",
    }
    return Response(photo.body, media_type=photo.media_type, headers=headers)
