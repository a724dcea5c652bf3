"""The dashboards' queries in MetricsQL, for VictoriaMetrics behind Grafana's Prometheus source.

A field is a series of its own, `<measurement>_<field>`, and text is in the labels of
`<measurement>_info`.
"""

from collections.abc import Iterable, Sequence
from typing import Literal

from .panels import Json, TableQuery, stat, transformation

_CHOSEN = 'site=~"$site",asset=~"$asset"'
# Forecasts are written hourly, and an alarm only when something happens to it.
_LOOK_BACK = {"alarms": "10y"}
_USUAL_LOOK_BACK = "30d"
# At the present, whatever the dashboard's time range. A new series shows up to 10 s after the
# others of its point, and a row would lack its text meanwhile.
_SETTLED = "@ (now() - 10)"
_NUMBER_ENDINGS = ("_ms", "_days", "_pct", "_mm", "_h", "assumptions", "overdue")


def _range_target(expression: str, legend: str) -> Json:
    return {"expr": expression, "legendFormat": legend, "range": True, "instant": False}


def _instant_target(expression: str, legend: str = "", form: str = "time_series") -> Json:
    return _range_target(expression, legend) | {"range": False, "instant": True, "format": form}


def _label_values(chosen: str, label: str, **more: str) -> Json:
    query = f"label_values({chosen}, {label})"
    return {"query": {"refId": "variable", "qryType": 1, "query": query}, **more}


def _standing(
    measurement: str, field: str, keys: str, where: str, flag: str = "current", texts: str = ""
) -> str:
    """A field of each series' last point. If that point lacks it, no earlier one counts."""
    window = _LOOK_BACK.get(measurement, _USUAL_LOOK_BACK)
    flags, values = (
        f"{measurement}_{name}{{{where}}}[{window}] {_SETTLED}" for name in (flag, field)
    )
    stands_at = f"max by ({keys}) (tlast_over_time({flags}) if (last_over_time({flags}) == 1))"
    is_of_that_point = f"tlast_over_time({values}) == on ({keys}) group_left() {stands_at}"
    return f"max by ({keys}{texts}) (last_over_time({values}) if ({is_of_that_point}))"


def _joined(expressions: dict[str, str]) -> TableQuery:
    """One column from each query, named by its key; rows with the same labels become one."""
    targets = [
        {"refId": name, **_instant_target(e, form="table")} for name, e in expressions.items()
    ]
    names = {f"Value #{name}": name for name in expressions}
    return TableQuery(
        targets, [transformation("merge"), transformation("organize", renameByName=names)]
    )


class MetricsQL:
    """Meets `StoreQueries`."""

    prefix = "wearwatch-victoria"
    many_sites = True
    has_reasons = False

    def __init__(self) -> None:
        self.source: Json = {"type": "prometheus", "uid": "wearwatch-victoria"}

    def sites(self) -> Json:
        return _label_values("assets_current", "site")

    def assets(self) -> Json:
        return _label_values('assets_current{site=~"$site"}', "asset")

    def stresses(self) -> Json:
        return _label_values(f'allowables_allowable{{{_CHOSEN},unit="mpa"}}', "figure")

    def signals(self) -> Json:
        chosen = f'{{__name__=~"readings_.+",{_CHOSEN}}}'
        return _label_values(chosen, "__name__", regex="/^readings_(.+)$/")

    def signal_unit(self) -> Json:
        return _label_values(f'signals_current{{{_CHOSEN},signal=~"$signal"}}', "unit")

    def data_label(self, width: int) -> Json:
        of_sites = _standing("assets", "info", "site, asset", 'site=~"$site"', texts=", data")
        target = _instant_target(f"max by (site, data) ({of_sites})", "{{site}}: {{data}}")
        orange = {"id": "color", "value": {"mode": "fixed", "fixedColor": "orange"}}
        marked = {"matcher": {"id": "byRegexp", "options": ".*: simulated"}, "properties": [orange]}
        return stat("Data", width, target, shows="name", overrides=[marked])

    def over_time(self, how: Literal["mean", "max"], field: str, legend: str | None) -> Json:
        name = "avg" if how == "mean" else how
        buckets = f"{name}_over_time({self._readings(field)}[$__interval])"
        return _range_target(
            f"{name} by (site, asset) ({buckets})", "{{site}} " + (legend or "{{asset}}")
        )

    def just_now(self, field: str) -> Json:
        return _instant_target(self._last(field, "6m"), "{{site}}")

    def last_power(self) -> TableQuery:
        # A longer look back would read every sample in it, so the assets come from their own list.
        heard = f"tlast_over_time({self._readings('power_kw')}[1h] @ now())"
        listed = _standing("assets", "current", "site, asset", _CHOSEN)
        return _joined(
            {
                # Grafana does not name the column of a query that alone has rows.
                "listed": listed,
                "heard_ms": f"1000 * max by (site, asset) ({heard}) or 0 * {listed}",
                "power_kw": self._last("power_kw", "1h"),
            }
        )

    def allowable(self) -> tuple[Json, list[Json]]:
        where = f'{_CHOSEN},figure=~"$figure"'
        standing = _standing("allowables", "allowable", "site, asset", where)
        return _range_target(standing, "{{site}} allowable"), []

    def alarm_marks(self) -> Json:
        events = f'alarm_events_info{{{_CHOSEN},event=~"raised|worsened|recurred|returned"}}'
        expression = f"count_over_time({events}[$__interval])"
        return {"expr": expression, "step": "10s", "textFormat": "{{site}} {{text}}"}

    def standing(
        self,
        measurement: str,
        columns: Iterable[str],
        tags: Sequence[str],
        flag: str = "current",
        **equal: str,
    ) -> TableQuery:
        keys = ", ".join(["site", *tags])
        where = _CHOSEN + "".join(f',{tag}="{value}"' for tag, value in equal.items())
        fields = [name for name in columns if name not in ("site", *tags)]
        numbers = [name for name in fields if name.endswith(_NUMBER_ENDINGS)]
        texts = "".join(f", {name}" for name in fields if name not in numbers)
        expressions = {name: _standing(measurement, name, keys, where, flag) for name in numbers}
        # A part without caveats has no text, so the row itself comes from the flag.
        row = _standing(measurement, flag, keys, where, flag)
        text = _standing(measurement, "info", keys, where, flag, texts)
        return _joined({"text": f"{text} or on ({keys}) {row}", **expressions})

    def _readings(self, field: str) -> str:
        # Series without a month were written through `--influx`, and may hold undone imports.
        return f'{{__name__=~"readings_{field}",{_CHOSEN},month!=""}}'

    def _last(self, field: str, window: str) -> str:
        """At the turn of a month two series lie in the window, and the newer counts."""
        times = f"tlast_over_time({self._readings(field)}[{window}] @ now())"
        newest = f"{times} == on (site, asset) group_left() max by (site, asset) ({times})"
        last = f"last_over_time({self._readings(field)}[{window}] @ now())"
        return f"max by (site, asset) ({last} if ({newest}))"
