"""The assets of one template side by side, part by part."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from statistics import geometric_mean, median

from pydantic import BaseModel, Field

from ...config.plant import Asset
from ...models.prognosis import MechanismKind
from .schema import Component, Forecast, rounded

# A position, and the unit of its usage: only rates that agree in both can be compared.
_Place = tuple[str, str]


class FleetMember(BaseModel):
    """One asset's part. `first` is the position that is due first, without its band."""

    asset: str
    name: str
    made: datetime
    first: Component
    positions: int
    positions_measured: int = Field(description="In their present lives.")
    wear_mm_per_usage: float | None = Field(
        description="From now to the limit, at its fastest measured position, per `usage_unit`. "
        "Null once a measured position has reached its limit."
    )
    usage_unit: str
    wear_over_fleet: float | None = Field(
        description="Its rates over the fleet's medians at the same positions; 1 is as the rest."
    )


class FleetPart(BaseModel):
    name: str
    mechanism: MechanismKind
    assets: list[FleetMember] = Field(description="Soonest first.")


class FleetComparison(BaseModel):
    template: str
    parts: list[FleetPart]
    without_forecast: list[str] = Field(description="Assets whose forecast is not made, or fails.")


def compare_fleet(
    template: str, members: Sequence[tuple[Asset, Forecast | None]]
) -> FleetComparison:
    parts: dict[tuple[str, MechanismKind], list[tuple[Asset, Forecast, list[Component]]]] = {}
    for asset, forecast in members:
        for name, own in _by_part(asset, forecast) if forecast else ():
            assert forecast
            parts.setdefault((name, own[0].mechanism), []).append((asset, forecast, own))
    compared = []
    for (name, mechanism), holders in parts.items():
        usual = _usual_rates([component for _, _, own in holders for component in own])
        rows = sorted((_member(*holder, usual) for holder in holders), key=lambda m: _days(m.first))
        compared.append(FleetPart(name=name, mechanism=mechanism, assets=rows))
    compared.sort(key=lambda part: _days(part.assets[0].first))
    failing = [asset.id for asset, forecast in members if forecast is None]
    return FleetComparison(template=template, parts=compared, without_forecast=failing)


def _by_part(asset: Asset, forecast: Forecast) -> Iterator[tuple[str, list[Component]]]:
    names = {
        (position, measured.measure): measured.name
        for mechanism in asset.machine.mechanisms
        if (measured := getattr(mechanism, "measured", None))
        for position in measured.positions
    }
    parts: dict[tuple[str, str], list[Component]] = {}
    for each in forecast.components:
        name = names.get((each.position, each.measure)) or each.position
        parts.setdefault((name, each.mechanism), []).append(each)
    return ((name, own) for (name, _), own in parts.items())


def _rate(component: Component) -> float | None:
    """Only of a part that was itself measured: any other has its siblings' rate."""
    now, usage = component.condition_mm, component.remaining_usage.p50
    if component.mechanism != "wear" or component.rests_on != "measured":
        return None
    if not (component.last_inspection and usage and now and now.p50 and component.limit_mm):
        return None
    return abs(component.limit_mm - now.p50) / usage or None


def _usual_rates(components: Sequence[Component]) -> dict[_Place, float]:
    rates: dict[_Place, list[float]] = {}
    for component in components:
        if rate := _rate(component):
            rates.setdefault((component.position, component.usage_unit), []).append(rate)
    return {place: median(seen) for place, seen in rates.items() if len(seen) > 1}


def _member(
    asset: Asset, forecast: Forecast, own: Sequence[Component], usual: dict[_Place, float]
) -> FleetMember:
    rates = {(c.position, c.usage_unit): rate for c in own if (rate := _rate(c))}
    ratios = [rate / usual[place] for place, rate in rates.items() if place in usual]
    first = min((c for c in own if c.id not in forecast.left_out_of_first), key=_days)
    # A spent position has no way left to take a rate from, and was probably the fastest.
    spent = any(c.last_inspection and c.remaining_days.p50 == 0 for c in own)
    return FleetMember(
        asset=asset.id,
        name=asset.name,
        made=forecast.made,
        first=first.model_copy(update={"band": []}),
        positions=len(own),
        positions_measured=sum(component.last_inspection is not None for component in own),
        wear_mm_per_usage=rounded(max(rates.values()), 4) if rates and not spent else None,
        usage_unit=first.usage_unit,
        wear_over_fleet=rounded(geometric_mean(ratios), 3) if ratios and not spent else None,
    )


def _days(component: Component) -> float:
    days = component.remaining_days.p50
    return math.inf if days is None else days
