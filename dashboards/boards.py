"""The four dashboards."""

from ..service.history import BAND_POINTS
from .panels import (
    Json,
    annotation,
    chart,
    dashboard,
    override,
    stat,
    steps,
    table,
    target,
    transformation,
    variable,
)
from .queries import ASSET, SITE, just_now, over_time, standing, tag_values

_KW, _RPM, _NM, _MM, _MPA = "kwatt", "rotrpm", "suffix: N·m", "suffix: mm", "suffix: MPa"
_DAY = "time:YYYY-MM-DD"
_OF_ALLOWABLE = steps("green", red=100)
_COLOURED = {"type": "color-text"}
_DUE = {"due_p05_ms": "Due, 5%", "due_p50_ms": "Due, median", "due_p95_ms": "Due, 95%"}
_DUE_STYLE = [
    override(heading, unit=_DAY, noValue="beyond the horizon") for heading in _DUE.values()
]
_SITES = variable("site", tag_values("assets", "site"))
_ASSET_IDS = tag_values("assets", "asset", SITE)
_ALL_ASSETS = variable("asset", _ASSET_IDS, many=True, allValue=".*")
_ONE_ASSET = variable("asset", _ASSET_IDS, "mixer-1")
_ALARM_MARKS = annotation(
    "Alarms",
    "red",
    f'SELECT "text" FROM "alarm_events" WHERE {ASSET}'
    ' AND "event" =~ /^(raised|worsened|recurred|returned)$/ AND $timeFilter',
)


def _data_label(width: int) -> Json:
    """Says `simulated` wherever the plant file does."""
    marked = {"type": "value", "options": {"simulated": {"color": "orange", "index": 0}}}
    return stat("Data", width, f'SELECT last("data") FROM "assets" WHERE {SITE}', mappings=[marked])


def _link(board: str) -> Json:
    url = f"/d/wearwatch-{board}?var-site=${{site}}&var-asset=${{__value.raw}}"
    return override("Asset", links=[{"title": "Open", "url": url}])


def _open_alarms() -> Json:
    columns = {
        "raised_ms": "Raised",
        "asset": "Asset",
        "rule": "Rule",
        "severity": "Severity",
        "state": "State",
        "message": "Cause",
        "action": "Action",
    }
    colours = {"critical": {"color": "red", "index": 0}, "warning": {"color": "orange", "index": 1}}
    styles = [
        override("Raised", unit="dateTimeAsIso"),
        override(
            "Severity",
            mappings=[{"type": "value", "options": colours}],
            custom_cellOptions=_COLOURED,
        ),
    ]
    query = standing("alarms", columns, ["asset", "rule"], flag="open")
    return table("Open alarms", (24, 6), query, columns, "raised_ms", styles, descending=True)


def _next_due(width: int) -> Json:
    columns = {"asset": "Asset", "name": "Name", "part": "Part", "mechanism": "Mechanism", **_DUE}
    columns["assumptions"] = "Assumed inputs"
    return table(
        "First part to reach its limit",
        (width, 8),
        standing("assets", [*columns, "sort_days"], ["asset"]),
        columns,
        "sort_days",
        [*_DUE_STYLE, _link("wear")],
    )


def overview() -> Json:
    heard = table(
        "Last power reading",
        (8, 8),
        f'SELECT last("power_kw") AS "power_kw" FROM "readings" WHERE {ASSET} GROUP BY "asset"',
        {"asset": "Asset", "Time": "Heard", "power_kw": "Power"},
        "Time",
        [override("Heard", unit="dateTimeFromNow"), override("Power", unit=_KW), _link("live")],
        description="Ignores the time range, so that a silent asset stays in the list.",
    )
    stress = target(over_time('max("stress_pct")', "asset"), "$tag_asset")
    power = target(over_time('mean("power_kw")', "asset"), "$tag_asset")
    panels = [
        _data_label(24),
        _open_alarms(),
        _next_due(16),
        heard,
        chart("Stress against allowable", (12, 9), [stress], "percent", thresholds=_OF_ALLOWABLE),
        chart("Power", (12, 9), [power], _KW),
    ]
    variables = [_SITES, _ALL_ASSETS]
    return dashboard("overview", "Plant overview", ("now-6h", "now"), "30s", variables, panels)


def live() -> Json:
    signals = [
        ("Power", "power_kw", _KW),
        ("Speed", "speed_rpm", _RPM),
        ("Torque", "torque_nm", _NM),
    ]
    silent = {"noValue": "silent", "decimals": 1}
    allowable = (
        f'SELECT last("allowable") FROM "allowables" WHERE {ASSET} AND "figure" =~ /^$figure$/'
    )
    as_threshold = transformation(
        "configFromData",
        configRefId="B",
        mappings=[{"fieldName": "allowable", "handlerKey": "threshold1"}],
    )
    panels = [
        _data_label(4),
        *(stat(name, 5, just_now(key), unit=unit, **silent) for name, key, unit in signals),
        stat(
            "Of allowable",
            5,
            just_now("stress_pct"),
            unit="percent",
            thresholds=_OF_ALLOWABLE,
            **silent,
        ),
        *(
            chart(name, (12, 8), [target(over_time(f'mean("{key}")'), name)], unit)
            for name, key, unit in signals
        ),
        chart(
            "Stress against allowable",
            (12, 8),
            [target(over_time('max("stress_pct")'), "Highest share of an allowable")],
            "percent",
            thresholds=_OF_ALLOWABLE,
            custom={"axisSoftMin": 0, "axisSoftMax": 110},
        ),
        _open_alarms(),
        chart(
            "$figure",
            (24, 7),
            [target(over_time("max(/^$figure$/)"), "Stress"), target(allowable, "allowable")],
            _MPA,
            thresholds=steps("green"),
            transformations=[as_threshold],
            description="The dashed line, where it is in view, is the allowable.",
            repeat="figure",
            repeatDirection="h",
            maxPerRow=3,
        ),
    ]
    stresses = tag_values("allowables", "figure", f"{ASSET} AND \"unit\" = 'mpa'")
    variables = [_SITES, _ONE_ASSET, variable("figure", stresses, many=True)]
    return dashboard(
        "live", "Live asset", ("now-1h", "now"), "5s", variables, panels, [_ALARM_MARKS]
    )


