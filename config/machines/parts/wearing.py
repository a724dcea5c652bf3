"""A part that wears: a gap that rises, or a thickness that falls."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ....models.design import Part
from ....models.errors import InputError
from ....models.mechanisms.throughput import UsageKind
from ....models.mechanisms.wear import Wear
from ....models.mechanisms.wear_prior import STEADY_WEAR
from ..quantities import Size, SizeOrZero
from .expected_life import ExpectedLife
from .part import Mounting, PartSection, Positions

# Our choice, not from a source: the share of the way from new to the limit at which a part warns,
# unless `warn` is given.
WARN_SHARE = 0.8


class WearingPartSection(PartSection):
    """A part whose gap rises, or whose thickness falls, from `new` to `limit`."""

    type: Literal["wear"] = "wear"
    wears: Literal["gap", "thickness"]
    positions: Positions = ()
    new: SizeOrZero
    warn: Size | None = None
    limit: Size
    usage: UsageKind | None = None
    expected_life: ExpectedLife | None = None
    speed_exponent: Annotated[float, Field(ge=0, le=6)] | None = None
    speed_exponent_sd: Annotated[float, Field(ge=0, le=2)] = 0.3
    gauge_error: Size | None = None

    @model_validator(mode="after")
    def _runs_towards_its_limit(self) -> Self:
        sign, way = (1, "rise") if self.wears == "gap" else (-1, "fall")
        if not sign * self.new < sign * self.warn_m <= sign * self.limit:
            keys = "new and limit" if self.warn is None else "new, warn and limit"
            raise ValueError(
                f"a {self.wears} {way}s as it wears, so {keys} must {way} in that order"
            )
        if (self.gauge_error or 0) > abs(self.limit - self.new) / 2:
            raise ValueError("gauge_error is over half the way from new to limit; check its unit")
        return self

    @property
    def warn_m(self) -> float:
        return self.warn or self.new + WARN_SHARE * (self.limit - self.new)

    def usage_in(self, driven: bool) -> UsageKind:
        return self.usage or ("hours" if driven else "days")

    def part(self, name: str, mounting: Mounting) -> Part:
        usage = self.usage_in(mounting.driven)
        if usage == "revolutions" and not mounting.driven:
            raise InputError("revolutions need a drive; give one, or use hours", "usage")
        if self.speed_exponent and (usage == "days" or not mounting.driven):
            reason = "needs a drive, and a usage other than days; leave it out"
            raise InputError(reason, "speed_exponent")
        exponent = self.speed_exponent or 0.0
        wear = Wear(
            name=name,
            positions=self.positions or (name,),
            initial_m=self.new,
            warn_m=self.warn_m,
            limit_m=self.limit,
            reference_speed_rad_s=mounting.drive.design_speed_rad_s,
            speed_exponent=exponent,
            speed_exponent_sd=self.speed_exponent_sd if exponent else 0.0,
            prior_life_h=life.hours(usage, mounting.duty) if (life := self.expected_life) else None,
            measure=self.wears,
            usage=usage,
            habit=STEADY_WEAR,
            gauge_error_m=self.gauge_error,
        )
        return Part(mechanisms=(wear,))

    def filled_in(self) -> dict[str, object]:
        filled: dict[str, object] = {} if self.warn else {"warn": f"{self.warn_m} m"}
        if self.speed_exponent:
            filled |= self.defaults_of("speed_exponent_sd")
        return filled
