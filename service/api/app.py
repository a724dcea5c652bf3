"""The API as one application. `web.server` adds the pages to it."""

from importlib.metadata import version
from typing import Any

from fastapi import FastAPI

from ...ingest.screening import ArrivalClock
from ..runtime.service import Service
from . import (
    alarms,
    assets,
    fleets,
    forecasts,
    health,
    imports,
    intake,
    photos,
    plan,
    queries,
    readings,
    records,
    rounds,
    sign_in,
    spares,
    voided_signals,
    windows,
)
from .guard import Guard
from .problems import PROBLEM_RESPONSES, Problem, handle_problems
from .proxy import BehindProxy

_VERSIONED = (
    assets,
    readings,
    voided_signals,
    intake,
    records,
    rounds,
    photos,
    queries,
    imports,
    forecasts,
    fleets,
    plan,
    spares,
    windows,
    alarms,
    sign_in,
)


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        document = super().openapi()
        schema = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
        document["components"]["schemas"] |= {**schema.pop("$defs"), "Problem": schema}
        return document


def create_app(service: Service) -> FastAPI:
    app = _App(
        title="wearwatch",
        version=version("wearwatch"),
        description="Keys carry their unit. Times are RFC 3339, UTC. Errors follow RFC 9457.",
        # FastAPI's own documentation pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
    )
    app.state.service = service
    app.state.arrival_clock = ArrivalClock()
    settings = service.settings
    app.add_middleware(Guard, host=str(settings.host), allowed_hosts=settings.allowed_hosts)
    app.add_middleware(
        BehindProxy, base_path=settings.base_path, trusted_proxies=settings.trusted_proxies
    )
    handle_problems(app)
    app.include_router(health.router)
    for module in _VERSIONED:
        app.include_router(module.router, prefix="/api/v1", responses=PROBLEM_RESPONSES)
    return app
