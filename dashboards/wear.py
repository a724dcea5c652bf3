"""The dashboard of wear and forecast, which only InfluxDB can serve: its bands are rows."""

from ..service.history import BAND_POINTS
from .influxql import ASSET, InfluxQL, marks, tag_values, target
from .panels import Json, annotation, chart, dashboard, override, transformation, variable
from .tables import DAY, MM, parts

_OF_POSITION = f'{ASSET} AND "position" =~ /^$position$/'
_OF_PART = f'{_OF_POSITION} AND "mechanism" =~ /^$mechanism$/'
_AT_POSITION = f'{_OF_POSITION} AND "void" = 0 AND $timeFilter'
_DATES = {"due_p05_ms": "Early (5 %)", "due_p50_ms": "Median", "due_p95_ms": "Late (95 %)"}


def _band(unit: str) -> Json:
    fields = '"at_ms", "p05" AS "5%", "p50" AS "Median", "p95" AS "95%", "limit" AS "Limit"'
    newest = f"""WHERE {_OF_PART} AND "unit" = '{unit}' ORDER BY time DESC LIMIT {BAND_POINTS}"""
    return target(f'SELECT {fields} FROM "bands" {newest}', "", "table")


def _forecast() -> Json:
    """One panel for a size and for a share of life, since a machine may have only one of them."""
    inspected = (
        f'SELECT "value_mm" FROM "inspections" WHERE {_AT_POSITION} AND "measure" != \'biofilm\''
    )
    along_at_ms = [
        transformation("organize", excludeByName={"Time": True}),
        transformation(
            "convertFieldType", conversions=[{"targetField": "at_ms", "destinationType": "time"}]
        ),
        transformation("sortBy", sort=[{"field": "at_ms"}]),
    ]
    in_percent = {
        "matcher": {"id": "byFrameRefID", "options": "B"},
        "properties": [{"id": "unit", "value": "percent"}],
    }
    blue, red = ({"mode": "fixed", "fixedColor": color} for color in ("blue", "red"))
    return chart(
        "Forecast for $position ($mechanism)",
        (24, 12),
        [_band("mm"), _band("pct"), target(inspected, "Inspected")],
        MM,
        custom={"showPoints": "never", "spanNulls": True, "axisSoftMin": 0},
        overrides=[
            in_percent,
            override("5%", color=blue, custom_lineWidth=0),
            override(
                "95%",
                color=blue,
                custom_lineWidth=0,
                custom_fillBelowTo="5%",
                custom_fillOpacity=20,
            ),
            override("Median", color=blue, custom_lineWidth=2),
            override("Limit", color=red, custom_lineStyle={"fill": "dash", "dash": [10, 10]}),
            override(
                "Inspected",
                custom_drawStyle="points",
                custom_showPoints="always",
                custom_pointSize=8,
            ),
        ],
        transformations=[
            step | {"filter": {"id": "byRefId", "options": "/^(?:A|B)$/"}} for step in along_at_ms
        ],
        description="The size, or the share of life used, of the part now fitted: the newest "
        "forecast with its 90% interval.",
    )


def wear(store: InfluxQL) -> Json:
    promised = ", ".join(f'"{field}" AS "{heading}"' for field, heading in _DATES.items())
    panels = [
        store.data_label(24),
        _forecast(),
        parts(store),
        chart(
            "First part to reach its limit: how the date has moved",
            (24, 8),
            [target(f'SELECT {promised} FROM "past_forecasts" WHERE {ASSET} AND $timeFilter')],
            DAY,
            custom={"lineInterpolation": "stepAfter", "showPoints": "always"},
        ),
    ]
    variables = [
        variable("site", store.sites()),
        variable("asset", store.assets(), "mixer-1"),
        variable("position", tag_values("forecasts", "position", ASSET), "east-5", label="Part"),
        variable("mechanism", tag_values("forecasts", "mechanism", _OF_POSITION)),
    ]
    replaced = annotation(
        "Replacements", "green", marks(f'SELECT "text" FROM "replacements" WHERE {_AT_POSITION}')
    )
    return dashboard(
        (store.prefix, "wear", store.source),
        "Wear and forecast",
        ("now-4y", "now+2y"),
        "5m",
        variables,
        panels,
        [replaced],
    )
