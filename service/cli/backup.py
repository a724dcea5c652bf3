"""`wearwatch backup` and `wearwatch restore`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import DEFAULT_CONFIG, ConfigOption, DataOption


def backup(
    file: Annotated[Path, typer.Argument(help="The file to write. It must not exist yet.")],
    config: ConfigOption = DEFAULT_CONFIG,
    data: DataOption = None,
) -> None:
    """Copy the journal to one file. Safe while the service runs."""
    from ...store.backup import back_up

    back_up(data or _data_folder(config), file)
    print(f"Wrote {file}, {file.stat().st_size / 1e6:.1f} MB. Keep the plant file with it.")


def restore(
    file: Annotated[Path, typer.Argument(help="A file that `wearwatch backup` wrote.")],
    config: ConfigOption = DEFAULT_CONFIG,
    data: DataOption = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Move aside the journal that the folder holds.")
    ] = False,
) -> None:
    """Put a backup into a data folder. The service must be stopped."""
    from ...store import backup as backups

    folder = data or _data_folder(config)
    aside = backups.restore(file, folder, replace=replace)
    print(f"Restored {file} into {folder}.")
    if aside:
        print(f"What was there is now in {aside}.")


def _data_folder(config: Path) -> Path:
    from ...config.loader import load_plant

    plant = load_plant(config)
    return plant.folder / plant.config.service.data
