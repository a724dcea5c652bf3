"""ThingsBoard's gateway telemetry: readings by device. The tag is `device/key`."""

from collections.abc import Iterator

from ...models.errors import InputError
from ..payload import parse_json, shown
from .events import Event, Message, Sample, Unreadable, tag_of


def decode(message: Message) -> Iterator[Event]:
    document = parse_json(message.payload)
    if not isinstance(document, dict):
        raise InputError(f"expected an object of devices, got {shown(document)}")
    for device, readings in document.items():
        for reading in readings if isinstance(readings, list) else [readings]:
            values = reading.get("values", reading) if isinstance(reading, dict) else None
            if not isinstance(values, dict):
                yield Unreadable(f"{shown(device)}: expected values in {shown(reading)}")
                continue
            for key, value in values.items():
                if key != "ts":
                    yield Sample(tag_of(device, "/", key), value, reading.get("ts"))
