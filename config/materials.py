"""The material library, with a source for each value, and materials defined in the plant file."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ..models.errors import InputError
from ..models.paris import toughness_from_charpy
from ..models.prognosis import Caveat
from .section import Section
from .units import Density, Pressure, Unit

Strength = Annotated[Pressure, Field(ge=1e6, le=1e10)]
Intensity = Annotated[float, Field(gt=0, le=1e10), Unit("Pa*m^0.5", "100 MPa*m^0.5")]
Energy = Annotated[float, Field(gt=0, le=1e4), Unit("J", "27 J")]

ASSUMED = "assumed"
_HANSEN = "Hansen et al. 2019"
_MARTIKKA = "Martikka and Taitokari 2012"
_MBA = "Mba and Bannister"


class Material(Section):
    """`sources` gives the source of each key; one that starts with "assumed" is shown as such.

    `wear_resistance` is relative to Astralloy V, and `paris_c` is for mm and MPa√mm.
    """

    name: str = ""
    yield_strength: Strength
    tensile_strength: Strength
    elastic_modulus: Annotated[Pressure, Field(ge=1e8, le=2e12)] = 207e9
    density: Annotated[Density, Field(ge=100, le=25_000)] = 7850.0
    endurance_ratio: Annotated[float, Field(ge=0.05, le=1)] = 0.5
    fatigue_strength: Strength | None = None
    toughness: Intensity | None = None
    charpy: Energy | None = None
    paris_c: Annotated[float, Field(ge=1e-30, le=1e-3)] | None = None
    paris_m: Annotated[float, Field(ge=1, le=8)] | None = None
    crack_threshold: Intensity | None = None
    wear_resistance: Annotated[float, Field(ge=1e-3, le=1e3)] | None = None
    speed_exponent: Annotated[float, Field(ge=0, le=6)] | None = None
    speed_exponent_sd: Annotated[float, Field(ge=0, le=3)] = 0.5
    sar: Annotated[float, Field(gt=0)] | None = None
    cost_per_kg: Annotated[float, Field(gt=0, le=1e6)] | None = None
    sources: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.yield_strength > self.tensile_strength:
            raise ValueError("yield_strength cannot be above tensile_strength")
        if (self.paris_c is None) != (self.paris_m is None):
            raise ValueError("give both paris_c and paris_m, or neither")
        return self

    @property
    def shear_modulus_pa(self) -> float:
        """G = E/(2·(1 + ν)), with a metal's ν of 0.3."""
        return self.elastic_modulus / 2.6

    @property
    def toughness_pa_sqrt_m(self) -> float | None:
        if self.toughness is None and self.charpy is not None:
            return toughness_from_charpy(self.charpy, self.yield_strength) or None
        return self.toughness

    def caveats(self, *keys: str) -> tuple[Caveat, ...]:
        """Which of `keys` have a value without a source."""
        assumed = [
            key
            for key in keys
            if getattr(self, key) is not None and self.sources.get(key, ASSUMED).startswith(ASSUMED)
        ]
        text = f"material {self.name}: {', '.join(assumed)}"
        return (Caveat("assumed", text),) if assumed else ()


def _sourced(name: str, **values: tuple[Any, str]) -> dict[str, Any]:
    sources = {key: source for key, (_, source) in values.items()}
    return {key: value for key, (value, _) in values.items()} | {"name": name, "sources": sources}


