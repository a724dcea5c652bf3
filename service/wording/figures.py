"""Each live figure in words: what it is, what its formula's symbols stand for, and its inputs."""

from typing import NamedTuple

from ...config.machines.parts.part import figure_name
from ...config.plant import Asset
from ...models.machine import Figure
from .settings import setting_value, setting_words


class FigureWords(NamedTuple):
    """`inputs` are the asset's own values, each with its label."""

    meaning: str
    symbols: str
    inputs: list[str]


_TORQUE = "T is the torque"
_TWIST = f"{_TORQUE}, r the outer radius, and J the section's stiffness in torsion"
_BEND = "r the outer radius, and I the section's stiffness in bending"
_SCALED = "σ_ref is the stress there at the reference load F_ref"
_TIP_LOAD = "F is the load on a tip, which is the design load in proportion to the torque"
_BOLT = "design_tip_load joint.prying_arm joint.lever joint.bolt_angle_deg"
_STUB = "K_t is the shoulder's notch factor, R the bearing load, e the overhang"
_STUB_KEYS = "stub_diameter stub_concentration overhang"
_COMBINED = "σ is the bending stress and τ the shear stress (von Mises)"

# By a figure's name: its meaning, its symbols, and the keys that it rests on. Where types share a
# name, each has some of the keys.
_FIGURES = {
    "shaft_shear": ("The stress from the torque twisting the shaft", _TWIST,
                    "shaft_diameter diameter bore"),
    "key_torque": ("The torque that a shaft's key has to pass on", _TORQUE, "key_torque"),
    "tip_force_shared": ("The push on each tip, if all tips share the torque",
                         f"{_TORQUE}, and r the radius of the load", "tips load_radius"),
    "tip_force_pair": ("The push on a tip if a lump jams one pair, which takes all the torque",
                       f"{_TORQUE}, and r the radius of the load", "load_radius"),
    "notch": ("The stress at a tip's notch; it rises in step with the torque",
              f"{_SCALED}; {_TIP_LOAD}", "joint.notch_stress joint.reference_load design_tip_load"),
    "tip_peak": ("The highest stress in a tip; it rises in step with the torque",
                 f"{_SCALED}; {_TIP_LOAD}",
                 "joint.tip_peak_stress joint.reference_load design_tip_load"),
    "hub_peak": ("The highest stress in a tip's hub; it rises in step with the torque",
                 f"{_SCALED}; {_TIP_LOAD}",
                 "joint.hub_peak_stress joint.reference_load design_tip_load"),
    "tip_peak_pair": ("The highest stress in a tip if a lump jams one pair",
                      f"{_SCALED}; {_TORQUE}, and r the radius of the load",
                      "joint.tip_peak_stress joint.reference_load load_radius"),
    "bolt_tension": ("The pull on a bolt as the load pries the tip off its hub",
                     f"{_TIP_LOAD}; θ is the bolts' angle, and A_t a bolt's area in tension",
                     f"{_BOLT} joint.bolt_tensile_area"),
    "bolt_shear": ("The stress across a bolt as the load pushes the tip sideways",
                   "Both shear forces come from the load on a tip; A_s is a bolt's area in shear",
                   f"{_BOLT} joint.bolt_shear_area"),
    "bolt_alternating": ("The swing of stress in a bolt's thread, should the bolt come loose",
                         "σ₁ is the highest stress from tension and shear together; the thread "
                         "raises it 4 times, and half of that is the swing each way", _BOLT),
    "bolt_interaction": ("A bolt's tension and shear together; it must stay under 1",
                         "σ and τ are the bolt's tension and shear, and σ_a and τ_a their "
                         "allowables", "joint.bolt_material"),
    "tip_speed": ("How fast a tip's edge moves through the mix",
                  "ω is the speed of rotation, and D the paddle diameter", "paddle_diameter"),
    "rim_speed": ("How fast the media's rim moves through the water",
                  "ω is the speed of rotation, and D the media's diameter", "media_diameter"),
    "hydraulic_loading": ("The daily inflow for the media's surface",
                          "Q is the inflow, and A the media's surface", "media_area"),
    "bearing_load": ("Half the weight of the rotor, with its biofilm",
                     "The weight comes from the load cell, else from the inspected biofilm, else "
                     "from the design's",
                     "media_mass packs pack_mass media_area design_biofilm submerged_share"),
    "mid_span_moment": ("How hard the rotor's weight bends it at its middle",
                        "The bearing load acts on the overhang e and a quarter of the loaded "
                        "length L", "overhang tube_length end_moment rotor_length span"),
    "tube_range": ("The swing of stress in the tube at each turn, which tires its welds",
                   f"M is the mid-span moment, {_BEND}", "tube_diameter tube_wall"),
    "tube_shear": ("The stress from the torque twisting the tube", _TWIST,
                   "tube_diameter tube_wall"),
    "stub_amplitude": ("The highest bending stress at a stub axle's shoulder",
                       f"{_STUB}, {_BEND}", _STUB_KEYS),
    "stub_range": ("The swing of stress at a stub axle's shoulder at each turn, which tires it",
                   f"{_STUB}, {_BEND}", _STUB_KEYS),
    "stub_shear": ("The stress from the torque twisting the driven stub axle", _TWIST,
                   "stub_diameter"),
    "beam_bending": ("The stress from the rotor's weight bending a beam of the end pack",
                     "F is the bearing load, L a pack's length, N the number of carrying beams, "
                     "c half a beam's depth, and I its second moment",
                     "pack_length beams carrying_beams beam_depth beam_second_moment"),
    "beam_shear": ("The stress across the beams from the rotor's weight",
                   "F is the bearing load, N the number of beams, and A one beam's section",
                   "beams beam_area"),
    "beam_torsion": ("The stress across the beams from the torque",
                     f"{_TORQUE}, N the number of beams, A one beam's section, and D the diameter "
                     "of their circle", "beams beam_area beam_circle"),
    "beam_von_mises": ("A beam's bending and shear together, which reverse at each turn",
                       _COMBINED, ""),
    "mid_span": ("The stress in the beams at the rotor's middle, which reverses at each turn",
                 "M is the mid-span moment, N the number of carrying beams, A one beam's section, "
                 "and D the diameter of their circle",
                 "beams carrying_beams beam_area beam_circle"),
    "nip_force": ("The force that presses the mass in the nip",
                  f"{_TORQUE}, μ the friction, and R the radius at the nip", "friction nip_radius"),
    "roller_reaction": ("The force on the loaded support roller",
                        "The drive's force, the nip force and its friction, along the roller's "
                        "line", "drive_radius nip_radius friction"),
    "nip_pressure": ("The pressure in the nip: measured, or else in step with the torque",
                     f"{_TORQUE}; p_design is the pressure at the design torque T_design",
                     "design_pressure"),
    "local_bending": ("The stress from the nip pressure bending the shell between stiffeners",
                      "p is the nip pressure, l the span, h the wall, and s a factor from 8 to 25 "
                      "for how the shell is held", "span wall support"),
    "global_bending": ("The stress from the roller bending the whole drum",
                       "F is the roller reaction, l the span, R the shell's radius, and h the wall",
                       "span shell_radius wall"),
    "ligament_peak": ("The highest stress in the metal between two holes, where cracks start",
                      "K_t is a hole's notch factor and η the ligament efficiency; local and "
                      "global are the two bending stresses",
                      "ligament_efficiency hole_moment_share"),
    "shaft_bending": ("The stress from the radial load bending the shaft",
                      f"F is the radial load, {_BEND}", "radial_load load_arm diameter bore"),
    "von_mises": ("Bending and twisting together, as one stress", _COMBINED, ""),
    "notch_amplitude": ("The bending stress at the worst notch, which reverses at each turn",
                        "K_t is the notch factor in bending, and σ the bending stress",
                        "bending_concentration"),
}  # fmt: skip


def figure_words(asset: Asset, units: str) -> dict[str, FigureWords]:
    """For each of the asset's figures, by its key."""
    values = {key: value for key, value, _ in asset.config.physical_leaves() if value is not None}
    words = {}
    for figure in asset.machine.figures:
        name, section = _entry_of(figure, asset)
        meaning, symbols, names = _FIGURES.get(name, ("", "", ""))
        # What it lacks has another machine's value in its place.
        keys = (section + name for name in names.split() if name not in figure.needs)
        inputs = [
            f"{setting_words(key).label}, {setting_value(key, values[key], units)}"
            for key in keys
            if key in values
        ]
        words[figure.key] = FigureWords(meaning, symbols, inputs)
    return words


def _entry_of(figure: Figure, asset: Asset) -> tuple[str, str]:
    """Its name in the table, and what its keys start with. An own part puts its name first."""
    for part in getattr(asset.config, "parts", ()):
        own = figure.name.removeprefix(f"{figure_name(part)}_")
        for name in (own, f"shaft_{own}") if own != figure.name else ():
            if name in _FIGURES:
                return name, f"parts.{part}."
    return figure.name, ""
