"""Grafana's classic dashboard JSON, for the few kinds of panel that we use."""

from collections.abc import Mapping, Sequence
from typing import Any

Json = dict[str, Any]

SOURCE = {"type": "influxdb", "uid": "wearwatch"}
_GRID_WIDTH = 24


def target(query: str, alias: str = "$col", form: str = "time_series") -> Json:
    # Without `rawQuery` Grafana ignores the text.
    return {"query": query, "rawQuery": True, "resultFormat": form, "alias": alias}


def steps(base: str, **above: float) -> Json:
    """Thresholds: a colour, then each further colour with the value at which it begins."""
    later = [{"color": color, "value": value} for color, value in above.items()]
    return {"mode": "absolute", "steps": [{"color": base, "value": None}, *later]}


def override(field: str, **settings: object) -> Json:
    """Settings for one field; `custom_x` is the panel's own `custom.x`."""
    properties = [{"id": k.replace("custom_", "custom."), "value": v} for k, v in settings.items()]
    return {"matcher": {"id": "byName", "options": field}, "properties": properties}


def transformation(kind: str, **options: object) -> Json:
    return {"id": kind, "options": options}


def _panel(
    kind: str,
    title: str,
    size: tuple[int, int],
    targets: Sequence[Json],
    options: Json,
    defaults: Json,
    overrides: Sequence[Json] = (),
    **more: object,
) -> Json:
    named = [{"refId": "ABCDEFGH"[i], "datasource": SOURCE, **t} for i, t in enumerate(targets)]
    return {
        "type": kind,
        "title": title,
        "datasource": SOURCE,
        "gridPos": dict(zip("wh", size, strict=True)),
        "targets": named,
        "options": options,
        "fieldConfig": {"defaults": defaults, "overrides": list(overrides)},
        **more,
    }


def chart(
    title: str,
    size: tuple[int, int],
    targets: Sequence[Json],
    unit: str,
    *,
    thresholds: Json | None = None,
    custom: Json | None = None,
    overrides: Sequence[Json] = (),
    **more: Any,
) -> Json:
    # A line bridges empty buckets for as long as a reading is held by default, and no longer.
    style = {"lineWidth": 1, "showPoints": "auto", "spanNulls": 360_000, **(custom or {})}
    defaults = {"unit": unit, "color": {"mode": "palette-classic"}, "custom": style}
    if thresholds:
        style["thresholdsStyle"] = {"mode": "dashed"}
        defaults["thresholds"] = thresholds
    options = {
        "legend": {"displayMode": "list", "placement": "bottom", "showLegend": True, "calcs": []},
        "tooltip": {"mode": "multi", "sort": "desc"},
    }
    return _panel("timeseries", title, size, targets, options, defaults, overrides, **more)


def stat(title: str, width: int, query: str, **defaults: object) -> Json:
    """One number or word."""
    options = {
        "graphMode": "none",
        "colorMode": "value",
        "justifyMode": "auto",
        "textMode": "value",
        "wideLayout": True,
        "showPercentChange": False,
        "percentChangeColorMode": "standard",
        "orientation": "auto",
        "reduceOptions": {"calcs": ["lastNotNull"], "fields": "/^Now$/", "values": False},
    }
    defaults = {"thresholds": steps("text"), **defaults}
    return _panel("stat", title, (width, 3), [target(query, "Now")], options, defaults)


def table(
    title: str,
    size: tuple[int, int],
    query: str,
    columns: Mapping[str, str],
    sort_by: str,
    overrides: Sequence[Json] = (),
    *,
    descending: bool = False,
    **more: Any,
) -> Json:
    """`columns` gives the heading of each field or tag to show, in order; overrides go by that."""
    arranged = [
        transformation("sortBy", sort=[{"field": sort_by, "desc": descending}]),
        transformation("filterFieldsByName", include={"names": list(columns)}),
        transformation(
            "organize",
            indexByName={name: place for place, name in enumerate(columns)},
            renameByName=dict(columns),
        ),
    ]
    options = {"frameIndex": 0, "showHeader": True}
    targets, defaults = [target(query, "", "table")], {"noValue": "–"}
    return _panel(
        "table",
        title,
        size,
        targets,
        options,
        defaults,
        overrides,
        transformations=arranged,
        **more,
    )


def variable(name: str, query: str, first: str = "", *, many: bool = False, **more: object) -> Json:
    """Grafana starts with `first`, or where there is no such value with the first that there is."""
    chosen = {"text": "All", "value": "$__all"} if many else {"text": first, "value": first}
    return {
        "type": "query",
        "name": name,
        "label": name.capitalize(),
        "datasource": SOURCE,
        "query": {"refId": "variable", "query": query},
        "definition": query,
        "refresh": 1,
        "sort": 7,
        "multi": many,
        "includeAll": many,
        "current": chosen,
        **more,
    }


def annotation(name: str, color: str, query: str) -> Json:
    """`query` selects one field, `text`."""
    marks = {"query": query, "rawQuery": True, "fromAnnotations": True, "textColumn": "text"}
    return {
        "name": name,
        "datasource": SOURCE,
        "enable": True,
        "iconColor": color,
        "target": {"refId": "Anno", "limit": 100, "matchAny": False, "tags": [], "type": "tags"}
        | marks,
    }


def dashboard(
    name: str,
    title: str,
    span: tuple[str, str],
    refresh: str,
    variables: Sequence[Json],
    panels: Sequence[Json],
    annotations: Sequence[Json] = (),
) -> Json:
    """Panels are laid out left to right, in rows."""
    placed, x, y, row_height = [], 0, 0, 0
    for number, panel in enumerate(panels, start=1):
        size = panel["gridPos"]
        if x + size["w"] > _GRID_WIDTH:
            x, y, row_height = 0, y + row_height, 0
        placed.append({"id": number, **panel, "gridPos": {"x": x, "y": y, **size}})
        x, row_height = x + size["w"], max(row_height, size["h"])
    others = {
        "title": "wearwatch",
        "type": "dashboards",
        "tags": ["wearwatch"],
        "icon": "dashboard",
        "tooltip": "",
        "asDropdown": False,
        "targetBlank": False,
        "includeVars": True,
        "keepTime": False,
    }
    return {
        "uid": f"wearwatch-{name}",
        "title": title,
        "tags": ["wearwatch"],
        "schemaVersion": 42,
        "timezone": "browser",
        "graphTooltip": 1,
        "time": {"from": span[0], "to": span[1]},
        "refresh": refresh,
        "links": [others],
        "templating": {"list": list(variables)},
        "annotations": {"list": list(annotations)},
        "panels": placed,
    }
