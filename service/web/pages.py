"""The pages. Each is a frame and one script, which reads and writes through the API."""

import mimetypes
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse, HTMLResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...store.tokens import Holder, Role
from ..api.access import ROLES, Running, holder_of, needs_sign_in
from ..api.assets import plant
from ..api.proxy import root_of
from ..runtime.service import Service

_STATIC = Path(__file__).parent / "static"
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
)


class Page(NamedTuple):
    """`script` is in static/js/pages. `role` is the least that has a use for the page."""

    script: str
    title: str
    role: Role = "viewer"


_PAGES = {
    "/": Page("overview", "Overview"),
    "/alarms": Page("alarms", "Alarms"),
    "/plan": Page("plan", "Plan"),
    "/fleets": Page("fleets", "Fleets"),
    "/queries": Page("queries", "Queries"),
    "/plan/summary": Page("summary", "Weekly summary"),
    "/imports": Page("imports", "Imports"),
    "/rejects": Page("rejects", "Rejected messages"),
    "/assets/{asset_id}": Page("asset", "Condition"),
    "/assets/{asset_id}/what-if": Page("what-if", "What if"),
    "/assets/{asset_id}/rounds": Page("rounds", "Rounds"),
    "/assets/{asset_id}/records": Page("records", "Records"),
    "/assets/{asset_id}/sheet": Page("sheet", "Inspection sheet"),
    "/assets/{asset_id}/inspection": Page("inspection", "Enter an inspection", "operator"),
    "/assets/{asset_id}/replacement": Page("replacement", "Record a replacement", "operator"),
}


def add_pages(app: FastAPI) -> None:
    # Some Windows registries call scripts text/plain, which a browser will not run as a module.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static", StaticFiles(directory=_STATIC))
    routes: dict[str, Callable[..., Response]] = {
        **{path: _route(page) for path, page in _PAGES.items()},
        "/sign-in": _sign_in,
        "/docs": _docs,
        "/favicon.ico": _icon,
    }
    for path, route in routes.items():
        app.get(path, include_in_schema=False)(route)


def _route(page: Page) -> Callable[..., Response]:
    def show(request: Request, service: Running) -> Response:
        holder = holder_of(request, service)
        wanted = f"{request.url.path}?{request.url.query}".removesuffix("?")
        if holder is None:
            return RedirectResponse(f"/sign-in?{urlencode({'next': wanted})}", 303)
        frame = _frame(service, holder, request)
        if asset_id := request.path_params.get("asset_id"):
            # A bookmark, or the link to a round's draft, may be older than a rename.
            if (renamed := service.site.plant.asset_names.today(asset_id)) != asset_id:
                path = wanted.replace(f"/assets/{asset_id}", f"/assets/{renamed}", 1)
                return RedirectResponse(path, 303)
            frame["asset"] = service.site.plant.assets.get(asset_id)
            if frame["asset"] is None:
                reason = f"The plant file has no asset “{asset_id}”."
                return _render("refused.html", 404, title="No such asset", reason=reason, **frame)
        if page.role not in frame["roles"]:
            reason = f"This needs the {page.role} role; yours is {holder.role}."
            return _render("refused.html", 403, title=page.title, reason=reason, **frame)
        return _render("page.html", title=page.title, script=page.script, **frame)

    return show


def _frame(service: Service, holder: Holder, request: Request) -> dict[str, Any]:
    return {
        "root": root_of(request.scope),
        "path": request.url.path,
        "asset": None,
        "plant": plant(holder, service).model_dump(mode="json"),
        "has_fleets": bool(service.site.fleets.members),
        "holder": holder,
        "roles": ROLES[: ROLES.index(holder.role) + 1],
        "signed_in": needs_sign_in(service),
    }


def _sign_in(request: Request, service: Running) -> Response:
    if not needs_sign_in(service):
        return RedirectResponse("/", 303)
    simulated = service.site.plant.config.simulated
    return _render("sign-in.html", simulated=simulated, root=root_of(request.scope))


def _docs(request: Request, service: Running) -> Response:
    simulated = service.site.plant.config.simulated
    return _render("docs.html", simulated=simulated, root=root_of(request.scope))


def _icon() -> Response:
    return FileResponse(_STATIC / "icon.svg")


def _render(template: str, status: int = 200, **context: Any) -> Response:
    return HTMLResponse(_TEMPLATES.get_template(template).render(context), status)
