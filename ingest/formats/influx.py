"""InfluxDB line protocol. The tag is `measurement.field`, and its tags are labels."""

import re
from collections.abc import Iterator

from ..payload import parse_text, shown
from .events import Event, Message, Sample, Unreadable, tag_of

_NAME = r"(?:[^\\, =]|\\.)++"
_TAG = re.compile(rf",({_NAME})=((?:[^\\, ]|\\.)++)")
_FIELD = re.compile(rf'({_NAME})=("(?:[^"\\]|\\.)*+"|[^", ]++)')
_LINE = re.compile(
    rf"(?P<measurement>(?:[^\\, ]|\\.)++)(?P<tags>(?:{_TAG.pattern})*+) ++"
    rf"(?P<fields>{_FIELD.pattern}(?:,{_FIELD.pattern})*+)(?: ++(?P<time>-?[0-9]{{1,19}}))?"
)
_ESCAPED = re.compile(r"\\([, =\\])")
_INTEGER = re.compile(r"-?[0-9]+[iu]")


def decode(message: Message) -> Iterator[Event]:
    for number, written in enumerate(parse_text(message.payload).split("\n"), start=1):
        line = written.strip()
        if not line or line.startswith("#"):
            continue
        if not (match := _LINE.fullmatch(line)):
            yield Unreadable(f"line {number}: not line protocol: {shown(line)}")
            continue
        measurement = _plain(match["measurement"])
        labels = {_plain(key): _plain(value) for key, value in _TAG.findall(match["tags"])}
        time = int(match["time"]) if match["time"] else None
        for field in _FIELD.finditer(match["fields"]):
            value = field[2][:-1] if _INTEGER.fullmatch(field[2]) else field[2].strip('"')
            yield Sample(tag_of(measurement, ".", _plain(field[1])), value, time, "", labels)


def _plain(text: str) -> str:
    return _ESCAPED.sub(r"\1", text) if "\\" in text else text
