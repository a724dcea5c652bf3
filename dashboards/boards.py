"""The dashboards that every history server has."""

from typing import Any

from .panels import Json, annotation, chart, dashboard, stat, steps, variable
from .store import StoreQueries
from .tables import KW, OF_ALLOWABLE, first_limits, jobs, last_heard, next_work, open_alarms, parts

_DRIVE = [("Power", "power_kw", KW), ("Speed", "speed_rpm", "rotrpm")]
_DRIVE += [("Torque", "torque_nm", "suffix:N·m")]
_HIGHEST_LOAD = "Highest load, of its allowable"


def _sites(store: StoreQueries) -> Json:
    if store.many_sites:
        return variable("site", store.sites(), many=True, allValue=".*")
    return variable("site", store.sites())


def _sites_and_assets(store: StoreQueries) -> list[Json]:
    return [_sites(store), variable("asset", store.assets(), many=True, allValue=".*")]


def overview(store: StoreQueries) -> Json:
    highest = store.over_time("max", "worst_figure_pct", None)
    panels = [
        store.data_label(24),
        open_alarms(store),
        next_work(store),
        first_limits(store, 16),
        last_heard(store),
        chart(_HIGHEST_LOAD, (12, 9), [highest], "percent", thresholds=OF_ALLOWABLE),
        chart("Power", (12, 9), [store.over_time("mean", "power_kw", None)], KW),
    ]
    identity, span = (store.prefix, "overview", store.source), ("now-6h", "now")
    return dashboard(identity, "Plant overview", span, "30s", _sites_and_assets(store), panels)


def _each_stress(store: StoreQueries) -> Json:
    allowable, as_line = store.allowable()
    dashed = {
        "matcher": {"id": "byFrameRefID", "options": "B"},
        "properties": [{"id": "custom.lineStyle", "value": {"fill": "dash", "dash": [10, 10]}}],
    }
    return chart(
        "$figure",
        (24, 7),
        [store.over_time("max", "$figure", "Stress"), allowable],
        "suffix:MPa",
        thresholds=steps("green"),
        overrides=[] if as_line else [dashed],
        transformations=as_line,
        description="The dashed line, where it is in view, is the allowable.",
        repeat="figure",
        repeatDirection="h",
        maxPerRow=3,
    )


def live(store: StoreQueries) -> Json:
    def now(title: str, key: str, **style: Any) -> Json:
        shows = "value_and_name" if store.many_sites else "value"
        return stat(
            title, 5, store.just_now(key), shows=shows, noValue="silent", decimals=1, **style
        )

    def share(title: str, key: str, legend: str) -> Json:
        return chart(
            title,
            (12, 8),
            [store.over_time("max", key, legend)],
            "percent",
            thresholds=OF_ALLOWABLE,
            custom={"axisSoftMin": 0, "axisSoftMax": 110},
        )

    panels = [
        store.data_label(4),
        *(now(name, key, unit=unit) for name, key, unit in _DRIVE),
        now(_HIGHEST_LOAD, "worst_figure_pct", unit="percent", thresholds=OF_ALLOWABLE),
        *(
            chart(name, (8, 8), [store.over_time("mean", key, name)], unit)
            for name, key, unit in _DRIVE
        ),
        share(_HIGHEST_LOAD, "worst_figure_pct", "Of all figures"),
        share("Highest stress in the alarm, of its allowable", "stress_pct", "Of those watched"),
        open_alarms(store),
        _each_stress(store),
        chart(
            "Signal $signal",
            (24, 7),
            [store.over_time("mean", "$signal", "Mean [$unit]")],
            "none",
            description="Any signal that was stored; choose it above. The legend has its unit.",
        ),
    ]
    variables = [
        _sites(store),
        variable("asset", store.assets(), "mixer-1"),
        variable("figure", store.stresses(), many=True),
        variable("signal", store.signals(), "power_kw"),
        variable("unit", store.signal_unit(), hide=2),
    ]
    alarms = annotation("Alarms", "red", store.alarm_marks())
    identity = (store.prefix, "live", store.source)
    return dashboard(identity, "Live asset", ("now-1h", "now"), "5s", variables, panels, [alarms])


def planner(store: StoreQueries) -> Json:
    panels = [
        store.data_label(24),
        next_work(store),
        jobs(store, "Next inspections", "inspection"),
        jobs(store, "Replacements", "replacement", order_by_text="Order by"),
        first_limits(store, 24),
        parts(store),
    ]
    identity = (store.prefix, "planner", store.source)
    return dashboard(identity, "Planner", ("now-1d", "now"), "1m", _sites_and_assets(store), panels)
