"""`wearwatch check`."""

import typer

from .options import DEFAULT_CONFIG, ConfigOption, JsonOption


def check(config: ConfigOption = DEFAULT_CONFIG, as_json: JsonOption = False) -> None:
    """Validate the plant file, and show each asset's stresses at its design load.

    A valid file exits with 0, even where a figure fails.
    """
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    from ...config.loader import load_plant
    from ..design_check import PlantCheck, design_check
    from ..display import shown

    plant = load_plant(config)
    checks = [design_check(asset) for asset in plant.assets.values()]
    if as_json:
        typer.echo(PlantCheck(assets=checks).model_dump_json(indent=2))
        return

    def quantity(value: float | None, unit: str) -> str:
        return "" if value is None else shown(value, unit, plant.config.units)

    console = Console(markup=False, highlight=False, emoji=False)
    for asset in checks:
        point = (asset.power_kw, "kW"), (asset.speed_rpm, "rpm"), (asset.torque_nm, "N*m")
        at = ", ".join(quantity(*pair) for pair in point)
        console.print(f"{asset.id} ({asset.name}) at {at}", style="bold")
        numbers = (Column(name, justify="right") for name in ("Value", "Allowable", "Margin"))
        table = Table("Figure", *numbers, "", box=None)
        for figure in asset.figures:
            table.add_row(
                figure.label,
                quantity(figure.value, figure.unit),
                quantity(figure.allowable, figure.unit),
                "" if figure.margin_pct is None else f"{figure.margin_pct:.1f} %",
                Text("FAILS", "bold red") if figure.passes is False else "",
            )
        console.print(table)
        for note in asset.caveats:
            console.print(f" {note.kind}: {note.text}", style="dim", soft_wrap=True)
        console.print()
    failing = ", ".join(asset.id for asset in checks if not asset.passes)
    verdict = f"Over an allowable: {failing}." if failing else "Every figure passes."
    console.print(f"{config} is valid. {verdict}", soft_wrap=True)
