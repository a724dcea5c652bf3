"""Which dimensions each of a mixer's figures and parts rests on.

The defaults are those of one published mixer. They stand in only on a drive like its own.
"""

import math

from pydantic import BaseModel

from ...models.drive import RAD_S_PER_RPM
from ..assumptions import leaves
from ..drive import DriveSection

_PUBLISHED_POWER_W, _PUBLISHED_SPEED_RAD_S = 55_927.0, 238 * RAD_S_PER_RPM
# Our choice, not from a source: wide enough for the nearest metric motor, and for its slip.
_ALIKE = 0.1

_SHAFT = ("shaft_diameter",)
_PEAK = ("joint.reference_load", "joint.tip_peak_stress")
_TIP = ("design_tip_load", *_PEAK)
_HUB = ("design_tip_load", "joint.reference_load", "joint.hub_peak_stress")
_BOLTS = (
    "design_tip_load",
    "joint.bolt_tensile_area",
    "joint.bolt_shear_area",
    "joint.prying_arm",
    "joint.lever",
)
_BLADE = ("shaft_diameter", "paddle_diameter", "paddle_width")
_KEYS = {
    "shaft_shear": _SHAFT,
    "stop_shock": _SHAFT,
    "key_torque": ("key_torque",),
    "tip_force_shared": ("tips", "load_radius"),
    "tip_force_pair": ("load_radius", "accident_tip_load"),
    "notch": ("design_tip_load", "joint.reference_load", "joint.notch_stress"),
    "tip_peak": _TIP,
    "tip_alternating": _TIP,
    "hub_peak": _HUB,
    "tip_peak_pair": ("load_radius", *_PEAK),
    "bolt_tension": _BOLTS,
    "bolt_shear": _BOLTS,
    "bolt_alternating": _BOLTS,
    "bolt_interaction": _BOLTS,
    "tip_speed": ("paddle_diameter",),
    "tip_drag": _BLADE,
    "drag_torque": (*_BLADE, "tips"),
    "paddle_fit": ("shaft_diameter", "paddle_diameter"),
    "tip-notches": (*_TIP, "joint.hub_peak_stress"),
    "tip-bolts": _BOLTS,
    "shafts": _SHAFT,
}
RESULTS = tuple(_KEYS)
# Those that count in the stress alarm.
STRESS_FIGURES = ("shaft_shear", "key_torque", "notch", "tip_peak", "hub_peak", "bolt_tension")


def is_published_drive(drive: DriveSection) -> bool:
    same_power = math.isclose(drive.rated_power, _PUBLISHED_POWER_W, rel_tol=_ALIKE)
    return same_power and math.isclose(drive.speed, _PUBLISHED_SPEED_RAD_S, rel_tol=_ALIKE)


def keys_lacking(result: str, mixer: BaseModel) -> tuple[str, ...]:
    """Those of the keys behind a figure or a part that the plant file does not give."""
    keys = _KEYS[result]
    sections = {key.partition(".")[0] for key in keys}
    given = {key for key, _, written in leaves(mixer, sections) if written}
    return tuple(key for key in keys if key not in given)