# Written in SI, so that importing the library does not load the unit registry.
_TYPICAL = f"{ASSUMED}: typical of the grade"
_SPREAD = f"standard error of our fit to the masses of {_HANSEN}, Table 3-4"
_ROWS = (
    _sourced(
        "astralloy-v",
        yield_strength=("1054.9e6 Pa", f"153 ksi, bar; {_HANSEN}, Appendix C, 4.3.1"),
        tensile_strength=("1206.6e6 Pa", f"175 ksi, bar; {_HANSEN}, Appendix C, 4.3.1"),
        elastic_modulus=("200e9 Pa", f"{_HANSEN}, Appendix C, 4.3.1"),
        density=("7850 kg/m^3", f"{_HANSEN}, Table 3-4"),
        endurance_ratio=(0.4, f"{_HANSEN}, Appendix C, 5.2.1"),
        charpy=("29.83 J", f"22 ft·lbf; {_HANSEN}, Appendix C, 5.2.2"),
        wear_resistance=(1.0, "the reference"),
        speed_exponent=(2.229, f"{_HANSEN}, fit to Table 3-5"),
        speed_exponent_sd=(0.58, _SPREAD),
    ),
    _sourced(
        "ultimet",
        yield_strength=("545e6 Pa", _TYPICAL),
        tensile_strength=("1020e6 Pa", _TYPICAL),
        density=("8470 kg/m^3", f"{_HANSEN}, Table 3-4"),
        endurance_ratio=(0.4, f"{ASSUMED}: as Astralloy V"),
        wear_resistance=(1.4, f"volume loss at the top speed; {_HANSEN}, Table 3-5"),
        speed_exponent=(2.814, f"{_HANSEN}, fit to Table 3-5"),
        speed_exponent_sd=(0.82, _SPREAD),
    ),
    _sourced(
        "stainless-304",
        yield_strength=("206.8e6 Pa", f"30 ksi; {_HANSEN}, Appendix C, 4.3.2"),
        tensile_strength=("482.6e6 Pa", f"70 ksi; {_HANSEN}, Appendix C, 4.3.2"),
        elastic_modulus=("195e9 Pa", f"{_HANSEN}, Appendix C, 4.3.2"),
        fatigue_strength=("93.77e6 Pa", f"13.6 ksi; {_HANSEN}, Appendix C, 5.2.1"),
    ),
    _sourced(
        "structural-steel",
        yield_strength=("275e6 Pa", _TYPICAL),
        tensile_strength=("450e6 Pa", _MBA),
        density=("7842 kg/m^3", "Ayala 1989, 3.5"),
        endurance_ratio=(0.5, _MBA),
        toughness=("100e6 Pa*m^0.5", _TYPICAL),
    ),
    _sourced(
        "st52",
        yield_strength=("340e6 Pa", f"{_MARTIKKA}, Table 2"),
        tensile_strength=("510e6 Pa", _TYPICAL),
        elastic_modulus=("210e9 Pa", f"{_MARTIKKA}, Table 2"),
        density=("8000 kg/m^3", f"{_MARTIKKA}, Table 2"),
        toughness=("130e6 Pa*m^0.5", _TYPICAL),
        cost_per_kg=(5.0, f"euros; {_MARTIKKA}, Table 2"),
    ),
    _sourced(
        "ox-1000",
        yield_strength=("1000e6 Pa", f"{_MARTIKKA}, Table 2"),
        tensile_strength=("1100e6 Pa", _TYPICAL),
        elastic_modulus=("210e9 Pa", f"{_MARTIKKA}, Table 2"),
        density=("8000 kg/m^3", f"{_MARTIKKA}, Table 2"),
        toughness=("130e6 Pa*m^0.5", _TYPICAL),
        crack_threshold=("8.696e6 Pa*m^0.5", f"275 MPa√mm; {_MARTIKKA}, Table 2"),
        cost_per_kg=(20.0, f"euros; {_MARTIKKA}, Table 2"),
    ),
    _sourced(
        "ck35",
        yield_strength=("320e6 Pa", _TYPICAL),
        tensile_strength=("580e6 Pa", _TYPICAL),
        endurance_ratio=(0.5, _MBA),
        toughness=("80e6 Pa*m^0.5", _TYPICAL),
    ),
)
LIBRARY: Mapping[str, Material] = {row["name"]: Material.model_validate(row) for row in _ROWS}


def find_material(materials: Mapping[str, Material], name: str, key: str) -> Material:
    """Look a material up; `key` is where the plant file names it."""
    if name not in materials:
        known = ", ".join(materials)
        raise InputError(f"use one of {known}, or define it under `materials`", key)
    return materials[name]


def define_material(
    name: str, written: Mapping[str, Any], materials: Mapping[str, Material]
) -> Material:
    """A plant file's material: its own keys over those of `based_on`, or of its namesake."""
    own = dict(written)
    based_on, source = own.pop("based_on", None), own.pop("source", "the plant file")
    base = materials.get(name)
    if based_on is not None:
        base = find_material(materials, str(based_on), "based_on")
    inherited = base.model_dump(exclude_unset=True) if base else {}
    material = Material.model_validate(inherited | {"sources": {}} | own | {"name": name})
    sources = inherited.get("sources", {}) | dict.fromkeys(own.keys() - {"sources"}, str(source))
    return material.model_copy(update={"sources": sources | material.sources})
