"""Readings, inspections and replacements by HTTP, in the same payloads as by MQTT."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from pydantic import BaseModel, Field

from ...ingest.native import parse_json, read_replacements, read_round, read_telemetry
from ...ingest.screening import ArrivalClock
from ...ingest.undeclared import line_to_add, undeclared_keys
from ...models.history import Replacement
from ...store.entries import Batch
from ...store.tokens import Holder
from ..records.repeats import new_in_round
from ..runtime.service import Service
from ..times import Moment, to_ms
from .access import KnownAsset, Operator, Running, author_of
from .problems import Fault, RefusedError
from .record_views import QueryView

router = APIRouter(tags=["intake"])


class Accepted(BaseModel):
    accepted: int
    rejected: list[Fault] = Field(description="The first hundred; the rest of the batch is kept.")
    undeclared: list[Fault] = Field(description="Keys whose values were not kept, and the fix.")


class NewQuery(QueryView):
    id: int = Field(description="Of the record, which may be an older one that is now in doubt.")


class Recorded(BaseModel):
    ids: list[int] = Field(description="Of the new records.")
    already_stored: int
    queried: list[NewQuery] = Field(description="Stored, but easing nothing until confirmed.")


class RoundRecorded(Recorded):
    records: list[int] | None = Field(
        None, description="With `all_ids`: the id of each reading sent, whether new or not."
    )
    remarks: list[int] | None = Field(
        None, description='The same for each entry with `"measured": false`.'
    )


class Renewed(Recorded):
    renewed: list[str] = Field(description="Every position named; each starts a new life.")


async def _body(request: Request) -> bytes:
    return await request.body()


Body = Annotated[bytes, Depends(_body)]
FirstSent = Annotated[
    Moment | None,
    Query(description="For a repeat: what was stored since then and voided is not stored again."),
]


def _described(example: dict[str, Any]) -> dict[str, Any]:
    """The body goes to the MQTT decoders, not to pydantic, so OpenAPI is told its shape here."""
    kinds: dict[type, dict[str, Any]] = {
        str: {"type": "string"},
        list: {"type": "array", "items": {"type": "string"}},
    }
    keys = {key: kinds.get(type(value), {"type": "number"}) for key, value in example.items()}
    one = {"type": "object", "properties": keys | {"ts": {"type": ["string", "number"]}}}
    content = {"schema": {"anyOf": [one, {"type": "array", "items": one}]}, "example": example}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


INSPECTION_BODY = _described({"position": "east-4", "gap_mm": 21.4, "note": ""})
REPLACEMENT_BODY = _described(
    {"positions": ["east-4"], "reason": "worn", "material": "", "note": ""}
)


def refuse_faults(batch: Batch) -> None:
    if batch.rejects:
        raise RefusedError(_faults(batch))


def _faults(batch: Batch) -> list[Fault]:
    parts = (reject.reason.partition(": ") for reject in batch.rejects[:100])
    return [Fault(field=field or "body", reason=reason) for field, _, reason in parts]


@router.post(
    "/assets/{asset_id}/readings", openapi_extra=_described({"power_kw": 18.5, "speed_rpm": 238})
)
def post_readings(
    _: Operator, asset: KnownAsset, body: Body, request: Request, service: Running
) -> Accepted:
    """One reading or a list. The answer comes once they are stored."""
    batch, site = service.monitor.new_batch(), service.site
    clock: ArrivalClock = request.app.state.arrival_clock
    document = parse_json(body)
    read_telemetry(
        asset, document, site.now_ms(), batch, request.url.path, site.plant.zone, clock=clock
    )
    service.monitor.commit(batch)
    keys = undeclared_keys(asset, batch.more_keys.get(asset.id, {}))[:100]
    undeclared = [Fault(field=key, reason=line_to_add(asset, key)) for key in keys]
    if not batch.readings:
        raise RefusedError(_faults(batch) + undeclared)
    return Accepted(accepted=len(batch.readings), rejected=_faults(batch), undeclared=undeclared)


@router.post(
    "/assets/{asset_id}/inspections",
    openapi_extra=INSPECTION_BODY,
    response_model_exclude_none=True,
)
def post_inspections(
    who: Operator,
    asset: KnownAsset,
    body: Body,
    service: Running,
    first_sent: FirstSent = None,
    all_ids: bool = False,
) -> RoundRecorded:
    """One inspection, or a round as a list, stored whole or not at all. The forecast follows.

    An entry with `"measured": false` is a remark on a position that has no reading.
    """
    sent, site = Batch(), service.site
    read_round(asset, parse_json(body), site.now_ms(), sent, site.plant.zone, who.name)
    refuse_faults(sent)
    new = new_in_round(site.journal, sent, to_ms(first_sent) if first_sent else None)
    recorded = _record(service, who, asset.id, new)
    recorded.already_stored = len(sent.records) - len(recorded.ids)
    if not all_ids:
        return RoundRecorded(**dict(recorded))
    records, remarks = site.journal.records, site.journal.remarks
    # From any time, for one may have been voided in this very moment.
    return RoundRecorded(
        **dict(recorded),
        records=[same[0] for record in sent.records if (same := records.find(record, 0))],
        remarks=[number for remark in sent.remarks if (number := remarks.find(remark, 0))],
    )


@router.post("/assets/{asset_id}/replacements", openapi_extra=REPLACEMENT_BODY)
def post_replacements(who: Operator, asset: KnownAsset, body: Body, service: Running) -> Renewed:
    """Each position starts a new life. "all tips" names every tip, and "all" every part."""
    batch, site = Batch(), service.site
    read_replacements(
        asset, parse_json(body), site.now_ms(), batch, "http", site.plant.zone, who.name
    )
    refuse_faults(batch)
    recorded = _record(service, who, asset.id, batch)
    entries = (record.entry for record in batch.records)
    named = {p for e in entries if isinstance(e, Replacement) for p in e.positions}
    return Renewed(**dict(recorded), renewed=[p for p in asset.replaceable if p in named])


def _record(service: Service, who: Holder, asset_id: str, batch: Batch) -> Recorded:
    before = service.site.review(asset_id).queries
    batch.records = [r._replace(author=author_of(who, r.author)) for r in batch.records]
    batch.remarks = [r._replace(author=author_of(who, r.author)) for r in batch.remarks]
    ids = service.monitor.commit(batch, redelivered=False)
    service.forecaster.refresh(asset_id)
    queried = [
        NewQuery(id=record_id, cause=query.cause, text=query.text)
        for record_id, query in sorted(service.site.review(asset_id).queries.items())
        if record_id not in before
    ]
    return Recorded(ids=ids, already_stored=len(batch.records) - len(ids), queried=queried)
