"""The maintenance plan, its feeds and weekly summary, pins, and work orders."""

import datetime as dt
from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from ...store.tokens import Holder
from ..forecast.schema import Forecast
from ..planning import Plan, Plans
from ..planning.feeds import plan_csv, plan_ics
from ..planning.job_ids import asset_of
from ..planning.pinning import JobChange, release, set_pin, withdraw
from ..planning.summary import WeekSummary, week_summary
from ..planning.webhook import queue_changes
from ..planning.work_orders import WorkOrder, WorkOrders, WorkStatus, work_orders, work_orders_csv
from ..runtime.service import Service
from ..site import Site
from .access import CalendarReader, Planner, Running, Viewer, author_of

router = APIRouter(tags=["plan"])

OneAsset = Annotated[str | None, Query(description="Only this asset.", examples=["mixer-1"])]
JobId = Annotated[str, Path(examples=["mixer-1.inspect.0"])]


class CalendarResponse(Response):
    media_type = "text/calendar"


class CsvResponse(Response):
    media_type = "text/csv"


class Unpinning(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    note: Annotated[str, Field(max_length=2000)] = ""
    author: Annotated[str, Field(max_length=200)] = ""
    whole_stop: bool = Field(False, description="Every job that shares this one's stop, too.")


class Pinning(Unpinning):
    date: dt.date = Field(description="In the plant's time zone; today or later.")


class Releasing(Unpinning):
    assignee: Annotated[str, Field(min_length=1, max_length=200, examples=["night-shift"])]
    work_order: Annotated[str, Field(max_length=200)] | None = Field(
        None, description="The plant's own number. Without it, a released job keeps its number."
    )
    date: dt.date | None = Field(None, description="Without it, the planned date.")


def _plan(request: Request, asset: str | None) -> Plan:
    plans: Plans = request.app.state.service.plans
    return plans.of_asset(asset) if asset else plans.of_plant()


@router.get("/plan")
def get_plan(_: Viewer, request: Request, asset: OneAsset = None) -> Plan:
    """Each asset's next inspection round and its replacements, grouped into stops."""
    return _plan(request, asset)


@router.get("/plan.ics", response_class=CalendarResponse)
def get_plan_calendar(
    _: CalendarReader, request: Request, service: Running, asset: OneAsset = None
) -> Response:
    """To subscribe to. A calendar token may ride in the link, as `?token=`."""
    return CalendarResponse(plan_ics(_plan(request, asset), service.site.plant.config))


@router.get("/plan.csv", response_class=CsvResponse)
def get_plan_table(_: Viewer, request: Request, asset: OneAsset = None) -> Response:
    """One row for each job."""
    headers = {"Content-Disposition": 'attachment; filename="plan.csv"'}
    return CsvResponse(plan_csv(_plan(request, asset)), headers=headers)


@router.get("/plan/summary")
def get_week_summary(_: Viewer, request: Request, service: Running) -> WeekSummary:
    """What moved in about the last week, and what is due or to be ordered in the next four."""
    return week_summary(service.site, _plan(request, None))


@router.post("/plan/jobs/{job_id}/pin")
def pin_job(who: Planner, job_id: JobId, body: Pinning, request: Request) -> Plan:
    """Fix a job's date until its work is recorded. Returns the asset's new plan."""
    return _change(request, who, job_id, body, partial(set_pin, day=body.date))


@router.post("/plan/jobs/{job_id}/unpin")
def unpin_job(who: Planner, job_id: JobId, request: Request, body: Unpinning | None = None) -> Plan:
    """Let the date follow the forecast again. Returns the asset's new plan."""
    return _change(request, who, job_id, body or Unpinning(), partial(set_pin, day=None))


@router.post("/plan/jobs/{job_id}/release")
def release_job(who: Planner, job_id: JobId, body: Releasing, request: Request) -> Plan:
    """Hand a job to a crew. It keeps its date. Returns the asset's new plan."""
    act = partial(release, assignee=body.assignee, work_order=body.work_order, day=body.date)
    return _change(request, who, job_id, body, act)


@router.post("/plan/jobs/{job_id}/withdraw")
def withdraw_job(
    who: Planner, job_id: JobId, request: Request, body: Unpinning | None = None
) -> Plan:
    """Take a released job back. Returns the asset's new plan."""
    return _change(request, who, job_id, body or Unpinning(), withdraw)


@router.get("/work-orders")
def list_work_orders(
    _: Viewer, request: Request, asset: OneAsset = None, status: WorkStatus | None = None
) -> WorkOrders:
    """Every job that was released, and what became of it."""
    return WorkOrders(work_orders=_work_orders(request, asset, status))


@router.get("/work-orders.csv", response_class=CsvResponse)
def get_work_order_table(
    _: Viewer, request: Request, asset: OneAsset = None, status: WorkStatus | None = None
) -> Response:
    """One row for each work order."""
    headers = {"Content-Disposition": 'attachment; filename="work-orders.csv"'}
    return CsvResponse(work_orders_csv(_work_orders(request, asset, status)), headers=headers)


def _work_orders(request: Request, asset: str | None, status: WorkStatus | None) -> list[WorkOrder]:
    site: Site = request.app.state.service.site
    plans: Plans = request.app.state.service.plans
    orders = work_orders(site, plans.jobs_of, [site.asset(asset).id] if asset else None)
    return [order for order in orders if status in (None, order.status)]


def _change(
    request: Request,
    who: Holder,
    job_id: str,
    body: Unpinning,
    act: Callable[[Site, Forecast, JobChange], None],
) -> Plan:
    service: Service = request.app.state.service
    forecast = service.forecaster.current(asset_of(job_id))
    act(
        service.site,
        forecast,
        JobChange(job_id, author_of(who, body.author), body.note, body.whole_stop),
    )
    plan = _plan(request, forecast.asset)
    queue_changes(service.site, forecast.asset, plan.jobs)
    return plan
