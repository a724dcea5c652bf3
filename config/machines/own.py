"""The plant's own machine: an optional drive, signals and parts."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import Field, model_validator

from ...models.design import Part, assemble
from ...models.errors import InputError
from ...models.machine import Machine
from ...models.prognosis import Caveat
from ..alarms import RuleSection
from ..asset import AssetSection
from ..assumptions import as_caveats
from ..drive import DriveSection, NoDriveSection
from ..materials import Material
from ..section import Identifier
from .parts import AnyPart, ShaftPartSection, WearingPartSection
from .parts.part import Mounting, figure_name

_DRIVE_RULES = ("speed-stall", "power-high", "power-residual-high")
_STRESS_RULES = ("stress-high", "shock-high")


class MachineSection(AssetSection):
    """A machine that you describe: an optional drive, its signals and its parts."""

    title: ClassVar[str] = "Machine"

    drive: DriveSection = NoDriveSection()
    parts: Annotated[dict[Identifier, AnyPart], Field(max_length=100)] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _is_silent_without_a_drive_or_signals(cls, written: Any) -> Any:
        if not isinstance(written, dict) or written.get("drive") is not None:
            return written
        kept = {key: value for key, value in written.items() if key != "drive"}
        return {"telemetry": bool(kept.get("signals"))} | kept

    @property
    def driven(self) -> bool:
        return not isinstance(self.drive, NoDriveSection)

    def machine(self, materials: Mapping[str, Material]) -> Machine:
        if not (self.driven or self.parts or self.signals):
            raise InputError("there is nothing to watch; give parts, signals or a drive", "parts")
        if self.duty.speed and not self.driven:
            raise InputError("the machine has no drive; give one, or leave this out", "duty.speed")
        mounting = Mounting(self.drive.model(), self.duty, materials)
        built = {}
        for name, section in self.parts.items():
            try:
                built[name] = section.part(name, mounting)
            except InputError as error:
                raise InputError(error.reason, f"parts.{name}.{error.field or ''}") from error
        _check_names(built)
        return assemble(mounting.drive, *built.values())

    def physical_leaves(self) -> list[tuple[str, Any, bool]]:
        """Dotted key, dumped value and whether it was written, with each part's keys in turn."""
        common = [leaf for leaf in super().physical_leaves() if leaf[0] != "parts"]
        return [
            *(leaf for leaf in common if self.driven or not leaf[0].startswith("drive.")),
            *(
                (f"parts.{name}.{key}", value, written)
                for name, section in self.parts.items()
                for key, value, written in section.leaves()
            ),
        ]

    def assumptions(self) -> list[Caveat]:
        """Only those that bear on one of its parts: a belt has no torque to assume."""
        values = {key: (value, written) for key, value, written in self.physical_leaves()}
        assumed = {key: values[key][0] for key in self.assumed}
        if self._has_shaft:
            assumed |= {
                k: v for k, v in self.assumed_values().items() if not k.startswith("parts.")
            }
        elif self._counts_running and not values["duty.hours_per_day"][1]:
            assumed["duty.hours_per_day"] = self.duty.hours_per_day
        for name, section in self.parts.items():
            assumed |= {f"parts.{name}.{key}": value for key, value in section.filled_in().items()}
        return as_caveats({key: value for key, value in assumed.items() if value is not None})

    def default_alarms(self) -> dict[str, RuleSection]:
        """The common rules that have nothing to judge here are off."""
        idle = [*(() if self.driven else _DRIVE_RULES), *(() if self._has_shaft else _STRESS_RULES)]
        return dict.fromkeys(idle, RuleSection(enabled=False))

    @property
    def _has_shaft(self) -> bool:
        return any(isinstance(part, ShaftPartSection) for part in self.parts.values())

    @property
    def _counts_running(self) -> bool:
        return any(
            not isinstance(part, WearingPartSection) or part.usage_in(self.driven) != "days"
            for part in self.parts.values()
        )


def _check_names(parts: Mapping[str, Part]) -> None:
    """A record names only a position, and takes no notice of its case."""
    owners: dict[str, str] = {}
    for name, part in parts.items():
        positions = [p for m in part.mechanisms for p in m.positions]
        for position in positions if len(part.mechanisms) == 1 else part.positions:
            if (folded := position.casefold()) in owners:
                other = owners[folded]
                fix = "name it once" if other == name else f"call this one {name}-{position}"
                reason = f"{position} is a position of {other} already; {fix}"
                raise InputError(reason, f"parts.{name}.positions")
            owners[folded] = name
    stems = [figure_name(name) for name in parts]
    for index, name in enumerate(parts):
        if stems[index] in stems[:index]:
            raise InputError(
                "differs from another part's name only in case or dashes", f"parts.{name}"
            )
