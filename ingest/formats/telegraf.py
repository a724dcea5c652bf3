"""Telegraf's JSON, single or batched. The tag is `measurement.field`, and its tags are labels."""

from collections.abc import Iterator

from ..payload import parse_json, shown
from .events import Event, Message, Sample, Unreadable, as_list, member, tag_of


def decode(message: Message) -> Iterator[Event]:
    document = parse_json(message.payload)
    batched = member(document, "metrics")
    for metric in as_list(document if batched is None else batched, "metrics"):
        name, fields, tags = (member(metric, key) for key in ("name", "fields", "tags"))
        if not isinstance(name, str) or not isinstance(fields, dict):
            yield Unreadable(f"expected a name and fields in {shown(metric)}")
            continue
        labels = tags if isinstance(tags, dict) else {}
        for key, value in fields.items():
            yield Sample(tag_of(name, ".", key), value, metric.get("timestamp"), "", labels)
