"""The payloads of gateways, one decoder a format."""

from collections.abc import Callable

from ...config.sources import Format, SourceSection
from . import influx, kepware, number, opcua, telegraf, thingsboard
from .any_json import JsonDecoder
from .events import Decoder
from .siemens import SiemensDecoder
from .sparkplug import SparkplugDecoder

_MAKERS: dict[Format, Callable[[], Decoder]] = {
    "number": lambda: number.decode,
    "json": JsonDecoder,
    "kepware": lambda: kepware.decode,
    "siemens": SiemensDecoder,
    "opcua": lambda: opcua.decode,
    "telegraf": lambda: telegraf.decode,
    "influx": lambda: influx.decode,
    "thingsboard": lambda: thingsboard.decode,
    "sparkplug": SparkplugDecoder,
}


class Decoders:
    """One decoder a format, so that sources share what it has learnt from births and metadata."""

    def __init__(self) -> None:
        self.by_format = {name: make() for name, make in _MAKERS.items()}

    def of(self, source: SourceSection) -> Decoder:
        if source.format == "json":
            return JsonDecoder(source.records, source.time, source.quality)
        return self.by_format[source.format]
