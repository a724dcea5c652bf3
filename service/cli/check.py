"""`wearwatch check`."""

import json

import typer

from .options import DEFAULT_CONFIG, ConfigOption, DataOption, JsonOption


def check(
    config: ConfigOption = DEFAULT_CONFIG, as_json: JsonOption = False, data: DataOption = None
) -> None:
    """Validate the plant file, and show each asset's stresses at its design load.

    It also names the history in the data folder that the plant file does not reach.
    A valid file exits with 0, even where a figure fails.
    """
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    from ...config.feeds import source_warnings
    from ...config.loader import load_plant
    from ...store.renames import stored_assets_in
    from ..design_check import PlantCheck, design_check
    from ..display import shown
    from ..records.renames import unreached

    plant = load_plant(config)
    checks = [design_check(asset, plant.config.units) for asset in plant.assets.values()]
    lost = unreached(plant, stored_assets_in(data or plant.folder / plant.config.service.data))
    warnings = source_warnings(plant.config.sources, plant.assets.keys())
    if as_json:
        document = PlantCheck(assets=checks).model_dump(mode="json")
        document["unreached"] = [each.model_dump() for each in lost]
        document["warnings"] = warnings
        typer.echo(json.dumps(document, indent=2, ensure_ascii=False))
        return

    def quantity(value: float | None, unit: str) -> str:
        return "" if value is None else shown(value, unit, plant.config.units)

    console = Console(markup=False, highlight=False, emoji=False)
    for asset in checks:
        point = (asset.power_kw, "kW"), (asset.speed_rpm, "rpm"), (asset.torque_nm, "N*m")
        at = ", ".join(quantity(*pair) for pair in point)
        driven = asset.power_kw is not None
        console.print(f"{asset.id} ({asset.name}){f' at {at}' if driven else ''}", style="bold")
        if asset.type == "machine":
            for part in plant.asset(asset.id).machine.measured:
                warn, limit = (
                    quantity(1e3 * size_m, "mm") for size_m in (part.warn_m, part.alarm_m)
                )
                line = f" {part.name}: {part.measure} at {', '.join(part.positions)}"
                console.print(f"{line}; warning at {warn}, limit {limit}", soft_wrap=True)
        numbers = (Column(name, justify="right") for name in ("Value", "Allowable", "Margin"))
        table = Table("Figure", *numbers, "", box=None)
        for figure in asset.figures:
            remark = "needs keys" if figure.needs else ""
            table.add_row(
                figure.label,
                quantity(figure.value, figure.unit),
                quantity(figure.allowable, figure.unit),
                "" if figure.margin_pct is None else f"{figure.margin_pct:.1f} %",
                Text("FAILS", "bold red") if figure.passes is False else remark,
            )
        if asset.figures:
            console.print(table)
        for note in asset.caveats:
            console.print(f" {note.kind}: {note.text}", style="dim", soft_wrap=True)
        console.print()
    for each in lost:
        console.print(f"warning: {each.name} {each.text}", style="yellow", soft_wrap=True)
    for warning in warnings:
        console.print(f"warning: {warning}", style="yellow", soft_wrap=True)
    failing = ", ".join(asset.id for asset in checks if not asset.passes)
    verdict = f"Over an allowable: {failing}." if failing else "Every figure passes."
    if not any(asset.figures for asset in checks):
        verdict = ""
    if lacking := [asset.id for asset in checks if any(figure.needs for figure in asset.figures)]:
        verdict = verdict if failing else "No figure fails."
        verdict += f" Some cannot be checked until their keys are given: {', '.join(lacking)}."
    console.print(f"{config} is valid. {verdict}".strip(), soft_wrap=True)
