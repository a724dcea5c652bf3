"""One native inspection or replacement, as a JSON object, to the store's entries."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Final, get_args

from ..config.plant import Asset
from ..config.units import parse_quantity
from ..models.errors import InputError
from ..models.history import Inspection, Measure, Replacement, Total
from ..models.mechanisms.wear import Wear
from ..store.entries import Record, Remark
from .limits import MOST_AUTHOR_LENGTH, MOST_NOTE_LENGTH
from .payload import shown
from .screening import check_measurement, finite_number

Fields = Mapping[str, object]

# Our choice, not from a source: about the shortest surface crack that dye penetrant finds reliably
# on site.
ASSUMED_DETECTION_LIMIT_M: Final = 0.003
_MEASURES: Final[tuple[Measure, ...]] = get_args(Measure)
_MOST_DETAIL_LENGTH: Final = 200
_UNIT_M = {"mm": 1e-3, "in": 0.0254}
_GALLON_M3 = 3.785411784e-3
# For each total, the keys that may carry it, and the size of their units.
_TOTAL_KEYS: Final[dict[Total, dict[str, float]]] = {
    "throughput_m3": {
        "throughput_m3": 1.0, "throughput_gal": _GALLON_M3,
        "cumulative_m3": 1.0, "cumulative_gallons": _GALLON_M3,
    },
    "throughput_t": {"throughput_t": 1.0, "throughput_short_ton": 0.90718474},
    "running_h": {"running_h": 1.0},
}  # fmt: skip
_FIGURE = r"(\d+ \d+/\d+|\d+/\d+|\d+\.?\d*|\.\d+)"
_RANGE = re.compile(rf"{_FIGURE}(?:\s*(?:[-–—]|to)\s*{_FIGURE})?", re.ASCII)
_MIXED_FRACTION = re.compile(r"^(\d+)-(?=\d+/\d+$)", re.ASCII)


@contextmanager
def field(name: str) -> Iterator[None]:
    """Name the field in an error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.reason, error.field or name) from error


def inspections_in(asset: Asset, item: Fields, ts_s: float, author: str) -> list[Record]:
    """A record for each measure in the object."""
    author, note = _author_and_note(item, author)
    totals: dict[str, float | None] = {name: _total(item, name) for name in _TOTAL_KEYS}
    records = []
    for measure in _MEASURES:
        key = _one_of(item, [f"{measure}_{unit}" for unit in _UNIT_M])
        found = item.get("crack_found") if measure == "crack" else None
        if key is None and found is None:
            continue
        positions = asset.machine.inspected.get(measure)
        if not positions:
            raise InputError(
                f"{asset.id} has no {measure} to measure{_instead(asset)}", key or "crack_found"
            )
        position = _position(asset, item.get("position"), positions, "position")
        low_m, high_m = _span_m(item, key, measure) if key else (0.0, 0.0)
        if found is not None and found is not (high_m > 0):
            raise InputError("write false, or the crack's length in crack_mm", "crack_found")
        none_found = measure == "crack" and high_m == 0
        remark = ""
        if none_found:
            high_m, remark = _detection_limit_m(item)
        entry = Inspection(ts_s, position, measure, low_m, high_m, none_found, **totals)
        records.append(Record(asset.id, entry, author, f"{note} {remark}".strip()))
    if not records:
        keys = [f"{measure}_{unit}" for measure in asset.machine.inspected for unit in _UNIT_M]
        if not keys:
            raise InputError(f"{asset.id} has nothing to measure", "position")
        raise InputError(f"no measurement; send one of {', '.join(keys)}", keys[0])
    return records


def remark_in(asset: Asset, item: Fields, ts_s: float, author: str) -> Remark:
    """An object with `"measured": false`, which has a position and no reading."""
    sizes = [f"{measure}_{unit}" for measure in _MEASURES for unit in _UNIT_M]
    if key := _one_of(item, [*sizes, "crack_found"]):
        raise InputError("measured is false; leave out one of the two", key)
    known = list(dict.fromkeys(p for at in asset.machine.inspected.values() for p in at))
    if not known:
        raise InputError(f"{asset.id} has nothing to measure", "position")
    position = _position(asset, item.get("position"), known, "position")
    return Remark(asset.id, round(ts_s * 1000), position, *_author_and_note(item, author))


