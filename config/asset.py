"""What every asset has, whatever its type. A type adds geometry, and builds its `Machine`."""

from abc import abstractmethod
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..models.machine import Machine
from ..models.prognosis import Caveat
from .alarms import RuleSection
from .assumptions import as_caveats, leaves
from .declared_signals import SignalSection, check_key
from .drive import DriveSection, DutySection
from .materials import Material
from .planning import MaintenanceSection
from .renames import FormerNames
from .section import Identifier, Section
from .signals import SIGNALS
from .units import Duration

# Long enough for a meter that reports every five minutes.
DEFAULT_HOLD_S = 360.0
Hold = Annotated[Duration, Field(le=86_400)]
# The common keys whose defaults move a stress or a date.
_TELLING_DEFAULTS = ("drive.efficiency", "duty.hours_per_day", "duty.starts_per_day")


class AssetSection(Section):
    title: ClassVar[str]
    # For a what-if: torque goes as speed to this power.
    torque_speed_exponent: ClassVar[float] = 0.0

    id: Identifier
    type: str
    name: Annotated[str, Field(max_length=200)] = ""
    like: Identifier | None = None
    was: FormerNames = ()
    positions_was: dict[Identifier, FormerNames] = Field(default_factory=dict)
    drive: DriveSection
    duty: DutySection = DutySection()
    in_service: date | None = None
    out_of_service: bool = False
    telemetry: bool = True
    signals: dict[str, SignalSection] = Field(default_factory=dict)
    hold: Hold = DEFAULT_HOLD_S
    hold_by_signal: dict[str, Hold] = Field(default_factory=dict)
    reports_on_change: bool = False
    alarms: dict[Identifier, RuleSection] = Field(default_factory=dict)
    maintenance: MaintenanceSection = MaintenanceSection()
    assumed: tuple[str, ...] = ()

    @field_validator("signals")
    @classmethod
    def _has_usable_keys(cls, signals: dict[str, SignalSection]) -> dict[str, SignalSection]:
        for key, section in signals.items():
            check_key(key, section)
        return signals

    @field_validator("hold_by_signal")
    @classmethod
    def _names_signals(cls, holds: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        known = SIGNALS | info.data.get("signals", {})
        if "signals" in info.data and (unknown := sorted(holds.keys() - known.keys())):
            raise ValueError(f"{unknown[0]} is not a signal; use one of {', '.join(known)}")
        return holds

    @model_validator(mode="after")
    def _assumes_its_own_keys(self) -> Self:
        if self.assumed:
            keys = [key for key, _, _ in self.physical_leaves()]
            if unknown := [key for key in self.assumed if key not in keys]:
                raise ValueError(f"assumed: {unknown[0]} is not one of {', '.join(keys)}")
        return self

    @classmethod
    def physical_keys(cls) -> list[str]:
        """The keys that describe the machine and its work: the type's own, drive and duty."""
        own = [key for key in cls.model_fields if key not in AssetSection.model_fields]
        return ["drive", "duty", *own]

    def physical_leaves(self) -> list[tuple[str, Any, bool]]:
        """Dotted key, dumped value and whether it was written, of all under those keys."""
        return list(leaves(self, self.physical_keys()))

    def assumptions(self) -> list[Caveat]:
        return as_caveats(self.assumed_values())

    def assumed_values(self) -> dict[str, Any]:
        """Every value that is listed under `assumed`, or that the type filled in by default."""
        assumed, unused = {}, self.unused_defaults()
        for key, value, written in self.physical_leaves():
            telling = key in _TELLING_DEFAULTS or not key.startswith(("drive.", "duty."))
            if key in unused:
                continue
            if value is not None and (key in self.assumed or (telling and not written)):
                assumed[key] = value
        if self.drive.max_torque is None:
            assumed["drive.max_torque"] = f"{self.drive.model().max_torque_nm} N*m"
        if self.drive.design_power is None:
            assumed["drive.design_power"] = f"{self.drive.rated_power} W"
        return assumed

    def unused_defaults(self) -> set[str]:
        """Keys that were left out, and whose default does not stand in for this machine."""
        return set()

    @property
    def top_speed_rad_s(self) -> float:
        """The fastest that a what-if will advise: about what a variable-speed drive can reach."""
        return 1.5 * self.drive.speed

    @property
    def watched_signals(self) -> list[str]:
        """Those with a baseline or a limit. A replacement that names one starts it anew."""
        return [key for key, s in self.signals.items() if s.baseline or s.limit is not None]

    @property
    def holds_s(self) -> dict[str, float]:
        """How long each signal's last value stands in for a missing one."""
        return dict.fromkeys([*SIGNALS, *self.signals], self.hold) | self.hold_by_signal

    @abstractmethod
    def machine(self, materials: Mapping[str, Material]) -> Machine:
        """Build the model; raise `InputError` with the key as its field if that cannot be done."""

    def default_alarms(self) -> dict[str, RuleSection]:
        """This type's own rules, laid over the ones in `config.rules` that every asset has."""
        return {}
