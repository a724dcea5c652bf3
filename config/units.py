"""Quantities written with units ("9.75 in", "75 hp"), read into SI floats."""

import math
import re
from functools import cache, lru_cache
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema

from ..models.errors import InputError
from .common_units import FACTORS_TO_SI

_QUANTITY = re.compile(
    r"\s*([-+]?(?:\d+\s+\d+/\d+|\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?))\s*(.*?)\s*"
)
# Only products and quotients of named units reach pint, which would evaluate any expression.
_TERM = r"[A-Za-zµμ°%_]+(?:\^-?\d(?:\.\d)?)?"
_UNIT = re.compile(rf"(?:1|{_TERM})(?:[*/]{_TERM}){{0,4}}")
_SPELLINGS = {
    '"': "in", "″": "in", "nm": "nanometer", "Nm": "N*m", "kNm": "kN*m", "kw": "kW", "KW": "kW",
    "HP": "hp", "RPM": "rpm", "r/min": "rpm", "1/min": "rpm", "gpm": "gal/min", "GPM": "gal/min",
    "mil": "thou", "mils": "thou", "MGD": "Mgal/day", "y": "year", "ft*lb": "ft*lbf",
    "in*lb": "in*lbf", "lb*ft": "ft*lbf",
}  # fmt: skip
_TEMPERATURES = {
    "c": "degC", "℃": "degC", "celsius": "degC", "f": "degF", "℉": "degF", "fahrenheit": "degF",
    "k": "K", "kelvin": "K",
}  # fmt: skip
# Beside one of these, g is not a gram.
_ACCELERATIONS = {"m/s^2", "mm/s^2", "in/s^2", "ft/s^2"}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _spelled_for_pint(unit: str) -> str:
    text = unit.strip().replace("²", "^2").replace("³", "^3").replace("⁴", "^4").replace("**", "^")
    text = re.sub(r"(?:\s*\*?\s*)(?:√|sqrt)\(?([A-Za-z]+)\)?", r"*\1^0.5", text)
    text = re.sub(r"(?<=[A-Za-z])(\d)\b", r"^\1", text)
    text = re.sub(r"\s*/\s*", "/", text)
    text = re.sub(r"(?<=[A-Za-z\d])(?:\s*[·⋅*]\s*|\s+|[-.])(?=[A-Za-z])", "*", text)
    return _SPELLINGS.get(text, text)


def is_temperature(unit: str) -> bool:
    return _temperature_scale(unit) is not None


def _temperature_scale(unit: str) -> str | None:
    """To pint, C is a coulomb and F a farad. In a plant they are neither."""
    name = re.sub(r"^(?:deg(?:rees?)?|[°º])[ _.]*", "", unit.strip().lower())
    return _TEMPERATURES.get(name)


@lru_cache(maxsize=512)
def conversion(unit: str, to: str) -> tuple[float, float]:
    """A value in `unit`, times the first and plus the second, is in `to`.

    >>> [round(each, 9) for each in conversion("°C", "degF")]
    [1.8, 32.0]
    """
    source = _temperature_scale(unit) or _spelled_for_pint(unit)
    target = _temperature_scale(to) or _spelled_for_pint(to)
    if source == target:
        return 1.0, 0.0
    if gain := FACTORS_TO_SI.get(target, {}).get(source):
        return gain, 0.0
    if {source, target} - {"g"} <= _ACCELERATIONS:
        source, target = ("standard_gravity" if each == "g" else each for each in (source, target))
    if len(source) > 40 or not _UNIT.fullmatch(source):
        raise InputError(f"{unit!r} is not a unit")
    if len(target) > 40 or not _UNIT.fullmatch(target):
        raise InputError(f"cannot convert {unit!r} to {to}")
    if source.endswith(("Hz", "hertz")) and target in ("rad/s", "rpm"):
        # pint reads a hertz as a radian a second, which is never what a drive means.
        raise InputError("hertz is not a shaft speed; use rpm")
    try:
        one, zero = (_registry().Quantity(x, source).to(target).magnitude for x in (1.0, 0.0))
    except Exception as error:  # pint raises a dozen unrelated types for unreadable units
        raise InputError(f"cannot convert {unit!r} to {to}") from error
    # The difference of two temperatures carries their rounding.
    return (round(one - zero, 12), round(zero, 10)) if zero else (float(one), 0.0)


