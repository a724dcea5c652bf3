"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ConfigOption = Annotated[
    Path, typer.Option("--config", envvar="WEARWATCH_CONFIG", help="The plant file.")
]
DataOption = Annotated[
    Path | None,
    typer.Option(
        "--data",
        envvar="WEARWATCH_DATA",
        help="The data folder. Default: service.data in the plant file, else data/ beside it.",
    ),
]
AssetOption = Annotated[str, typer.Option("--asset", help="An asset id from the plant file.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]

DEFAULT_CONFIG = Path("plant.yaml")
