"""Records that may be slips: listing them, confirming them, and asking before one is entered."""

from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from ...config.plant import Asset
from ...ingest.native import parse_json, read_replacements, read_round
from ...models.plausibility import Cause
from ...store.entries import Batch
from ...store.records import Confirmation
from ...store.renames import stored_assets
from ..records.renames import Unreached, unreached
from ..review import queries_if_added
from ..site import Site
from .access import KnownAsset, Operator, Planner, RowId, Running, Viewer, author_of
from .intake import INSPECTION_BODY, REPLACEMENT_BODY, Body, refuse_faults
from .record_views import InspectionView, QueryView, ReplacementView, view_of

router = APIRouter(tags=["records"])


class QueriedRecord(BaseModel):
    asset: str
    record: InspectionView | ReplacementView


class Queries(BaseModel):
    total: int
    by_asset: dict[str, int] = Field(description="How many each asset has, if any.")
    queries: list[QueriedRecord] = Field(description="Newest first; each record has its `query`.")


class UnreachedList(BaseModel):
    unreached: list[Unreached]


class Answer(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    note: Annotated[str, Field(max_length=2000)] = ""
    author: Annotated[str, Field(max_length=200)] = ""
    cause: Cause | None = Field(
        None, description="Of the query that was shown. By default, of the record's present query."
    )


class Doubt(QueryView):
    index: int = Field(description="Among the records that the body holds, from 0.")


class Doubts(BaseModel):
    queries: list[Doubt]


@router.get("/queries")
def list_queries(
    _: Viewer,
    service: Running,
    asset: str | None = None,
    limit: Annotated[int, Query(ge=0, le=5000)] = 500,
) -> Queries:
    """Records that wait for someone to confirm or void them. Meanwhile they ease nothing."""
    site = service.site
    asset_ids = [site.asset(asset).id] if asset else site.plant.assets
    reviews = {asset_id: site.review(asset_id) for asset_id in asset_ids}
    found = [
        (asset_id, record)
        for asset_id, review in reviews.items()
        if review.queries and limit
        for record in site.journal.records.of(asset_id)
        if record.id in review.queries
    ]
    found.sort(key=lambda pair: (-pair[1].entry.ts_s, pair[1].id))
    albums = {name: site.journal.photos.of(name) for name in {pair[0] for pair in found[:limit]}}
    return Queries(
        total=sum(len(review.queries) for review in reviews.values()),
        by_asset={name: len(review.queries) for name, review in reviews.items() if review.queries},
        queries=[
            QueriedRecord(
                asset=asset_id, record=view_of(record, reviews[asset_id], albums[asset_id])
            )
            for asset_id, record in found[:limit]
        ],
    )


@router.get("/unreached")
def list_unreached(_: Viewer, service: Running) -> UnreachedList:
    """Stored history of assets and positions that the plant file does not have."""
    return UnreachedList(unreached=_unreached_at_start(service.site))


@lru_cache(maxsize=1)
def _unreached_at_start(site: Site) -> list[Unreached]:
    """Every open page asks, and the plant file is read only once."""
    return unreached(site.plant, stored_assets(site.journal.database.query))


@router.post("/assets/{asset_id}/records/{record_id}/confirm", status_code=204)
def confirm_record(
    who: Planner, asset: KnownAsset, record_id: RowId, service: Running, body: Answer | None = None
) -> None:
    """What was queried is right. The record may be queried for another cause, or be voided."""
    body, site = body or Answer(), service.site
    query = site.review(asset.id).queries.get(record_id)
    cause = body.cause or (query.cause if query else None)
    author, causes = author_of(who, body.author), (cause,) if cause else ()
    confirmation = Confirmation(author, body.note, site.now_ms(), causes)
    site.journal.records.confirm(asset.id, record_id, confirmation)
    service.forecaster.current(asset.id)


Without = Annotated[int | None, Query(description="The id of a record that this would correct.")]


@router.post("/assets/{asset_id}/inspections/check", openapi_extra=INSPECTION_BODY)
def check_inspections(
    _: Operator, asset: KnownAsset, body: Body, service: Running, without: Without = None
) -> Doubts:
    """What would be queried if these were entered. Nothing is stored."""
    batch, site = Batch(), service.site
    read_round(asset, parse_json(body), site.now_ms(), batch, site.plant.zone, "")
    return _doubts(site, asset, batch, without)


@router.post("/assets/{asset_id}/replacements/check", openapi_extra=REPLACEMENT_BODY)
def check_replacements(
    _: Operator, asset: KnownAsset, body: Body, service: Running, without: Without = None
) -> Doubts:
    """What would be queried if this were entered. Nothing is stored."""
    batch, site = Batch(), service.site
    read_replacements(asset, parse_json(body), site.now_ms(), batch, "http", site.plant.zone, "")
    return _doubts(site, asset, batch, without)


def _doubts(site: Site, asset: Asset, batch: Batch, without: int | None) -> Doubts:
    refuse_faults(batch)
    stored = [record for record in site.journal.records.of(asset.id) if record.id != without]
    queries = queries_if_added(site.plant, asset, stored, batch.records, site.now_ms())
    return Doubts(queries=[Doubt(index=i, cause=q.cause, text=q.text) for i, q in queries.items()])
