"""MQTT sources: what a gateway already publishes, and which signal each of its tags is."""

import re
from collections.abc import Collection, Mapping
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..models.errors import InputError
from .section import Identifier, Section
from .signals import SIGNALS, Signal
from .units import Duration, conversion, factor

Format = Literal[
    "number", "json", "kepware", "siemens", "opcua", "telegraf", "influx", "thingsboard",
    "sparkplug",
]  # fmt: skip
# In a topic, a tag or a value of `where`, this stands for the id of any asset.
ANY_ASSET = "{asset}"
# The third level of a Sparkplug topic is the kind of message, and the fifth is the device.
_WHOLE_NODES = re.compile(r"spBv1\.0/(?:[^/]+/(?:\+/(?:[^/]+/)?)?)?#")
Text = Annotated[str, Field(min_length=1, max_length=1000)]


class TagSection(Section):
    """One tag or JSON path. Its value, times `scale` plus `offset`, is in `unit`.

    `where` picks one of several series that share the tag, by a label sent beside it.
    `combine` makes one signal of several entries. With `energy`, the value gives power.
    """

    tag: Text | None = None
    where: dict[str, Text] = Field(default_factory=dict)
    asset: Identifier | None = None
    signal: str
    combine: Literal["sum", "mean", "either"] | None = None
    energy: Literal["interval", "counter"] | None = None
    interval: Duration | None = None
    rollover: Annotated[float, Field(gt=0)] | None = None
    unit: Text | None = None
    scale: float = 1.0
    offset: float = 0.0

    @field_validator("unit")
    @classmethod
    def _suits_the_signal(cls, unit: str | None, info: ValidationInfo) -> str | None:
        if unit and (signal := SIGNALS.get(info.data.get("signal", ""))):
            is_power, wanted = (
                signal.unit == "kW",
                "kWh" if info.data.get("energy") else signal.unit,
            )
            if is_power and wanted == "kW" and unit.endswith("Wh"):
                raise ValueError("this is energy; add `energy: counter` or `energy: interval`")
            try:
                factor(unit, wanted)
            except InputError as error:
                raise ValueError(
                    f"{error.reason}; write the unit that is sent, such as {wanted}"
                ) from error
        return unit

    @field_validator("scale")
    @classmethod
    def _keeps_the_value(cls, scale: float) -> float:
        if not scale:
            raise ValueError("a scale of 0 would erase every value; leave it out for 1")
        return scale

    @model_validator(mode="after")
    def _energy_is_complete(self) -> Self:
        if self.energy and self.signal != "power_kw":
            raise ValueError("energy gives power; write `signal: power_kw`")
        if self.energy == "interval" and not self.interval:
            raise ValueError("add the time that each value covers, such as `interval: 15 min`")
        if (self.interval and not self.energy) or (self.rollover and self.energy != "counter"):
            raise ValueError("`interval` goes with `energy`, and `rollover` with `energy: counter`")
        return self

    @property
    def is_pattern(self) -> bool:
        return any(ANY_ASSET in text for text in (self.tag or "", *self.where.values()))

    def gain_and_offset(self, signal_unit: str) -> tuple[float, float]:
        """From the value sent to one in the signal's own unit, or in kWh."""
        own = "kWh" if self.energy else signal_unit
        gain, offset = conversion(self.unit, own) if self.unit else (1.0, 0.0)
        return self.scale * gain, self.offset * gain + offset


