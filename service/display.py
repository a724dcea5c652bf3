"""Quantities in sentences, in the plant's units. The pages' twin is core/units.js."""

import math
import re

from ..config.units import conversion

# Both as people read them. A unit that is not here is the same in every plant.
_US_UNITS = {
    "kW": "hp", "mm": "in", "m": "ft", "MPa": "psi", "kPa": "psi", "Pa": "psi", "bar": "psi",
    "kN": "lbf", "N·m": "ft·lbf", "kN·m": "ft·lbf", "m³": "gal", "m³/h": "gal/min",
    "L/min": "gal/min", "m/s": "ft/s", "mm/s": "in/s", "L/m²/day": "gal/ft²/day", "°C": "°F",
    "t": "short tons", "t/h": "short tons/h", "kg": "lb", "kg/m³": "lb/ft³", "m²": "ft²",
    "mm²": "in²", "cm⁴": "in⁴",
}  # fmt: skip
# Loads in these units run to six figures, of which the last mean nothing.
_FOUR_DIGITS = ("psi", "lbf", "ft·lbf", "N·m")
_NAMES = {"1": "", "day": "days", "degC": "°C", "degF": "°F"}
_METRIC_QUANTITY = re.compile(
    r"(?<![\w.,-])(\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?) "
    rf"({'|'.join(sorted(_US_UNITS, key=len, reverse=True))})(?![\w√^·*-]|/[A-Za-z])"
)


def in_plant_units(value: float, unit: str, units: str) -> tuple[float, str]:
    """The value and the name of its unit, as a plant with these `units` reads them."""
    name = _NAMES.get(unit, unit.replace("*", "·").replace("m3", "m³").replace("m2", "m²"))
    if units != "us" or name not in _US_UNITS:
        return value, name
    gain, offset = conversion(name, _US_UNITS[name].replace("short tons", "short_ton"))
    return value * gain + offset, _US_UNITS[name]


def significant(value: float, digits: int = 3) -> str:
    """With so many significant digits, but all the whole ones, and no power of ten.

    >>> significant(0.5412), significant(12345.6), significant(0.00001234), significant(2.0)
    ('0.541', '12,346', '0.0000123', '2')
    """
    if not value or not math.isfinite(value):
        return f"{value:g}"
    decimals = min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 9)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def shown(value: float, unit: str, units: str, digits: int = 3) -> str:
    """
    >>> shown(25.4, "mm", "us"), shown(100, "degC", "us"), shown(17.7, "m3/h", "metric")
    ('1 in', '212 °F', '17.7 m³/h')
    """
    value, name = in_plant_units(value, unit, units)
    if name in _FOUR_DIGITS:
        value = float(f"{value:.4g}")
    return f"{significant(value, digits)} {name}".rstrip()


def restated(text: str, units: str) -> str:
    """A sentence from the models, which know only metric units, in the plant's.

    Not for a text that a user wrote: "Pump 15 kW" is a name.

    >>> restated("a flaw of 2.54 mm, at 1,000 MPa and 3 MPa√m", "us")
    'a flaw of 0.1 in, at 145,000 psi and 3 MPa√m'
    """
    if units != "us":
        return text
    return _METRIC_QUANTITY.sub(lambda m: shown(float(m[1].replace(",", "")), m[2], units), text)


def span(seconds: float) -> str:
    """
    >>> span(45), span(420), span(7200), span(9000), span(30 * 86_400)
    ('45 s', '7 min', '2 h', '2.5 h', '30 days')
    """
    for below_s, unit_s, unit in ((120, 1, "s"), (7200, 60, "min")):
        if seconds < below_s:
            return f"{seconds / unit_s:.0f} {unit}"
    if seconds < 2 * 86_400:
        return f"{round(seconds / 3600, 1):g} h"
    return f"{seconds / 86_400:,.0f} days"
