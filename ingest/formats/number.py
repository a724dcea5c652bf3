"""One bare number a topic, as Node-RED and small meters send it. The tag is the topic."""

from collections.abc import Iterator

from ..payload import parse_text
from .events import Event, Message, Sample


def decode(message: Message) -> Iterator[Event]:
    yield Sample(message.topic, parse_text(message.payload).strip('"'))
