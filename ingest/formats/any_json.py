"""Any JSON. A tag is the path to a value, such as `ENERGY.Power[0]`."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ...models.errors import InputError
from ..limits import MOST_BATCH_LENGTH, MOST_TAG_LENGTH
from ..payload import TOO_LONG, parse_json, shown
from .events import Event, Message, Sample, as_list, member

# Where senders put the time; the last is Shelly's.
USUAL_TIME_PATHS = ("ts", "timestamp", "timestamp_ms", "time", "Time", "Timestamp", "params.ts")
# OPC DA's good qualities are 192 to 219.
_GOOD = {"true", "good", "ok", "1", *map(str, range(192, 220))}


@dataclass(frozen=True)
class JsonDecoder:
    """`records` leads to a list of objects; `time` and `quality` are paths within each."""

    records: str | None = None
    time: str | None = None
    quality: str | None = None

    def __call__(self, message: Message) -> Iterator[Event]:
        document = parse_json(message.payload)
        found, outer = document, {}
        if self.records:
            outer = _leaves(document, skip=self.records)
            for key in self.records.split("."):
                found = member(found, key)
        for record in as_list(found, self.records or ""):
            yield from self._samples(_leaves(record), outer)

    def _samples(self, own: dict[str, object], outer: dict[str, object]) -> Iterator[Sample]:
        leaves: Mapping[str, object] = ChainMap(own, outer) if outer else own
        paths = (self.time,) if self.time else USUAL_TIME_PATHS
        time_path = next((path for path in paths if path in leaves), "")
        time = leaves[time_path] if time_path else None
        quality = leaves.get(self.quality, True) if self.quality else True
        fault = "" if str(quality).lower() in _GOOD else f"bad quality ({shown(quality)})"
        if self.time and time is None:
            fault = f"there is no time at {self.time}"
        for path, value in own.items():
            if path not in (time_path, self.quality):
                yield Sample(path, value, time, fault, leaves)


def _leaves(document: object, skip: str | None = None) -> dict[str, object]:
    found: dict[str, object] = {}

    def visit(node: object, path: str) -> None:
        if len(path) > MOST_TAG_LENGTH:
            raise InputError(f"a path is longer than {MOST_TAG_LENGTH} characters")
        if len(found) > MOST_BATCH_LENGTH:
            raise InputError(TOO_LONG)
        if path == skip:
            return
        if isinstance(node, dict):
            for key, child in node.items():
                visit(child, f"{path}.{key}" if path else key)
        elif isinstance(node, list):
            for index, child in enumerate(node):
                visit(child, f"{path}[{index}]")
        else:
            found[path] = node

    visit(document, "")
    return found
