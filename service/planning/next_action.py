"""What to do next on an asset, and when: the few lines of its plan that lead every page."""

import datetime as dt
from collections.abc import Sequence
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from ...models.planning.stops import JobKind
from .schema import AssetPlan, NextWork


class NextAction(BaseModel):
    state: Literal["planned", "nothing-planned", "pending", "no-plan"] = Field(
        description="`pending`: the first plan is being worked out. `no-plan`: see `problem`."
    )
    work: list[NextWork] = Field([], description="As its outline's `next_work` in the plan.")
    updating: bool = Field(False, description="Something has changed, and a new plan is coming.")
    problem: str | None = Field(None, description="Why there is no plan, or why it is outdated.")


class PartWork(BaseModel):
    """The days planned for one position."""

    position: str
    inspect_on: dt.date | None = None
    replace_on: dt.date | None = None
    provisional: bool = Field(False, description="A coming inspection will confirm or move it.")


class _PlannedDay(NamedTuple):
    kind: JobKind
    positions: Sequence[str]
    date: dt.date
    provisional: bool


class KeptAction(NamedTuple):
    """Small enough to keep for every asset, which a whole plan is not."""

    action: NextAction
    days: Sequence[_PlannedDay] = ()

    @classmethod
    def of(cls, plan: AssetPlan) -> "KeptAction":
        action = NextAction(
            state="planned" if plan.jobs else "nothing-planned",
            work=plan.next_work,
            problem=plan.outdated,
        )
        days = [_PlannedDay(j.kind, j.positions, j.date, j.provisional) for j in plan.jobs]
        return cls(action, days)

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


PENDING = KeptAction(NextAction(state="pending"))
