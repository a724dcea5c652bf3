"""Quantities of machine parts, bounded so that no formula overflows or divides by zero."""

from typing import Annotated

from pydantic import Field

from ..units import Area, Force, Length, LengthOrZero, Mass, Pressure, Unit

Size = Annotated[Length, Field(ge=1e-6, le=100)]
SizeOrZero = Annotated[LengthOrZero, Field(le=100)]
Surface = Annotated[Area, Field(ge=1e-8, le=1e7)]
Weight = Annotated[Mass, Field(ge=1e-3, le=1e7)]
Load = Annotated[Force, Field(ge=1e-3, le=1e10)]
Stress = Annotated[Pressure, Field(ge=1e3, le=1e10)]
MomentOrZero = Annotated[float, Field(ge=0, le=1e10), Unit("N*m", "2 kN*m")]
Velocity = Annotated[float, Field(gt=0, le=1e3), Unit("m/s", "0.3 m/s")]
Count = Annotated[int, Field(ge=1, le=10_000)]
Share = Annotated[float, Field(ge=0.01, le=1)]
Concentration = Annotated[float, Field(ge=1, le=20)]
