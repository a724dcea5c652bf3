"""The plan of many assets together."""

import logging
from collections.abc import Callable
from datetime import date

from ...models.errors import StoreError
from ..forecast_schema import Forecast
from ..site import Site
from ..times import from_ms
from .asset import asset_plan
from .facts import today_at
from .schema import AssetOutline, AssetPlan, Missing, Plan

_log = logging.getLogger(__name__)


def plant_plan(
    site: Site, forecast_of: Callable[[str], Forecast], asset_id: str | None = None
) -> Plan:
    """Of one asset, or of all. One whose forecast fails is named, and does not hide the others."""
    plans, missing = [], []
    for name in site.plant.assets if asset_id is None else [site.asset(asset_id).id]:
        try:
            forecast = forecast_of(name)
        except StoreError:
            raise
        except Exception as error:
            _log.exception("no forecast for %s", name)
            missing.append(Missing(asset=name, reason=f"its forecast failed: {error}"))
        else:
            plans.append(asset_plan(site, forecast))
    return _joined(site, plans, missing)


def _joined(site: Site, plans: list[AssetPlan], missing: list[Missing]) -> Plan:
    config = site.plant.config
    stops = sorted((stop for plan in plans for stop in plan.stops), key=lambda stop: stop.date)
    orders = [order for plan in plans for order in plan.orders]
    return Plan(
        made=from_ms(site.now_ms()),
        today=today_at(site),
        timezone=config.timezone,
        units=config.units,
        simulated=config.simulated,
        downtime_saved_h=round(sum(stop.downtime_saved_h for stop in stops), 2),
        jobs=sorted((job for plan in plans for job in plan.jobs), key=lambda job: job.date),
        stops=stops,
        orders=sorted(orders, key=lambda order: (order.order_by or date.max, order.needed)),
        assets=[AssetOutline(**dict(plan)) for plan in plans],
        missing=missing,
    )
