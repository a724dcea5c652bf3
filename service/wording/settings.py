"""The plant file's keys in words, and their values in the plant's units."""

import re
from typing import Any, NamedTuple

from ...config import assumptions
from ..display import in_plant_units, significant
from .setting_names import NAMES, SECTIONS

_QUANTITY = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)(?: (\S+))?")
_ASSIGNMENT = re.compile(r"([\w.-]+) = (.+)")
_UNSOURCED = re.compile(r"material (\S+): ([\w, ]+)")
# These keys carry their unit in their names.
_UNITS_BY_ENDING = {"_pct": "%", "_deg": "degrees", "hours_per_day": "h"}
# In m², a bolt's section would be a row of zeros.
_SMALL_AREA_M2 = 0.1


class SettingWords(NamedTuple):
    label: str
    hint: str


def setting_words(key: str) -> SettingWords:
    """
    >>> setting_words("parts.cover.limit").label, setting_words("stub_fatigue.medium").label
    ('cover: limit', 'Stub axle fatigue: surroundings')
    """
    names = key.split(".")
    owners = [names[1]] if names[0] == "parts" and names[2:] else []
    *sections, name = names[2:] if owners else names
    owners += filter(None, (SECTIONS.get(section, "") for section in sections))
    section = sections[-1].removeprefix("stub_") if sections else ""
    unknown = (name.replace("_", " "), "")
    label, hint = NAMES.get(f"{section}.{name}") or NAMES.get(name, unknown)
    return SettingWords(": ".join([*owners, label]) if owners else _capital(label), hint)


def setting_value(key: str, dumped: Any, units: str) -> str:
    """
    >>> setting_value("warn_gap", "0.0254 m", "us"), setting_value("wet", True, "us")
    ('1 in', 'yes')
    """
    return _value(key, assumptions.shown(dumped), units)


def setting_unit(dumped: Any, units: str) -> str | None:
    """The unit that `setting_value` shows a quantity in; the plant file takes it too."""
    quantity = _QUANTITY.fullmatch(assumptions.shown(dumped)) if isinstance(dumped, str) else None
    return (
        _quantity(float(quantity[1]), quantity[2], units)[1] if quantity and quantity[2] else None
    )


def assumed_in_words(text: str, units: str) -> str | None:
    """For a caveat that lists `key = value; …`, or a material's keys; None for any other.

    >>> assumed_in_words("warn_gap = 25.4 mm; tips = 112", "us")
    'Gap at which to warn, 1 in (`warn_gap`). Number of tips, 112 (`tips`).'
    """
    if unsourced := _UNSOURCED.fullmatch(text):
        labels = (
            f"{setting_words(key).label.lower()} (`{key}`)" for key in unsourced[2].split(", ")
        )
        return f"These values of {unsourced[1]} have no source: {', '.join(labels)}."
    said = []
    for entry in text.split("; "):
        if not (assignment := _ASSIGNMENT.fullmatch(entry)):
            return None
        key, value = assignment.groups()
        said.append(f"{setting_words(key).label}, {_value(key, value, units)} (`{key}`).")
    return " ".join(said)


def _value(key: str, written: str, units: str) -> str:
    if not (quantity := _QUANTITY.fullmatch(written)):
        return {"true": "yes", "false": "no"}.get(written, written)
    in_name = next((unit for end, unit in _UNITS_BY_ENDING.items() if key.endswith(end)), "")
    value, unit = _quantity(float(quantity[1]), quantity[2] or in_name, units)
    return f"{significant(value, 4 if value >= 1 else 3)} {unit}".rstrip()


def _quantity(value: float, unit: str, units: str) -> tuple[float, str]:
    if unit == "m²" and value < _SMALL_AREA_M2:
        value, unit = value * 1e6, "mm²"
    elif unit == "m^4":
        value, unit = value * 1e8, "cm⁴"
    return in_plant_units(value, unit, units)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
