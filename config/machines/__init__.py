"""The machine types, by the `type` that an asset gives in the plant file."""

from ..asset import AssetSection
from .mixer import MixerSection

MACHINE_TYPES: dict[str, type[AssetSection]] = {
    "mixer": MixerSection,
}
