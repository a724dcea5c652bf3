"""The one place where the application's parts are built and joined."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..config.loader import load_plant
from ..config.plant import Plant
from ..store.journal import Journal
from .site import Clock, Site


@contextmanager
def open_site(config: Path | Plant, data: Path | None, clock: Clock = time.time) -> Iterator[Site]:
    """Open a plant file and its data folder. Safe while a service runs on the same folder."""
    plant = config if isinstance(config, Plant) else load_plant(config)
    journal = Journal(data or plant.folder / plant.config.service.data)
    try:
        site = Site(plant, journal, clock)
        journal.database.register(plant.assets, site.now_ms())
        yield site
    finally:
        journal.database.close()
