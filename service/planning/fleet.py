"""The plan of many assets together."""

import logging
import time
from collections.abc import Callable, Iterable, Sequence

from ...models.dates import written_day
from ...models.errors import StoreError
from ..forecast.forecaster import Forecaster
from ..forecast.schema import Forecast
from ..site import Site
from ..times import from_ms
from .asset import asset_plan
from .facts import today_at
from .next_action import NextAction, NextActions, PartWork, PlanStamp
from .next_work import next_orders
from .orders import orders_for, with_order_dates
from .schema import AssetOutline, AssetPlan, Job, Missing, Plan
from .stock import Storeroom

# A round of the scheduled job gives way after this long, so that intake keeps its share of time.
_ROUND_S = 0.25
# A forecast made since this time serves. One that was expired has the time 0.
_ANY_AGE_MS = 1

_log = logging.getLogger(__name__)


class Plans:
    """Pages and calendars ask again and again, so each asset's plan is kept until it may differ."""

    def __init__(self, site: Site, forecaster: Forecaster) -> None:
        self._site = site
        self._forecaster = forecaster
        self.storeroom = Storeroom(site)
        self._kept: dict[str, tuple[PlanStamp, AssetPlan]] = {}
        self._actions = NextActions(self.storeroom)

    def of_asset(self, asset_id: str) -> Plan:
        self._site.asset(asset_id)
        self._kept.pop(asset_id, None)
        plans, missing = self._of([asset_id], self._forecaster.current)
        sharing = self.storeroom.sharing_with(asset_id)
        return self._joined(plans, missing, self._of(sharing, self._forecaster.latest)[0])

    def of_plant(self) -> Plan:
        return self._joined(*self._of(self._site.plant.assets, self._forecaster.latest))

    def jobs_of(self, asset_id: str) -> list[Job]:
        """Without their `order_by`; none if the asset cannot be planned."""
        plans, _ = self._of([asset_id], self._forecaster.latest)
        return plans[0].jobs if plans else []

    def next_action(self, asset_id: str) -> NextAction:
        """As last worked out. It plans nothing, since lists of all assets ask each second."""
        return self._actions.of(asset_id)

    def work_by_part(self, asset_id: str) -> list[PartWork]:
        return self._actions.by_part(asset_id)

    def refresh_next_actions(self) -> None:
        """One round of the scheduled job. It plans from stored forecasts, and makes none."""
        deadline, stamp_of = time.monotonic() + _ROUND_S, self._stamps()
        stamps = {asset_id: stamp_of(asset_id) for asset_id in self._site.plant.assets}
        # New records and the forecast from before them could make a plan that never held.
        awaiting_forecast = {
            asset_id
            for asset_id in self._site.journal.forecasts.outdated(_ANY_AGE_MS)
            if asset_id in stamps and stamps[asset_id].failure is None
        }
        changed = self._actions.changed(stamps)
        self._actions.behind = {*changed, *awaiting_forecast}
        for asset_id in changed:
            if asset_id not in awaiting_forecast:
                self._try_planning(asset_id, stamps[asset_id], self._stored_forecast)
                if time.monotonic() > deadline:
                    break
        self._actions.refresh_orders(today_at(self._site), self._site.journal.stock.changes())

    def _stored_forecast(self, asset_id: str) -> Forecast:
        return self._forecaster.last_good(asset_id) or self._forecaster.latest(asset_id)

    def _stamps(self) -> Callable[[str], PlanStamp]:
        journal, today = self._site.journal, today_at(self._site)
        stored, edits = journal.pins.plan_stamps(), journal.window_edits.changes()
        return lambda asset_id: PlanStamp(
            today, edits, stored[asset_id], self._forecaster.failure(asset_id)
        )

    def _try_planning(
        self, asset_id: str, stamp: PlanStamp, forecast_of: Callable[[str], Forecast]
    ) -> AssetPlan | Missing:
        """Whoever asked for it, each new plan is also the asset's next action."""
        plan: AssetPlan | Missing
        try:
            plan = self._planned(asset_id, forecast_of)
        except StoreError:
            raise
        except Exception as error:
            if error is not self._forecaster.failure(asset_id):
                _log.exception("no plan for %s", asset_id)
            plan = Missing(asset=asset_id, reason=f"its forecast failed: {error}")
        self._actions.keep(stamp, plan)
        return plan

    def _of(
        self, asset_ids: Iterable[str], forecast_of: Callable[[str], Forecast]
    ) -> tuple[list[AssetPlan], list[Missing]]:
        """An asset that cannot be planned is named, and does not hide the others."""
        stamp_of, plans, missing = self._stamps(), [], []
        for asset_id in asset_ids:
            stamp, kept = stamp_of(asset_id), self._kept.get(asset_id)
            if kept is None or kept[0] != stamp:
                plan = self._try_planning(asset_id, stamp, forecast_of)
                if isinstance(plan, Missing):
                    missing.append(plan)
                    continue
                kept = self._kept[asset_id] = (stamp, plan)
            plans.append(kept[1])
        return plans, missing

    def _planned(self, asset_id: str, forecast_of: Callable[[str], Forecast]) -> AssetPlan:
        """While a forecast fails, the jobs of the last good one stay, marked."""
        # The scheduled job tries a failed forecast again; a page that polls need not.
        if (failure := self._forecaster.failure(asset_id)) is None:
            try:
                forecast = forecast_of(asset_id)
            except StoreError:
                raise
            except Exception as error:
                failure = error
            else:
                return asset_plan(self._site, forecast)
        if (last_good := self._forecaster.last_good(asset_id)) is None:
            raise failure.with_traceback(None)
        plan = asset_plan(self._site, last_good)
        made = written_day(last_good.made, self._site.plant.zone)
        plan.outdated = f"The forecast fails ({failure}), so this rests on that of {made}."
        for job in plan.jobs:
            job.outdated = plan.outdated
        return plan

    def _joined(
        self, plans: list[AssetPlan], missing: list[Missing], sharing: Sequence[AssetPlan] = ()
    ) -> Plan:
        """The assets in `sharing` are not shown, but draw on the same spares."""
        config, today = self._site.plant.config, today_at(self._site)
        stops = sorted((stop for plan in plans for stop in plan.stops), key=lambda stop: stop.date)
        jobs = sorted((job for plan in plans for job in plan.jobs), key=lambda job: job.date)
        others = [job for plan in sharing for job in plan.jobs]
        shown = {plan.asset for plan in plans}
        orders = [o for o in orders_for(jobs + others, self.storeroom, today) if o.asset in shown]
        first_orders = next_orders(orders)
        return Plan(
            made=from_ms(self._site.now_ms()),
            today=today,
            timezone=config.timezone,
            units=config.units,
            simulated=config.simulated,
            currency=config.maintenance.currency,
            downtime_saved_h=round(sum(stop.downtime_saved_h for stop in stops), 2),
            jobs=with_order_dates(jobs, orders),
            stops=stops,
            orders=orders,
            assets=[
                AssetOutline(**dict(plan) | {"next_order": first_orders.get(plan.asset)})
                for plan in plans
            ],
            missing=missing,
        )
