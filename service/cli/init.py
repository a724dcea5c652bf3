"""`wearwatch init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ...models.errors import InputError


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Made if it is not there.")
    ] = Path(),
) -> None:
    """Write a commented example plant file, DIR/plant.yaml."""
    from importlib.resources import files

    path = folder / "plant.yaml"
    if path.exists():
        raise InputError("it exists, and is left as it is; choose another folder", str(path))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(files("wearwatch.config").joinpath("example.yaml").read_bytes())
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", str(path)) from error
    quoted = shlex.quote(str(path))
    print(f"Wrote {path}. Edit it, then:")
    print(f"  wearwatch check --config {quoted}\n  wearwatch serve --config {quoted}")
