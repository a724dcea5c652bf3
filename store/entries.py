"""What intake hands to the store. Times are Unix milliseconds, UTC."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..models.arrays import Floats, Integers
from ..models.history import Inspection, Replacement


class Reading(NamedTuple):
    """Finite floats by payload key (`config.signals`), all taken at one time."""

    asset: str
    ts_ms: int
    values: dict[str, float]


class Columns(NamedTuple):
    """Many readings of one asset: a column for each signal present, NaN where a row lacks it."""

    ts_ms: Integers
    values: dict[str, Floats]


class Record(NamedTuple):
    """An inspection or a replacement, with who entered it.

    If only a date was given, `day_ms` is when that day starts and ends at the plant. A
    replacement may give the `reason` for it, and the `material` of the new parts.
    """

    asset: str
    entry: Inspection | Replacement
    author: str
    note: str = ""
    day_ms: tuple[int, int] | None = None
    reason: str = ""
    material: str = ""


class Remark(NamedTuple):
    """Of a position that got no new reading. The `note` is empty if a photo says it all.

    `day_ms` is as a record's.
    """

    asset: str
    ts_ms: int
    position: str
    author: str
    note: str
    day_ms: tuple[int, int] | None = None


class Photo(NamedTuple):
    """A picture file, with what its own bytes say of it."""

    media_type: str
    width_px: int
    height_px: int
    body: bytes


class Reject(NamedTuple):
    """Something set aside. `source` is the topic, route or file; `payload` is an excerpt."""

    source: str
    reason: str
    payload: str = ""
    asset: str | None = None


@dataclass
class Batch:
    """What is committed together.

    `lost` names signals whose sender has died, as (asset, signal): their held values end.
    `refused` has each speed that was not believed, as (readings before it, asset, signal). The
    value held of it ends there too, or a shaft that left rest backwards would seem stalled.
    `replies` are messages (topic, payload) to publish, such as a request for a Sparkplug rebirth.
    `remembered` has changes to the births and metadata that decoding keeps across restarts.
    `set_back_ms` tells the decoders how far our clock has been set back since we started.
    `more_keys` has, by asset, the fields of readings that carried more than its signals.
    Such keys are listed once, and that stands for the rejects in `told_once`, which are not stored.
    """

    readings: list[Reading] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)
    lost: list[tuple[str, str]] = field(default_factory=list)
    replies: list[tuple[str, bytes]] = field(default_factory=list)
    remembered: dict[str, str | None] = field(default_factory=dict)
    set_back_ms: int = 0
    refused: list[tuple[int, str, str]] = field(default_factory=list)
    more_keys: dict[str, dict[str, object]] = field(default_factory=dict)
    told_once: set[Reject] = field(default_factory=set)
    remarks: list[Remark] = field(default_factory=list)
