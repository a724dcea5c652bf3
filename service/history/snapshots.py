"""How each asset stands now: its forecast, allowables and plan, stamped with the time of writing.

No point lies in the future. It would outlive the forecast that made it, InfluxDB would open a shard
for each week up to the horizon, and VictoriaMetrics would drop it. Dates are fields instead, the
last point of a series is the one that counts, and a series that has ended says `current=0`.
"""

import logging
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...config.plant import Asset
from ...models.dates import written_date
from ...models.errors import StoreError
from ...store.influx.archive import Archive
from ...store.influx.changes import Changes
from ...store.influx.lines import Fields
from ..forecast.schema import Component, Forecast
from ..planning import asset_plan
from ..planning.facts import today_at
from ..planning.orders import orders_for, with_order_dates
from ..planning.schema import AssetPlan, Job
from ..planning.stock import Storeroom
from ..site import Site
from ..times import to_ms
from . import BAND_POINTS
from .standing import part_tags, standing_points

_DAY_MS = 86_400_000
_GATHER_S = 0.1

log = logging.getLogger(__name__)


class Snapshots:
    """What was sent is kept only in memory: a restart, which may change the plant, sends all."""

    def __init__(self, site: Site, archive: Archive, changes: Changes) -> None:
        self._site = site
        self._archive = archive
        self._changes = changes
        known = site.journal.database.asset_keys
        self._gone = [asset_id for asset_id in known if asset_id not in site.plant.assets]
        self._sent: dict[str, list[int]] = {}
        self._stamp_ms = 0
        self._storeroom = Storeroom(site)
        # Of the assets that share a spare. One's order dates follow another's jobs with its own
        # next forecast.
        self._shared_jobs: dict[str, list[Job]] = {}

    def send_some(self, write: Callable[[Sequence[bytes]], None]) -> bool:
        """One request's worth; True if more wait."""
        versions, assets = self._changes.forecast_versions(), self._site.plant.assets
        edits = self._site.journal.stock.changes() + self._site.journal.window_edits.changes()
        fleets = self._site.journal.forecasts.fleet_states()
        versions = {a: [*version, edits, hash(fleets.get(a))] for a, version in versions.items()}
        due = [a for a, version in versions.items() if a in assets and self._sent.get(a) != version]
        if not (due or self._gone):
            return False
        # Those that were sent before go last: every asset gets its turn.
        due.sort(key=lambda asset_id: self._sent.get(asset_id, (0, 0))[1])
        self._stamp_ms = max(self._site.now_ms(), self._stamp_ms + BAND_POINTS)
        deadline, lines = time.monotonic() + _GATHER_S, list[bytes]()
        standing: dict[str, list[str]] = {asset_id: [] for asset_id in self._gone}
        for asset_id in due:
            standing[asset_id] = self._gather(assets[asset_id], versions[asset_id], lines)
            if time.monotonic() > deadline:
                break
        before = {asset_id: self._changes.standing_series(asset_id) for asset_id in standing}
        for asset_id, keys in standing.items():
            ended = set(before[asset_id]).difference(keys)
            lines += [self._archive.line(key, {"current": 0}, self._stamp_ms) for key in ended]
        write(lines)
        if changed := [asset_id for asset_id, keys in standing.items() if keys != before[asset_id]]:
            with self._site.journal.database.write():
                for asset_id in changed:
                    self._changes.set_standing_series(asset_id, standing[asset_id])
        self._sent |= {asset_id: versions[asset_id] for asset_id in due if asset_id in standing}
        self._gone = []
        return any(asset_id not in standing for asset_id in due)

    def _gather(self, asset: Asset, version: list[int], lines: list[bytes]) -> list[str]:
        """Add the asset's lines, and return the series that stand."""
        body = self._site.journal.forecasts.latest(asset.id) or ""
        try:
            forecast = Forecast.model_validate_json(body)
            plan = asset_plan(self._site, forecast)
            points = dict(standing_points(self._site, self._archive, asset, forecast, plan))
            points.update(self._jobs(plan))
        except StoreError:
            raise
        except Exception:
            # One asset's fault must not keep the others' readings from the server.
            log.exception("No snapshot of %s for the history server", asset.id)
            return []
        lines += [
            self._archive.line(key, {"current": 1, **f}, self._stamp_ms)
            for key, f in points.items()
        ]
        # Bands are most of the bytes, and move little unless its or a sibling's records change.
        revision, made_ms, *_, fleet = self._sent.get(asset.id, (-1, 0, 0))
        if (revision, made_ms // _DAY_MS, fleet) != (
            version[0],
            version[1] // _DAY_MS,
            version[-1],
        ):
            for part in forecast.components:
                key = self._archive.series("bands", asset.id, **part_tags(part))
                lines += [
                    self._archive.line(key, f, self._stamp_ms + i)
                    for i, f in enumerate(_band(part))
                ]
        return list(points)

    def _jobs(self, plan: AssetPlan) -> Iterator[tuple[str, Fields]]:
        """A day is text too: as a time it would fall on another day in another zone."""
        for job in self._with_orders(plan.asset, plan.jobs):
            yield (
                self._archive.series("plan", plan.asset, job=job.id, kind=job.kind),
                {
                    **job.model_dump(include={"title", "reason", "overdue", "duration_h"}),
                    "date": str(job.date),
                    "date_ms": to_ms(job.ts),
                    "due": str(job.due) if job.due else None,
                    "order_by": str(job.order_by) if job.order_by else None,
                    "date_text": written_date(job.date),
                    "due_text": job.due_text,
                    "order_by_text": written_date(job.order_by) if job.order_by else None,
                    "assumes": "; ".join(job.assumes) or None,
                    "risk_pct": round(100 * job.risk, 3),
                    "pinned": job.pin is not None,
                    "provisional": job.provisional,
                },
            )

    def _with_orders(self, asset_id: str, jobs: list[Job]) -> list[Job]:
        sharing = self._storeroom.sharing_with(asset_id)
        if sharing:
            self._shared_jobs[asset_id] = jobs
        others = [job for other in sharing for job in self._shared_jobs.get(other, ())]
        orders = orders_for(jobs + others, self._storeroom, today_at(self._site))
        return with_order_dates(jobs, orders)


def _band(part: Component) -> Iterator[Fields]:
    """The band's own points, thinned or with more along its last stretch, to make `BAND_POINTS`."""
    if not (count := len(part.band)):
        return
    if count >= BAND_POINTS:
        # An edge meets the limit on each due date, so those points stay.
        dates = (part.due.p05, part.due.p50, part.due.p95)
        due = [k for k, point in enumerate(part.band) if point.ts in dates][:3]
        others = np.setdiff1d(np.arange(count), due)
        evenly = np.linspace(0, len(others) - 1, BAND_POINTS - len(due)).round().astype(int)
        places = np.sort(np.append(others[evenly], due)).astype(float)
    else:
        own = max(count - 2, 0)
        places = np.append(np.arange(own), np.linspace(own, count - 1, BAND_POINTS - own))
    table = np.array([(to_ms(p.ts), p.p05, p.p50, p.p95) for p in part.band], dtype=np.float64)
    limits = {"limit": part.limit_mm if part.measure else 100.0, "warn": part.warn_mm}
    columns = [np.interp(places, np.arange(count), column).tolist() for column in table.T]
    for at_ms, p05, p50, p95 in zip(*columns, strict=True):
        yield {"at_ms": round(at_ms), "p05": p05, "p50": p50, "p95": p95, **limits}
