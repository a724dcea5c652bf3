"""Fatigue that cannot be worked out, because nobody gave the part's dimensions."""

import math
from dataclasses import dataclass

import numpy as np

from ..history import Duty, History
from ..prognosis import DRAWS, Caveat, Interval, Mechanism, Outlook
from .fatigue import Fatigue


@dataclass(frozen=True)
class UnknownFatigue:
    """Its parts are listed and can be replaced, but have no condition and no date."""

    positions: tuple[str, ...]
    needs: tuple[str, ...]

    def outlooks(self, history: History, duty: Duty, successor: object = None) -> list[Outlook]:
        keys = ", ".join(f"`{key}`" for key in self.needs)
        text = f"not forecast; give {keys} in the plant file"
        return [
            Outlook(
                part=f"{position}-fatigue",
                position=position,
                mechanism="fatigue",
                life_start_s=history.life_starts(position)[-1],
                remaining_days=np.full(DRAWS, math.inf),
                usage_per_day=np.full(DRAWS, math.nan),
                usage_unit="cycles",
                measure=None,
                condition=Interval(math.nan, math.nan, math.nan),
                limit=1.0,
                caveats=(Caveat("assumed", text),),
                needs=self.needs,
            )
            for position in self.positions
        ]


def lacking(fatigue: Fatigue, keys: tuple[str, ...]) -> Mechanism:
    """The mechanism where nobody gave those keys; itself if there are none."""
    return UnknownFatigue(fatigue.positions, keys) if keys else fatigue
