"""Siemens Industrial Edge Databus. Data carries ids, which can change, so the tag is the name."""

from collections.abc import Iterator

from ...models.errors import InputError
from ..payload import parse_json, shown
from .events import Event, Message, Sample, Unreadable, as_list, member, remember

METADATA_FILTER = "ie/m/j/simatic/v1/+/dp"
# In ie/d/j/simatic/v1/<connector>/dp/r/<connection>/<collection>.
_CONNECTOR_LEVEL, _CONNECTION_LEVEL = 5, 8


class SiemensDecoder:
    """Keeps each connector's latest metadata: names by connection and id."""

    def __init__(self) -> None:
        self._names: dict[str, dict[tuple[str, str], str]] = {}

    def __call__(self, message: Message) -> Iterator[Event]:
        levels = message.topic.split("/")
        is_metadata = levels[:2] == ["ie", "m"]
        if len(levels) <= (_CONNECTOR_LEVEL if is_metadata else _CONNECTION_LEVEL):
            raise InputError("expected a topic ie/d/j/simatic/v1/CONNECTOR/dp/r/CONNECTION/…")
        connector = levels[_CONNECTOR_LEVEL]
        document = parse_json(message.payload)
        if is_metadata:
            remember(self._names, connector, _names_in(document))
            return
        if (names := self._names.get(connector)) is None:
            raise InputError(f"no metadata on {METADATA_FILTER} has named its ids yet")
        for record in as_list(member(document, "records") or document, "records"):
            for item in as_list(member(record, "vals"), "vals"):
                name = names.get((levels[_CONNECTION_LEVEL], str(member(item, "id"))))
                if name is None:
                    yield Unreadable(f"id {shown(member(item, 'id'))} is not in the metadata")
                    continue
                code = item.get("qc", 3)
                fault = "" if code in (2, 3) else f"bad or uncertain quality (qc {shown(code)})"
                yield Sample(name, item.get("val"), item.get("ts", record.get("ts")), fault)


def _names_in(metadata: object) -> dict[tuple[str, str], str]:
    return {
        (str(connection.get("name")), str(point["id"])): str(point["name"])
        for connection in as_list(member(metadata, "connections"), "connections")
        for group in as_list(member(connection, "dataPoints") or [], "dataPoints")
        for point in as_list(member(group, "dataPointDefinitions") or [], "dataPointDefinitions")
        if member(point, "id") is not None and member(point, "name")
    }
