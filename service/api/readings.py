"""Stored readings: paged, thinned for a chart, or streamed as CSV."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain, islice
from typing import Annotated, Literal

import numpy as np
import orjson
from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, ConfigDict, Field

from ...models.errors import InputError
from ...store.entries import Columns
from ..monitoring.series import column_names, is_from_ledger
from ..times import Moment, to_ms
from .access import KnownAsset, Running

MOST_ROWS = 50_000
MOST_POINTS = 5_000
_END_OF_TIME_MS = 2**47

router = APIRouter(tags=["readings"])


class Row(BaseModel):
    """A time, and whichever signals and figures are known for it."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float] = Field(init=False)

    ts: datetime


class Readings(BaseModel):
    asset: str
    simulated: bool
    readings: list[Row]
    next: datetime | None = Field(description="The `from` of the next page.")
    step_s: float | None = Field(description="With `points`, the span that each row is a mean of.")
    while_running: bool | None = Field(
        None, description="With `extremes`: whether the rows leave out the time at rest."
    )
    lowest: list[Row] | None = Field(None, description="With `extremes`, one for each mean.")
    highest: list[Row] | None = Field(None, description="With `extremes`, one for each mean.")


@router.get(
    "/assets/{asset_id}/readings",
    response_model=Readings,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
def get_readings(
    asset: KnownAsset,
    service: Running,
    start: Annotated[Moment | None, Query(alias="from")] = None,
    end: Annotated[Moment | None, Query(alias="to", description="Included.")] = None,
    limit: Annotated[int, Query(ge=1, le=MOST_ROWS, description="Rows in a JSON page.")] = 10_000,
    points: Annotated[int | None, Query(ge=2, le=MOST_POINTS)] = None,
    extremes: Annotated[
        bool, Query(description="With `points`, in JSON: each step's lowest and highest too.")
    ] = False,
    form: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> Response:
    """Oldest first. `points` asks for about that many means, by default over the last hour.

    Over more than two days those are means while running, from the usage ledger.
    """
    site = service.site
    from_ms = to_ms(start) if start else 0
    until_ms = to_ms(end) + 1 if end else _END_OF_TIME_MS
    if points:
        until_ms = until_ms if end else site.now_ms() + 1
        from_ms = from_ms if start else until_ms - 3_600_000
    if from_ms >= until_ms:
        later_than = "`to`" if end else "now, unless `to` is given"
        raise InputError(f"must not be later than {later_than}", "from")
    if extremes and (not points or form == "csv"):
        raise InputError("needs `points`, and the format json", "extremes")
    thinned = service.series.thinned(asset, from_ms, until_ms, points) if points else None
    pages = service.series.pages(asset, from_ms, until_ms, min(limit + 1, 10_000))
    if thinned:
        pages = iter([thinned.means])
    if form == "csv":
        # The first page is read here, while a failure can still become an error response.
        lines = _csv(column_names(asset), chain(list(islice(pages, 1)), pages))
        label = "-simulated" if site.plant.config.simulated else ""
        headers = {"Content-Disposition": f'attachment; filename="{asset.id}{label}.csv"'}
        return StreamingResponse(lines, headers=headers, media_type="text/csv")
    rows = list(islice(chain.from_iterable(map(_rows, pages)), limit + 1))
    page: dict[str, object] = {
        "asset": asset.id,
        "simulated": site.plant.config.simulated,
        "readings": rows[:limit],
        "next": rows[limit]["ts"] if len(rows) > limit else None,
        "step_s": thinned.step_ms / 1000 if thinned else None,
    }
    if thinned and extremes:
        page["while_running"] = is_from_ledger(from_ms, until_ms)
        page["lowest"] = list(islice(_rows(thinned.lowest), limit))
        page["highest"] = list(islice(_rows(thinned.highest), limit))
    return Response(orjson.dumps(page), media_type="application/json")


def _times(page: Columns) -> list[str]:
    texts = np.datetime_as_string(page.ts_ms.astype("datetime64[ms]")).tolist()
    return [text.removesuffix(".000") + "Z" for text in texts]


def _cells(page: Columns, name: str) -> list[float]:
    # Nine decimals hide the noise of arithmetic and keep every digit that a meter gives.
    cells: list[float] = page.values[name].round(9).tolist()
    return cells


def _rows(page: Columns) -> Iterator[dict[str, object]]:
    columns = [_cells(page, name) for name in page.values]
    for ts, *cells in zip(_times(page), *columns, strict=True):
        yield {"ts": ts} | {n: c for n, c in zip(page.values, cells, strict=True) if c == c}


def _csv(names: list[str], pages: Iterable[Columns]) -> Iterator[str]:
    yield ",".join(["ts", *names]) + "\r\n"
    for page in pages:
        empty = [""] * len(page.ts_ms)
        columns = [
            [repr(c) if c == c else "" for c in _cells(page, name)]
            if name in page.values
            else empty
            for name in names
        ]
        yield "".join(",".join(row) + "\r\n" for row in zip(_times(page), *columns, strict=True))
