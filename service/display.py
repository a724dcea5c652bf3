"""Quantities in sentences, in the plant's units."""

from ..config.units import factor

_US_UNITS = {
    "kW": "hp", "mm": "in", "MPa": "psi", "kN": "lbf", "N*m": "ft*lbf", "kN*m": "ft*lbf",
    "m3/h": "gal/min", "m/s": "ft/s", "L/m2/day": "gal/ft2/day",
}  # fmt: skip


def shown(value: float, unit: str, units: str) -> str:
    """
    >>> shown(25.4, "mm", "us")
    '1 in'
    """
    if units == "us" and unit in _US_UNITS:
        value, unit = value * factor(unit, _US_UNITS[unit]), _US_UNITS[unit]
    number = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    name = {"1": "", "day": "days"}.get(unit, unit.replace("*", "·"))
    return f"{number} {name}".rstrip()
