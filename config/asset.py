"""What every asset has, whatever its type. A type adds geometry, and builds its `Machine`."""

from abc import abstractmethod
from collections.abc import Mapping
from datetime import date
from typing import Annotated, ClassVar

from pydantic import Field, field_validator

from ..models.machine import Machine
from .alarms import RuleSection
from .drive import DriveSection, DutySection
from .materials import Material
from .planning import MaintenanceSection
from .section import Identifier, Section
from .signals import SIGNALS
from .units import Duration

# Long enough for a meter that reports every five minutes.
DEFAULT_HOLD_S = 360.0
Hold = Annotated[Duration, Field(le=86_400)]


class AssetSection(Section):
    title: ClassVar[str]

    id: Identifier
    type: str
    name: Annotated[str, Field(max_length=200)] = ""
    drive: DriveSection
    duty: DutySection = DutySection()
    in_service: date | None = None
    out_of_service: bool = False
    hold: Hold = DEFAULT_HOLD_S
    hold_by_signal: dict[str, Hold] = Field(default_factory=dict)
    reports_on_change: bool = False
    alarms: dict[Identifier, RuleSection] = Field(default_factory=dict)
    maintenance: MaintenanceSection = MaintenanceSection()

    @field_validator("hold_by_signal")
    @classmethod
    def _names_signals(cls, holds: dict[str, float]) -> dict[str, float]:
        if unknown := sorted(holds.keys() - SIGNALS.keys()):
            raise ValueError(f"{unknown[0]} is not a signal; use one of {', '.join(SIGNALS)}")
        return holds

    @property
    def holds_s(self) -> dict[str, float]:
        """How long each signal's last value stands in for a missing one."""
        return dict.fromkeys(SIGNALS, self.hold) | self.hold_by_signal

    @abstractmethod
    def machine(self, materials: Mapping[str, Material]) -> Machine:
        """Build the model; raise `InputError` with the key as its field if that cannot be done."""

    def default_alarms(self) -> dict[str, RuleSection]:
        """This type's own rules, laid over the ones in `config.rules` that every asset has."""
        return {}
