"""A machine that is one round shaft on its bearings."""

from collections.abc import Mapping
from typing import ClassVar

from ...models.design import assemble
from ...models.machine import Machine
from ..asset import AssetSection
from ..materials import Material
from .parts.part import Mounting
from .parts.shaft import ShaftKeys


class ShaftSection(ShaftKeys, AssetSection):
    """A round shaft that turns under a bending load: `radial_load` times `load_arm`."""

    title: ClassVar[str] = "Shaft"

    def machine(self, materials: Mapping[str, Material]) -> Machine:
        drive = self.drive.model()
        return assemble(
            drive, self.shaft("shaft", "bearing", Mounting(drive, self.duty, materials))
        )
