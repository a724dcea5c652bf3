"""What to do next on an asset, and when: the few lines of its plan that lead every page."""

import datetime as dt
import time
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from ...models.planning.stops import JobKind
from .next_work import next_orders
from .orders import orders_for
from .schema import AssetPlan, Job, Missing, NextOrder, NextWork
from .stock import Storeroom

# In a large plant some plan changes every few seconds. If working out the orders takes longer than
# this, the next time waits so many times as long.
_SLOW_ORDERS_S = 0.05
_ORDERS_REST_FACTOR = 20


class NextAction(BaseModel):
    state: Literal["planned", "nothing-planned", "pending", "no-plan"] = Field(
        description="`pending`: the first plan is being worked out. `no-plan`: see `problem`."
    )
    work: list[NextWork] = Field([], description="As its outline's `next_work` in the plan.")
    order: NextOrder | None = None
    updating: bool = Field(False, description="Something has changed, and a new plan is coming.")
    problem: str | None = Field(None, description="Why there is no plan, or why it is outdated.")


class PartWork(BaseModel):
    """The days planned for one position."""

    position: str
    inspect_on: dt.date | None = None
    replace_on: dt.date | None = None
    provisional: bool = Field(False, description="A coming inspection will confirm or move it.")


class PlanStamp(NamedTuple):
    """All that an asset's plan rests on. While it stays equal, the plan does.

    `stored` changes with the asset's own records, forecast and pins; `failure` is its forecast's.
    """

    today: dt.date
    window_edits: int
    stored: object
    failure: Exception | None


class _PlannedDay(NamedTuple):
    kind: JobKind
    positions: Sequence[str]
    date: dt.date
    provisional: bool


class _KeptAction(NamedTuple):
    """Small enough to keep for every asset, which a whole plan is not."""

    action: NextAction
    days: Sequence[_PlannedDay] = ()
    needing_spares: Sequence[Job] = ()

    @classmethod
    def of(cls, plan: AssetPlan, *, has_spares: bool) -> "_KeptAction":
        action = NextAction(
            state="planned" if plan.jobs else "nothing-planned",
            work=plan.next_work,
            problem=plan.outdated,
        )
        days = [_PlannedDay(j.kind, j.positions, j.date, j.provisional) for j in plan.jobs]
        replacements = [job for job in plan.jobs if has_spares and job.kind == "replacement"]
        return cls(action, days, replacements)

    def by_part(self) -> list[PartWork]:
        parts: dict[str, PartWork] = {}
        for job in self.days:
            for position in job.positions:
                part = parts.setdefault(position, PartWork(position=position))
                if job.kind == "inspection":
                    part.inspect_on = job.date
                else:
                    part.replace_on, part.provisional = job.date, job.provisional
        return list(parts.values())


class NextActions:
    """Each asset's, as last worked out. Reading one plans nothing and asks nothing of the store.

    `behind` are the assets that await a new plan.
    """

    def __init__(self, storeroom: Storeroom) -> None:
        self.behind: set[str] = set()
        self._storeroom = storeroom
        self._kept: dict[str, tuple[PlanStamp, _KeptAction]] = {}
        self._changes = 0
        self._orders: dict[str, NextOrder] = {}
        self._orders_stamp: object = None
        self._orders_rest_until_s = 0.0

    def of(self, asset_id: str) -> NextAction:
        if asset_id not in self._kept:
            return NextAction(state="pending")
        latest = {"updating": asset_id in self.behind, "order": self._orders.get(asset_id)}
        return self._kept[asset_id][1].action.model_copy(update=latest)

    def by_part(self, asset_id: str) -> list[PartWork]:
        return self._kept[asset_id][1].by_part() if asset_id in self._kept else []

    def changed(self, stamps: Mapping[str, PlanStamp]) -> list[str]:
        """The assets to plan again, first those with news of their own.

        A new day or an edited window changes every plan, and a new reading must not wait for that.
        """
        with_news, others = [], []
        for asset_id, stamp in stamps.items():
            was = self._kept[asset_id][0] if asset_id in self._kept else None
            if was and (was.stored, was.failure) != (stamp.stored, stamp.failure):
                with_news.append(asset_id)
            elif was != stamp:
                others.append(asset_id)
        return with_news + others

    def keep(self, stamp: PlanStamp, plan: AssetPlan | Missing) -> None:
        if isinstance(plan, Missing):
            kept = _KeptAction(NextAction(state="no-plan", problem=plan.reason))
        else:
            kept = _KeptAction.of(plan, has_spares=bool(self._storeroom.spares_for(plan.asset)))
        self._kept[plan.asset] = (stamp, kept)
        self._changes += 1
        self.behind.discard(plan.asset)

    def refresh_orders(self, today: dt.date, stock_changes: int) -> None:
        """Assets may share a shelf, so all their orders are worked out together."""
        stamp, began_s = (today, stock_changes, self._changes), time.monotonic()
        if stamp == self._orders_stamp or began_s < self._orders_rest_until_s:
            return
        jobs = [job for _, kept in self._kept.copy().values() for job in kept.needing_spares]
        self._orders = next_orders(orders_for(jobs, self._storeroom, today))
        self._orders_stamp = stamp
        if (took_s := time.monotonic() - began_s) > _SLOW_ORDERS_S:
            self._orders_rest_until_s = began_s + _ORDERS_REST_FACTOR * took_s
