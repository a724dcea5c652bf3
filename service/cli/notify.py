"""`wearwatch notify-test`."""

import typer

from ...models.errors import InputError
from .options import DEFAULT_CONFIG, ConfigOption


def notify_test(config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Send a test notification on every route in the plant file."""
    from ...config.loader import load_plant
    from ..alarms.notify import Notifier

    plant = load_plant(config)
    if not (routes := plant.config.alarming.notify):
        raise InputError("there is no route; add one with a name and a url", "alarming.notify")
    failed = False
    for route in routes:
        body = f"A test of the route {route.name} at {plant.config.site}. Nothing is wrong."
        sent = Notifier(route, plant.folder).send("wearwatch test", body)
        print(f"{route.name}: {'sent' if sent else 'NOT sent; check its URL and its receiver'}")
        failed |= not sent
    raise typer.Exit(int(failed))
