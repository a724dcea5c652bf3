"""The points that say how an asset, its parts and its signals stand."""

from collections.abc import Iterator, Sequence
from datetime import date

from ...config.plant import Asset
from ...models.dates import written_date
from ...models.limit_dates import LimitWords
from ...models.machine import SI_PER_UNIT
from ...models.prognosis import HORIZON_DAYS, UNDATED
from ...store.influx.archive import Archive
from ...store.influx.lines import Fields
from ..forecast.schema import Component, Due, Forecast, Headline, Life, Quantiles, SignalOutlook
from ..planning.facts import today_at
from ..planning.schema import AssetPlan, NextWork
from ..site import Site
from ..times import to_ms
from .events import due_fields


def standing_points(
    site: Site, archive: Archive, asset: Asset, forecast: Forecast, plan: AssetPlan
) -> Iterator[tuple[str, Fields]]:
    series, first, headline = archive.series, forecast.first, Headline.of(forecast)
    zone = site.plant.zone

    def written(due: Due | None, *, dated: bool = True) -> Fields:
        """As on the pages: Grafana would give a time to the day, and in the browser's zone."""
        if due is None:
            return {}
        words = LimitWords.of(due, forecast.made, zone)
        return {
            "limit_text": words.median if dated else "no date",
            "range_text": words.range or None,
        }

    yield (
        series("assets", asset.id),
        {
            "name": asset.name,
            "type": asset.config.type,
            "data": "simulated" if forecast.simulated else "measured",
            "assumptions": len(forecast.assumptions),
            "made_ms": to_ms(forecast.made),
            "rests_on": headline.rests_on if first else "no-parts",
            "position": headline.position,
            "assumes": "; ".join(headline.assumes) or None,
            **written(first.due if first else None, dated=headline.rests_on not in UNDATED),
            **_next_fields(plan.next_work, today_at(site)),
            "trend_text": "; ".join(
                f"{signal.label}: {LimitWords.of(signal.due, forecast.made, zone)}"
                for signal in plan.trends
                if signal.due
            )
            or "none",
            **({"part": first.id, "mechanism": first.mechanism, **_life(first)} if first else {}),
        },
    )
    for figure in asset.machine.figures:
        if figure.allowable:
            yield (
                series("allowables", asset.id, figure=figure.key, unit=figure.unit),
                {
                    "allowable": figure.allowable / SI_PER_UNIT[figure.unit],
                    "label": figure.label,
                },
            )
    outlooks = {outlook.signal: outlook for outlook in forecast.signals}
    of_drive = ("power_kw", "speed_rpm") if asset.machine.driven else ()
    for key in dict.fromkeys([*of_drive, *asset.config.signals]):
        label, unit = asset.signals[key]
        fields = _signal_fields(outlooks[key]) if key in outlooks else {}
        words = written(outlooks[key].due) if key in outlooks else {}
        yield (
            series("signals", asset.id, signal=key, unit=unit),
            {"label": label, **fields, **words},
        )
    for part in forecast.components:
        yield (
            series("forecasts", asset.id, **part_tags(part)),
            {
                **_life(part),
                **_quantiles("condition", "mm", part.condition_mm),
                **_quantiles("life_used", "pct", part.life_used_pct),
                **written(part.due, dated=part.rests_on not in UNDATED),
                "rests_on": part.rests_on,
                "assumes": "; ".join(part.assumes) or None,
                "warn_mm": part.warn_mm,
                "limit_mm": part.limit_mm,
                "caveats": " ".join(f"[{note.kind}] {note.text}" for note in part.caveats),
            },
        )


def _next_fields(work: Sequence[NextWork], today: date) -> Fields:
    if not work:
        return {"next_job": "Nothing planned", "next_sort_days": HORIZON_DAYS}
    day = work[0].date
    titles = (w.title + " (provisional)" * w.provisional for w in work if w.date == day)
    return {
        "next_job": "; ".join(titles),
        "next_date": str(day),
        "next_text": written_date(day),
        "next_sort_days": (day - today).days,
    }


def _signal_fields(outlook: SignalOutlook) -> Fields:
    named = {"level", "baseline", "rise_pct", "limit", "state", "verdict"}
    dates = due_fields(outlook.due) if outlook.due else {}
    return {**outlook.model_dump(include=named), **dates}


def part_tags(part: Component) -> dict[str, str]:
    unit = "mm" if part.measure else "pct"
    return {"part": part.id, "position": part.position, "mechanism": part.mechanism, "unit": unit}


def _quantiles(name: str, unit: str, quantiles: Quantiles | None) -> Fields:
    return {f"{name}_{level}_{unit}": value for level, value in quantiles or ()}


def _life(life: Life) -> Fields:
    median_days = life.remaining_days.p50
    return {
        **due_fields(life.due),
        **_quantiles("remaining", "days", life.remaining_days),
        # A table would sort a missing date, which lies beyond the horizon, as the soonest.
        "sort_days": HORIZON_DAYS if median_days is None else median_days,
    }
