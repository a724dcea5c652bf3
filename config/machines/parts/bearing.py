"""A rolling bearing under a steady load."""

from dataclasses import replace
from typing import Literal

from ....models.design import Part
from ....models.errors import InputError
from ...units import Speed
from ..bearings_section import BearingsSection
from ..quantities import Load
from .part import Mounting, PartSection, Positions, figure_name


class BearingPartSection(BearingsSection, PartSection):
    """`speed` is the bearing's own, where it differs from the drive's or there is no drive."""

    type: Literal["bearing"]
    positions: Positions = ()
    rating: Load
    load: Load
    speed: Speed | None = None

    def part(self, name: str, mounting: Mounting) -> Part:
        if self.speed is None and not mounting.driven:
            raise InputError("the machine has no drive, so give the bearing's speed", "speed")
        load_n, drive_rad_s = self.load, mounting.drive.design_speed_rad_s
        speed_rad_s = self.speed or drive_rad_s
        (bearing,) = self.mechanisms(self.positions or (name,), lambda _: load_n, lambda _: ())
        figure, rating_n = self.design_figure(load_n, speed_rad_s, mounting.duty.hours_per_day)
        figure = replace(
            figure, name=f"{figure_name(name)}_rating", label=f"{name}: {figure.label}"
        )
        # Nobody asked for a life, so the rating for the default one is no check to fail.
        if "design_life" not in self.model_fields_set:
            figure = replace(figure, allowable=None)
        return Part(
            mechanisms=(replace(bearing, speed_ratio=speed_rad_s / drive_rad_s),),
            design_figures=((figure, rating_n),),
        )

    def filled_in(self) -> dict[str, object]:
        return self.defaults_of("kind", "weibull_shape")