def replacements_in(asset: Asset, item: Fields, ts_s: float, author: str) -> list[Record]:
    """The one record that the object describes."""
    known = asset.replaceable
    sent = item.get(_one_of(item, ["positions", "position"]) or "positions")
    names = [sent] if isinstance(sent, str) else sent
    if not isinstance(names, list) or not names or None in names:
        choices = " or ".join(f'"{name}"' for name in (*position_groups(asset), "all"))
        reason = f"list what was replaced, or write {choices}; {_listed(known)}"
        raise InputError(reason, "positions")
    groups = position_groups(asset)
    # A spreadsheet's cell arrives split into words.
    named = set(({"all": asset.machine.positions or known} | groups).get(_folded(*names), ()))
    for index, name in enumerate([] if named else names):
        named.update(
            groups.get(_folded(name)) or [_position(asset, name, known, f"positions[{index}]")]
        )
    positions = tuple(position for position in known if position in named)
    reason, material = (_text(item, key, _MOST_DETAIL_LENGTH) for key in ("reason", "material"))
    author, note = _author_and_note(item, author)
    entry = Replacement(ts_s, positions)
    return [Record(asset.id, entry, author, note, reason=reason, material=material)]


def position_groups(asset: Asset) -> dict[str, tuple[str, ...]]:
    """Names such as "all tips", each for the wearing parts of one kind and nothing else."""
    return {
        f"all {wear.name.casefold().removesuffix('s')}s": wear.positions
        for wear in asset.machine.mechanisms
        if isinstance(wear, Wear) and wear.positions != (wear.name,)
    }


def _instead(asset: Asset) -> str:
    keys = [f"{measure}_mm" for measure in asset.machine.inspected]
    return f"; send {' or '.join(keys)}" if keys else ""


def _folded(*names: object) -> str:
    return " ".join(word for name in names for word in str(name)[:200].casefold().split())


def _one_of(item: Fields, keys: Sequence[str]) -> str | None:
    present = [key for key in keys if item.get(key) is not None]
    if len(present) > 1:
        raise InputError(f"{present[0]} is there too; send only one", present[1])
    return present[0] if present else None


def _position(asset: Asset, sent: object, known: Sequence[str], place: str) -> str:
    if sent is None:
        if len(known) == 1:
            return known[0]
        raise InputError(f"this key is required; {_listed(known)}", place)
    if isinstance(sent, (str, int)):
        if (name := asset.position_names.today(str(sent).strip())) in known:
            return name
        name = name.casefold()
        for position in known:
            if position.casefold() == name:
                return position
    raise InputError(f"there is no position {shown(sent)}; {_listed(known)}", place)


def _listed(positions: Sequence[str]) -> str:
    return "the positions are " + ", ".join(positions[:30]) + ", …" * (len(positions) > 30)


def _span_m(item: Fields, key: str, measure: Measure) -> tuple[float, float]:
    sent, unit = item[key], key.rpartition("_")[2]
    with field(key):
        if isinstance(sent, str):
            # 1-1/8 is an inch and an eighth, not a range that runs backwards.
            match = _RANGE.fullmatch(_MIXED_FRACTION.sub(r"\1 ", sent.strip()[:60]))
            if not match or len(sent) > 60:
                raise InputError(f'expected a number or a range like "9 - 12", got {shown(sent)}')
            ends = [parse_quantity(f"{end} m", "m", "1 1/8") for end in match.groups() if end]
        elif isinstance(sent, list) and len(sent) == 2:
            ends = [finite_number(end) for end in sent]
        else:
            ends = [finite_number(sent)]
        low_m, high_m = ends[0] * _UNIT_M[unit], ends[-1] * _UNIT_M[unit]
        check_measurement(measure, low_m, high_m)
    return low_m, high_m


def _detection_limit_m(item: Fields) -> tuple[float, str]:
    key = _one_of(item, [f"detection_limit_{unit}" for unit in _UNIT_M])
    if key is None:
        remark = f"(detection limit of {ASSUMED_DETECTION_LIMIT_M * 1e3:g} mm assumed)"
        return ASSUMED_DETECTION_LIMIT_M, remark
    limit_m = _span_m(item, key, "crack")[1]
    if limit_m == 0:
        raise InputError("must be above 0", key)
    return limit_m, ""


def _total(item: Fields, name: Total) -> float | None:
    key = _one_of(item, list(_TOTAL_KEYS[name]))
    if key is None:
        return None
    with field(key):
        amount = finite_number(item[key])
        if not 0 <= amount < 1e15:
            raise InputError("a running total is 0 or more, and below 1e15")
    return amount * _TOTAL_KEYS[name][key]


def _author_and_note(item: Fields, author: str) -> tuple[str, str]:
    named = _text(item, "author", MOST_AUTHOR_LENGTH)
    return named or author, _text(item, "note", MOST_NOTE_LENGTH)


def _text(item: Fields, key: str, most_length: int) -> str:
    text = item.get(key)
    if text is None:
        return ""
    if not isinstance(text, str) or len(text) > most_length:
        raise InputError(f"expected text of at most {most_length} characters", key)
    return text.strip()