def factor(unit: str, to: str) -> float:
    """What to multiply a value in `unit` by to have it in `to`.

    >>> round(factor("in", "mm"), 9)
    25.4
    """
    gain, offset = conversion(unit, to)
    if offset:
        raise InputError(f"cannot scale {unit!r} to {to}")
    return gain


def parse_level(level: float | str, unit: str, *, is_difference: bool = False) -> float:
    """A bare number is in `unit` already.

    >>> round(parse_level("212 degF", "degC")), round(parse_level("9 F", "C", is_difference=True))
    (100, 5)
    """
    if not isinstance(level, str):
        return level
    match = _QUANTITY.fullmatch(level) if len(level) < 80 else None
    if not (match and is_temperature(match[2]) and is_temperature(unit)):
        return parse_quantity(level, unit, f"10 {unit}")
    gain, offset = conversion(match[2], unit)
    if not abs(value := _number(match[1])) < 1e18:
        raise InputError(f'the number is out of range; write it like "10 {unit}"')
    return round(value * gain + (0.0 if is_difference else offset), 8)


def parse_quantity(text: object, si_unit: str, example: str) -> float:
    """Read "3 1/4 in" as a float in `si_unit`; the error shows `example` as the fix."""
    match = _QUANTITY.fullmatch(text) if isinstance(text, str) and len(text) < 80 else None
    if not match or not match[2]:
        raise InputError(f'write a number with its unit, such as "{example}"')
    try:
        value = _number(match[1]) * factor(match[2], si_unit)
    except InputError as error:
        raise InputError(f'{error.reason}; write it like "{example}"') from error
    if not math.isfinite(value) or abs(value) > 1e18:
        raise InputError(f'the number is out of range; write it like "{example}"')
    return value


def _number(text: str) -> float:
    if "/" not in text:
        return float(text)
    *whole, numerator, denominator = (abs(int(part)) for part in re.split(r"[\s/]+", text))
    value = sum(whole) + numerator / denominator if denominator else math.inf
    return -value if text.startswith("-") else value


class Unit:
    """Marks a pydantic float field as a quantity: `Annotated[float, Unit("m", "9.75 in")]`.

    The field holds SI, and dumps as text with its unit, so a dump validates again.
    """

    def __init__(self, si_unit: str, example: str) -> None:
        self.si_unit = si_unit
        self.example = example

    # pydantic unpacks an annotation that has this attribute into the annotations it yields.
    __is_annotated_types_grouped_metadata__ = True

    def __iter__(self) -> Any:
        yield BeforeValidator(self._read)
        yield PlainSerializer(lambda value: f"{value!r} {self.si_unit}", return_type=str)
        yield WithJsonSchema({"type": "string", "examples": [self.example]})

    def _read(self, text: object) -> float:
        try:
            return parse_quantity(text, self.si_unit, self.example)
        except InputError as error:
            raise ValueError(error.reason) from error


Length = Annotated[float, Field(gt=0), Unit("m", "9.75 in")]
LengthOrZero = Annotated[float, Field(ge=0), Unit("m", "9.75 in")]
Area = Annotated[float, Field(gt=0), Unit("m^2", "9230 m2")]
Mass = Annotated[float, Field(gt=0), Unit("kg", "8400 kg")]
Density = Annotated[float, Field(gt=0), Unit("kg/m^3", "150 lb/ft3")]
Force = Annotated[float, Field(gt=0), Unit("N", "300 lbf")]
Torque = Annotated[float, Field(gt=0), Unit("N*m", "742 N*m")]
Pressure = Annotated[float, Field(gt=0), Unit("Pa", "450 MPa")]
Power = Annotated[float, Field(gt=0), Unit("W", "75 hp")]
PowerOrZero = Annotated[float, Field(ge=0), Unit("W", "2 kW")]
Speed = Annotated[float, Field(gt=0), Unit("rad/s", "238 rpm")]
Flow = Annotated[float, Field(gt=0), Unit("m^3/s", "78 gal/min")]
Voltage = Annotated[float, Field(gt=0), Unit("V", "400 V")]
Frequency = Annotated[float, Field(gt=0), Unit("Hz", "50 Hz")]
Duration = Annotated[float, Field(gt=0, le=1e10), Unit("s", "10 min")]
DurationOrZero = Annotated[float, Field(ge=0, le=1e10), Unit("s", "10 s")]
