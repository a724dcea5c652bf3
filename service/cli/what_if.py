"""`wearwatch what-if`."""

from datetime import UTC, tzinfo
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import DEFAULT_CONFIG, AssetOption, ConfigOption, DataOption, JsonOption

if TYPE_CHECKING:
    from ..what_if.schema import WhatIfRequest, WhatIfResult

Number = float | None
MOST_OPTIONS = 8


def what_if(
    asset: AssetOption,
    config: ConfigOption = DEFAULT_CONFIG,
    data: DataOption = None,
    speed_rpm: Annotated[Number, typer.Option(help="Mean running speed.")] = None,
    torque_nm: Annotated[Number, typer.Option(help="Mean running torque.")] = None,
    flow_m3h: Annotated[Number, typer.Option(help="Throughput while running.")] = None,
    hours_per_day: Annotated[Number, typer.Option(help="Running hours.")] = None,
    throughput_t_per_day: Annotated[Number, typer.Option(help="Tonnes a day.")] = None,
    material: Annotated[str | None, typer.Option(help="From the library or plant file.")] = None,
    treatment: Annotated[str | None, typer.Option(help="A shaft's surface treatment.")] = None,
    biofilm_mm: Annotated[Number, typer.Option(help="A contactor's biofilm.")] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", help="A plant-file key, such as 'tube_wall=19 mm'. Repeatable."),
    ] = None,
    new_parts: Annotated[bool, typer.Option("--new-parts", help="Start from new.")] = False,
    reach_date: Annotated[
        str | None, typer.Option(help="Find the highest speed that reaches this date.")
    ] = None,
    risk: Annotated[float, typer.Option(help="Of a part falling due before that date.")] = 0.05,
    as_json: JsonOption = False,
) -> None:
    """Show life under a change beside today's, or the highest speed that reaches a date."""
    from ..what_if.comparison import what_if as compare
    from ..wiring import open_site

    request = _request(
        speed_rpm=speed_rpm,
        torque_nm=torque_nm,
        flow_m3h=flow_m3h,
        hours_per_day=hours_per_day,
        throughput_t_per_day=throughput_t_per_day,
        material=material,
        treatment=treatment,
        biofilm_mm=biofilm_mm,
        changes=dict(map(_change, changes or ())),
        new_parts=new_parts,
        reach_date=reach_date,
        risk=risk,
    )
    with open_site(config, data) as site:
        result = compare(site.plant, site.asset(asset), site.history(asset), request)
    if as_json:
        typer.echo(result.model_dump_json(indent=2))
    else:
        _show(result, site.plant.zone)


def _change(text: str) -> tuple[str, str | None]:
    from ...models.errors import InputError

    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError("write KEY=VALUE, such as 'tube_wall=19 mm'", "--set")
    return key, None if value == "null" else value


def _request(**keys: Any) -> "WhatIfRequest":
    from pydantic import ValidationError

    from ...config.loader import explain
    from ...models.errors import InputError
    from ..what_if.schema import WhatIfRequest

    try:
        return WhatIfRequest.model_validate(keys)
    except ValidationError as error:
        detail = error.errors()[0]
        key = str(detail["loc"][0]).replace("changes", "set").replace("_", "-")
        raise InputError(explain(detail, None), f"--{key}") from error


def _show(result: "WhatIfResult", zone: tzinfo) -> None:
    from rich.console import Console
    from rich.table import Table

    from ...models.dates import written_day
    from ...models.limit_dates import LimitWords
    from ..forecast.schema import Due, Quantiles

    def dates(due: Due) -> str:
        words = LimitWords.of(due, result.made, zone)
        return words.median + (words.range and f"\n({words.range})")

    def numbers(values: Quantiles, style: str) -> str:
        p05, p50, p95 = ("∞" if v is None else format(v, style) for v in dict(values).values())
        return "" if values.p05 is None else p50 if p05 == p95 else f"{p50}\n({p05} to {p95})"

    console = Console(markup=False, highlight=False, emoji=False)
    label = " (simulated data)" if result.simulated else ""
    console.print(f"{result.asset}{label}: medians, 5 to 95 %")
    table = Table(
        "Part", "Limit, as today", "Limit, if changed", "Times slower", box=None, pad_edge=False
    )
    for part in result.components:
        slower = numbers(part.times_slower, ".3g")
        name = f"{part.position} ({part.mechanism})"
        if part.undated or part.needs:
            table.add_row(name, "no date yet", "no date yet", "")
        else:
            table.add_row(name, dates(part.today.due), dates(part.changed.due), slower)
    firsts = ("no date yet" if s.undated else dates(s.due) for s in (result.today, result.changed))
    table.add_row("first of all", *firsts, style="bold")
    console.print(table)
    if result.drum_options:
        headings = ("#", "Steel", "Wall mm", "η", "Life, days", "Water", "Risk", "Cost", "Score")
        table = Table(*headings, box=None, pad_edge=False)
        for option in (o for o in result.drum_options if o.rank <= MOST_OPTIONS or o.is_today):
            indices = (option.dewatering, option.crack_risk, option.cost_per_m2, option.score)
            table.add_row(
                f"{option.rank}{'*' if option.is_today else ''}",
                option.material,
                f"{option.wall_mm:g}",
                f"{option.ligament_efficiency:g}",
                "yields" if option.yields else numbers(option.life_days, ",.0f") or "∞",
                *("" if index is None else f"{index:.4g}" for index in indices),
            )
        console.print("\nThe best new shells; * is today's, and --json has them all", table)
    for figure in result.changed.figures:
        if figure.passes is False:
            over = f"{figure.value} {figure.unit}, over the allowable {figure.allowable}"
            console.print(f"fails: {figure.label} is {over}", soft_wrap=True)
    for note in result.caveats:
        console.print(f"{note.kind}: {note.text}", style="dim", soft_wrap=True)
    if limit := result.speed_limit:
        goal = f"reaches {written_day(limit.reach_date, UTC)} at a risk of {limit.risk:.0%}"
        top = ", the top speed," if limit.limited_by == "top-speed" else ""
        answer = f"{limit.speed_rpm:.4g} rpm{top}" if limit.speed_rpm else "No speed"
        console.print(f"{answer} {goal}.", style="bold")