class SourceSection(Section):
    """`records`, `time` and `quality` are JSON paths; `asset` is the default for `map`."""

    topic: Text
    format: Format
    asset: Identifier | None = None
    map: Annotated[tuple[TagSection, ...], Field(min_length=1)]
    records: Text | None = None
    time: Text | None = None
    quality: Text | None = None
    good_quality: tuple[Text, ...] = ()
    clock: Literal["sender", "arrival"] = "sender"
    timezone: str | None = None
    request_rebirth: bool = True

    @field_validator("topic")
    @classmethod
    def _is_a_filter(cls, topic: str) -> str:
        levels = topic.split("/")
        if not topic.isprintable():
            raise ValueError("remove the control characters")
        if topic.startswith("$share/"):
            raise ValueError("a shared subscription splits a drive's readings; remove $share/…/")
        if any(mark in level and level != mark for level in levels for mark in ("+", "#")):
            raise ValueError("+ and # must each fill a whole level, as in plant/+/power")
        if "#" in levels[:-1]:
            raise ValueError("# must come last, as in plant/#")
        if topic.count(ANY_ASSET) > 1 or (ANY_ASSET in topic and ANY_ASSET not in levels):
            raise ValueError("{asset} must fill one whole level, as in plant/{asset}/power")
        return topic

    # YAML reads the quality code `true` as a truth value, which is taken for its text.
    @field_validator("good_quality", mode="before", json_schema_input_type=tuple[Text | bool, ...])
    @classmethod
    def _as_codes(cls, codes: object) -> object:
        listed = codes if isinstance(codes, list | tuple) else [codes]
        return [str(code) if isinstance(code, bool) else code for code in listed]

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        try:
            ZoneInfo(name or "UTC")
        except (ZoneInfoNotFoundError, ValueError, OSError) as error:
            raise ValueError("write a zone name such as Europe/Vienna or UTC") from error
        return name

    @model_validator(mode="after")
    def _suits_the_format(self) -> Self:
        has_own_quality = self.format not in ("json", "telegraf", "influx")
        if (self.format != "json" and (self.records or self.time)) or (
            has_own_quality and self.quality
        ):
            raise ValueError("records, time and quality are paths for `format: json`; remove them")
        if has_own_quality and self.good_quality:
            raise ValueError("good_quality is for the formats json, telegraf and influx; remove it")
        if self.format == "sparkplug" and not _WHOLE_NODES.fullmatch(self.topic):
            raise ValueError("births and deaths are needed too; write spBv1.0/GROUP/+/NODE/#")
        return self

    @property
    def filter(self) -> str:
        """The topic as a broker takes it."""
        return self.topic.replace(ANY_ASSET, "+")

    def check_assets(self, ids: Collection[str]) -> None:
        """Raise `InputError` unless each entry of `map` leads from a tag to an asset of `ids`."""
        if self.asset and self.asset not in ids:
            raise InputError(_no_such(self.asset, ids), "asset")
        for index, entry in enumerate(self.map):
            place = f"map[{index}]"
            if entry.tag is None and (self.format != "number" or len(self.map) > 1):
                raise InputError("add `tag`; `wearwatch listen` shows the tags", place)
            if entry.asset and entry.asset not in ids:
                raise InputError(_no_such(entry.asset, ids), f"{place}.asset")
            if not (entry.asset or self.asset or entry.is_pattern or ANY_ASSET in self.topic):
                raise InputError("add `asset`, or put {asset} in the topic or the tag", place)

    def check_signals(self, signals: Mapping[str, Mapping[str, Signal]]) -> None:
        """The same for each entry's signal. `{asset}` stands for the assets that have it."""
        for index, entry in enumerate(self.map):
            named = entry.asset or self.asset
            offered = [signals[named]] if named else list(signals.values())
            units = {own[entry.signal].unit for own in offered if entry.signal in own}
            if not units:
                known = ", ".join(dict.fromkeys(key for own in offered for key in own))
                reason = f"write one of {known}; or declare it under `signals` of the asset"
                raise InputError(reason, f"map[{index}].signal")
            for unit in sorted(units):
                try:
                    entry.gain_and_offset(unit)
                except InputError as error:
                    reason = f"{error.reason}; write the unit that is sent, such as {unit}"
                    raise InputError(reason, f"map[{index}].unit") from error


def _no_such(asset: str, ids: Collection[str]) -> str:
    return f"there is no asset {asset}; use one of {', '.join(list(ids)[:10])}"
