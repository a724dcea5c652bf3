"""Kepware IoT Gateway: `values`, each with id, value, quality and time. The tag is the id."""

from collections.abc import Iterator

from ..payload import parse_json
from .events import Event, Message, Sample, Unreadable, as_list, member


def decode(message: Message) -> Iterator[Event]:
    document = parse_json(message.payload)
    published = member(document, "timestamp")
    for index, item in enumerate(as_list(member(document, "values"), "values")):
        if not isinstance(tag := member(item, "id"), str):
            yield Unreadable(f"values[{index}]: has no id")
            continue
        # An edited template may quote the quality.
        good = item.get("q", True) in (True, "true", "True")
        yield Sample(tag, item.get("v"), item.get("t", published), "" if good else "bad quality")
