"""A machine that has more to show in a design check than what follows from a reading."""

from dataclasses import dataclass

from .machine import Figure, Machine


@dataclass(frozen=True, eq=False)
class DesignedMachine(Machine):
    """`design_figures` are those that no reading changes, such as K_t, each with its SI value."""

    design_figures: tuple[tuple[Figure, float], ...] = ()
