"""An asset's outage windows: its own, the site's, and what planners have changed on the page."""

import datetime as dt
import json
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Literal

from pydantic import BaseModel, Field

from ...config.planning import HOUR_S, WindowSection
from ...config.plant import Asset
from ...models.dates import written_date
from ...models.errors import NotFoundError
from ...models.planning.stops import Window
from ...store.window_edits import WindowEdit
from ..site import Site
from ..times import from_ms

_DATES_SHOWN = 4
_YEARS_SEARCHED = 50


class WindowSeries(BaseModel):
    id: int | None = Field(description="Null for one that the plant file gives.")
    assets: list[str] = Field(description="Ids or patterns; `*` is the whole site.")
    name: str
    start: dt.date
    length_h: float
    every: str | None
    until: dt.date | None
    next: list[dt.date] = Field(description="Its next few outages that are not called off.")


class SkippedWindow(BaseModel):
    id: int
    asset: str | None = Field(description="Null for every asset.")
    name: str
    date: dt.date
    author: str
    ts: dt.datetime


class SiteWindows(BaseModel):
    windows: list[WindowSeries]
    skipped: list[SkippedWindow] = Field(description="Coming outages that are called off.")


def windows_of(site: Site, asset: Asset, today: int) -> list[Window]:
    """From today on, in order."""
    settings, edits = asset.config.maintenance, site.journal.window_edits.standing()
    edits = tuple(edit for edit in edits if edit.asset in (None, asset.id))
    series = (
        *settings.windows,
        *(window for window in site.plant.config.maintenance.windows if window.serves(asset.id)),
        *(_added(edit.body) for edit in edits if edit.action == "add"),
    )
    skipped = {_skipped(edit) for edit in edits if edit.action == "skip"}
    windows = _expanded(series, today, settings.last_day_planned(today))
    return [window for window in windows if (window.name, window.start) not in skipped]


def site_windows(site: Site, today: int) -> SiteWindows:
    skips = [edit for edit in site.journal.window_edits.standing() if edit.action == "skip"]
    listed = []
    for edit_id, assets, series in _all_series(site):
        off = {_skipped(edit) for edit in skips if edit.asset is None or assets == [edit.asset]}
        coming = series.windows(today, today + 366 * _YEARS_SEARCHED)
        starts = (window.start for window in coming if (window.name, window.start) not in off)
        dates = [
            dt.date.fromordinal(day) for _, day in zip(range(_DATES_SHOWN), starts, strict=False)
        ]
        if dates:
            written = series.model_dump(include={"name", "start", "every", "until"})
            length_h = series.length / HOUR_S
            listed.append(
                WindowSeries(id=edit_id, assets=assets, length_h=length_h, next=dates, **written)
            )
    return SiteWindows(
        windows=listed,
        skipped=[
            SkippedWindow(
                id=edit.id,
                asset=edit.asset,
                author=edit.author,
                ts=from_ms(edit.ts_ms),
                **json.loads(edit.body),
            )
            for edit in skips
            if _skipped(edit)[1] >= today
        ],
    )


def add_window(site: Site, asset_id: str | None, window: WindowSection, author: str) -> None:
    written = window.model_dump(mode="json") | {"length": f"{window.length} s"}
    _put(site, asset_id, "add", written, author)


def skip_window(site: Site, asset_id: str | None, name: str, day: dt.date, author: str) -> None:
    """Call off one outage of a series, for one asset or for all."""
    start = day.toordinal()
    for _, assets, series in _all_series(site):
        applies = asset_id is None or any(fnmatchcase(asset_id, each) for each in assets)
        starts = (window.start for window in series.windows(start, start))
        if applies and series.name == name and start in starts:
            return _put(site, asset_id, "skip", {"name": name, "date": str(day)}, author)
    raise NotFoundError(f"no window {name!r} begins on {written_date(day)}")


def _put(
    site: Site, asset_id: str | None, action: Literal["add", "skip"], body: object, author: str
) -> None:
    if asset_id is not None:
        site.asset(asset_id)
    edits, edit = site.journal.window_edits, (asset_id, action, json.dumps(body))
    with site.journal.database.write():
        if all(edit != standing[:3] for standing in edits.standing()):
            edits.put(WindowEdit(*edit, author, site.now_ms()))


def _all_series(site: Site) -> Iterator[tuple[int | None, list[str], WindowSection]]:
    for window in site.plant.config.maintenance.windows:
        yield None, list(window.assets), window
    for edit in site.journal.window_edits.standing():
        if edit.action == "add":
            yield edit.id, [edit.asset or "*"], _added(edit.body)
    for asset in site.plant.assets.values():
        for own in asset.config.maintenance.windows:
            yield None, [asset.id], own


@lru_cache(maxsize=256)
def _added(body: str) -> WindowSection:
    return WindowSection.model_validate(json.loads(body))


def _skipped(edit: WindowEdit) -> tuple[str, int]:
    body = json.loads(edit.body)
    return body["name"], dt.date.fromisoformat(body["date"]).toordinal()


@lru_cache(maxsize=64)
def _expanded(series: tuple[WindowSection, ...], first_day: int, last_day: int) -> list[Window]:
    """A fleet shares its windows, so they are worked out once."""
    return sorted({window for each in series for window in each.windows(first_day, last_day)})