def _band(title: str, unit: str, where: str, *inspections: Json) -> Json:
    fields = '"at_ms", "p05" AS "5%", "p50" AS "Median", "p95" AS "95%", "limit" AS "Limit"'
    newest = f"WHERE {ASSET} AND {where} ORDER BY time DESC LIMIT {BAND_POINTS}"
    along_at_ms = [
        transformation("organize", excludeByName={"Time": True}),
        transformation(
            "convertFieldType", conversions=[{"targetField": "at_ms", "destinationType": "time"}]
        ),
        transformation("sortBy", sort=[{"field": "at_ms"}]),
    ]
    blue, red = ({"mode": "fixed", "fixedColor": color} for color in ("blue", "red"))
    return chart(
        title,
        (24, 10),
        [target(f'SELECT {fields} FROM "bands" {newest}', "", "table"), *inspections],
        unit,
        custom={"showPoints": "never", "spanNulls": True, "axisSoftMin": 0},
        overrides=[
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
            step | {"filter": {"id": "byRefId", "options": "A"}} for step in along_at_ms
        ],
        description="The newest forecast of the part now fitted, with its 90% interval.",
    )


def wear() -> Json:
    at_position, in_mm = '"position" =~ /^$position$/', "\"unit\" = 'mm'"
    inspected = (
        f'SELECT "value_mm" FROM "inspections" WHERE {ASSET} AND {at_position}'
        ' AND "measure" != \'biofilm\' AND "void" = 0 AND $timeFilter'
    )
    columns = {"part": "Part", "condition_p50_mm": "Size now", "limit_mm": "Limit"}
    columns |= {"life_used_p50_pct": "Life used", **_DUE, "caveats": "Caveats"}
    used = {"unit": "percent", "thresholds": _OF_ALLOWABLE, "custom_cellOptions": _COLOURED}
    styles = [override("Size now", unit=_MM, decimals=2), override("Limit", unit=_MM, decimals=2)]
    styles += [override("Life used", decimals=1, **used), *_DUE_STYLE]
    promised = ", ".join(f'"{field}" AS "{heading}"' for field, heading in _DUE.items())
    panels = [
        _data_label(24),
        _band(
            "Gap or crack at $position",
            _MM,
            f"{at_position} AND {in_mm}",
            target(inspected, "Inspected"),
        ),
        table(
            "Parts",
            (24, 9),
            standing("forecasts", [*columns, "sort_days"], ["part"]),
            columns,
            "sort_days",
            styles,
        ),
        _band("Life used by $part", "percent", '"part" =~ /^$part$/'),
        chart(
            "How the due date has moved",
            (24, 8),
            [target(f'SELECT {promised} FROM "past_forecasts" WHERE {ASSET} AND $timeFilter')],
            _DAY,
            custom={"lineInterpolation": "stepAfter", "showPoints": "always"},
        ),
    ]
    variables = [
        _SITES,
        _ONE_ASSET,
        variable("position", tag_values("forecasts", "position", f"{ASSET} AND {in_mm}"), "east-5"),
        variable("part", tag_values("forecasts", "part", f"{ASSET} AND \"unit\" = 'pct'")),
    ]
    replaced = annotation(
        "Replacements",
        "green",
        f'SELECT "text" FROM "replacements" WHERE {ASSET} AND {at_position}'
        ' AND "void" = 0 AND $timeFilter',
    )
    span = ("now-4y", "now+2y")
    return dashboard("wear", "Wear and forecast", span, "5m", variables, panels, [replaced])


def _jobs(title: str, kind: str, **more_columns: str) -> Json:
    columns = {"date": "Planned", "asset": "Asset", "title": "Job", "due": "Due", **more_columns}
    columns |= {"overdue": "Overdue", "risk_pct": "Risk", "duration_h": "Hours", "reason": "Why"}
    words = {"0": {"text": "no", "index": 0}, "1": {"text": "yes", "color": "red", "index": 1}}
    styles = [
        override(
            "Overdue",
            mappings=[{"type": "value", "options": words}],
            thresholds=steps("text"),
            custom_cellOptions=_COLOURED,
        ),
        override("Risk", unit="percent", decimals=1),
        override("Why", custom_minWidth=600),
        _link("wear"),
    ]
    query = standing("plan", columns, ["asset", "job"], f"{ASSET} AND \"kind\" = '{kind}'")
    risk = "Risk is the chance that the part is past its limit by the planned day."
    return table(title, (24, 9), query, columns, "date", styles, description=risk)


def planner() -> Json:
    panels = [
        _data_label(24),
        _jobs("Next inspections", "inspection"),
        _jobs("Replacements", "replacement", order_by="Order by"),
        _next_due(24),
    ]
    return dashboard("planner", "Planner", ("now-1d", "now"), "1m", [_SITES, _ALL_ASSETS], panels)


BOARDS = (overview, live, wear, planner)
