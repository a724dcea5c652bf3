"""The tables of alarms, due dates and jobs, for either history server."""

from .panels import Json, override, steps, table
from .store import StoreQueries

KW, MM, DAY = "kwatt", "suffix:mm", "time:YYYY-MM-DD"
OF_ALLOWABLE = steps("green", red=100)
# Text, as the pages write it: in the plant's time zone, and no more exact than it is known.
_LIMIT = {"limit_text": "Reaches its limit", "range_text": "90 % range", "assumes": "Assumes"}
_COLOURED = {"type": "color-text"}


def _when_absent(text: str) -> Json:
    """A missing time is null from InfluxDB, and zero from VictoriaMetrics."""
    zero = {"type": "value", "options": {"0": {"text": text, "index": 0}}}
    return {"noValue": text, "mappings": [zero]}


def _asset_columns(store: StoreQueries) -> dict[str, str]:
    return {"site": "Site", "asset": "Asset"} if store.many_sites else {"asset": "Asset"}


def _link(store: StoreQueries, board: str) -> Json:
    site = "${__data.fields.Site}" if store.many_sites else "${site}"
    url = f"/d/{store.prefix}-{board}?var-site={site}&var-asset=${{__value.raw}}"
    return override("Asset", links=[{"title": "Open", "url": url}])


def _parts_link(store: StoreQueries) -> Json:
    return _link(store, "planner" if store.many_sites else "wear")


def open_alarms(store: StoreQueries) -> Json:
    columns = {"raised_ms": "Raised", **_asset_columns(store), "rule": "Rule"}
    columns |= {"severity": "Severity", "state": "State", "message": "Cause", "action": "Action"}
    colours = {"critical": {"color": "red", "index": 0}, "warning": {"color": "orange", "index": 1}}
    styles = [
        override("Raised", unit="dateTimeAsIso"),
        override(
            "Severity",
            mappings=[{"type": "value", "options": colours}],
            custom_cellOptions=_COLOURED,
        ),
    ]
    query = store.standing("alarms", columns, ["asset", "rule"], flag="open")
    return table("Open alarms", (24, 6), query, columns, "raised_ms", styles, descending=True)


def next_work(store: StoreQueries) -> Json:
    columns = {**_asset_columns(store), "name": "Name", "next_text": "Planned", "next_job": "Job"}
    columns["trend_text"] = "Trend reaches its limit"
    return table(
        "What to do next",
        (24, 8),
        store.standing("assets", [*columns, "next_sort_days"], ["asset"]),
        columns,
        "next_sort_days",
        [_link(store, "planner")],
        description="From the plan. A signal's trend has no job there: arrange it yourself.",
    )


def first_limits(store: StoreQueries, width: int) -> Json:
    columns = {**_asset_columns(store), "name": "Name", "position": "Likeliest part"}
    columns |= {
        "mechanism": "Mechanism",
        **_LIMIT,
        "rests_on": "Rests on",
        "assumptions": "Assumed inputs",
    }
    return table(
        "First part to reach its limit",
        (width, 8),
        store.standing("assets", [*columns, "sort_days"], ["asset"]),
        columns,
        "sort_days",
        [_parts_link(store)],
        description="The first of all the parts, so it can be earlier than any one of them.",
    )


def last_heard(store: StoreQueries) -> Json:
    heard = override("Heard", unit="dateTimeFromNow", **_when_absent("over an hour ago"))
    return table(
        "Last power reading",
        (8, 8),
        store.last_power(),
        {**_asset_columns(store), "heard_ms": "Heard", "power_kw": "Power"},
        "heard_ms",
        [heard, override("Power", unit=KW), _link(store, "live")],
        description="Ignores the time range, so that a silent asset stays in the list.",
    )


def parts(store: StoreQueries) -> Json:
    columns = {**_asset_columns(store), "position": "Part", "mechanism": "Mechanism"}
    columns |= {"condition_p50_mm": "Size now", "limit_mm": "Limit"}
    columns |= {
        "life_used_p50_pct": "Life used",
        **_LIMIT,
        "rests_on": "Rests on",
        "caveats": "Caveats",
    }
    used = {"unit": "percent", "thresholds": OF_ALLOWABLE, "custom_cellOptions": _COLOURED}
    styles = [override("Size now", unit=MM, decimals=2), override("Limit", unit=MM, decimals=2)]
    styles += [override("Life used", decimals=1, **used)]
    query = store.standing("forecasts", [*columns, "sort_days"], ["asset", "position", "mechanism"])
    return table("Parts", (24, 9), query, columns, "sort_days", styles)


def jobs(store: StoreQueries, title: str, kind: str, **more_columns: str) -> Json:
    columns = {"date_text": "Planned", **_asset_columns(store), "title": "Job", "due_text": "Due"}
    columns |= {**more_columns, "overdue": "Overdue", "risk_pct": "Risk", "duration_h": "Hours"}
    words = {"0": {"text": "no", "index": 0}, "1": {"text": "yes", "color": "red", "index": 1}}
    styles = [
        override(
            "Overdue",
            mappings=[{"type": "value", "options": words}],
            thresholds=steps("text"),
            custom_cellOptions=_COLOURED,
        ),
        override("Risk", unit="percent", decimals=1),
        _parts_link(store),
    ]
    if store.has_reasons:
        columns["reason"] = "Why"
        styles.append(override("Why", custom_minWidth=600))
    query = store.standing("plan", [*columns, "date"], ["asset", "job"], kind=kind)
    risk = "Risk is the chance that the part is past its limit by the planned day."
    return table(title, (24, 9), query, columns, "date", styles, description=risk)
