"""Say which of an asset's values nobody measured: those left at a default, or listed as assumed."""

from collections.abc import Collection, Iterator
from typing import Any

from pydantic import BaseModel

from ..models.drive import RAD_S_PER_RPM
from ..models.history import YEAR_S
from ..models.prognosis import Caveat

# By SI unit: the unit to show, and its size.
_SHOWN_IN = {
    "m": ("mm", 1e-3), "m^2": ("m²", 1.0), "Pa": ("MPa", 1e6), "N": ("kN", 1e3), "W": ("kW", 1e3),
    "N*m": ("N·m", 1.0), "rad/s": ("rpm", RAD_S_PER_RPM), "m^3/s": ("m³/h", 1 / 3600),
    "s": ("h", 3600.0), "kg": ("kg", 1.0), "kg/m^3": ("kg/m³", 1.0), "m/s": ("m/s", 1.0),
    "m^3/m^2/s": ("L/m²/day", 1e-3 / 86_400),
}  # fmt: skip


def shown(dumped: Any) -> str:
    """A dumped value as one would write it in the plant file.

    >>> shown("0.0254 m")
    '25.4 mm'
    """
    if isinstance(dumped, bool):
        return str(dumped).lower()
    if isinstance(dumped, float):
        return f"{dumped:.6g}"
    if isinstance(dumped, tuple | list):
        return ", ".join(map(str, dumped))
    number, _, si_unit = str(dumped).partition(" ")
    if si_unit not in _SHOWN_IN:
        return str(dumped)
    unit, size = _SHOWN_IN[si_unit]
    if si_unit == "s" and float(number) >= 2 * YEAR_S:
        unit, size = "years", YEAR_S
    return f"{float(number) / size:.6g} {unit}"


def leaves(section: BaseModel, keys: Collection[str]) -> Iterator[tuple[str, Any, bool]]:
    """Dotted key, dumped value, and whether it was written, for all that lies under `keys`."""
    for key, dumped in section.model_dump(include=set(keys)).items():
        inner = getattr(section, key)
        if isinstance(inner, BaseModel):
            for leaf, value, written in leaves(inner, type(inner).model_fields):
                yield f"{key}.{leaf}", value, written
        else:
            yield key, dumped, key in section.model_fields_set


def as_caveats(values: dict[str, Any]) -> list[Caveat]:
    """One caveat for each plain key, and one for each section's keys together."""
    groups: dict[str, list[str]] = {}
    for key, value in values.items():
        groups.setdefault(key.partition(".")[0], []).append(f"{key} = {shown(value)}")
    return [Caveat("assumed", "; ".join(texts)) for texts in groups.values()]
