"""A what-if as the API and the command line carry it. A null date lies beyond the horizon."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from ...models.prognosis import MechanismKind
from ..design_check import CheckedFigure
from ..forecast.schema import Due, Note, Quantiles
from ..times import Moment

Name = Annotated[str, StringConstraints(max_length=80)]
Weight = Annotated[float, Field(ge=0, le=10)]
Choices = Field(min_length=1, max_length=6)


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class DrumWeights(_Request):
    """The power of each ratio to today's drum in an option's score."""

    life: Weight = 1.0
    dewatering: Weight = 1.0
    crack_risk: Weight = 1.0
    cost: Weight = 1.0


class DrumChoices(_Request):
    """Every combination is ranked. A list left out is filled in around today's drum."""

    wall_mm: Annotated[list[Annotated[float, Field(ge=1, le=1000)]], Choices] | None = None
    ligament_efficiency: (
        Annotated[list[Annotated[float, Field(ge=0.05, le=0.95)]], Choices] | None
    ) = None
    material: Annotated[list[Name], Choices] | None = None
    weights: DrumWeights = DrumWeights()


class WhatIfRequest(_Request):
    """What is left out stays as it is. Speed, torque and flow are means while running."""

    speed_rpm: Annotated[float, Field(ge=0.001, le=100_000)] | None = None
    torque_nm: Annotated[float, Field(ge=0, le=1e9)] | None = None
    flow_m3h: Annotated[float, Field(ge=0, le=1e6)] | None = None
    hours_per_day: Annotated[float, Field(ge=0, le=24)] | None = None
    throughput_t_per_day: Annotated[float, Field(gt=0, le=1e9)] | None = None
    material: Name | None = None
    treatment: Name | None = None
    biofilm_mm: Annotated[float, Field(ge=0, le=50)] | None = None
    changes: dict[Name, bool | float | Name | None] = Field(
        default_factory=dict,
        max_length=100,
        description="Plant-file keys of the asset's type, dotted within a section.",
        examples=[{"tube_wall": "19 mm"}],
    )
    new_parts: bool = Field(False, description="Start the changed case with every part new.")
    reach_date: Moment | None = Field(None, description="Find the highest speed that reaches it.")
    risk: float = Field(0.05, ge=0.01, le=0.5, description="Of any part falling due before then.")
    drum_options: DrumChoices | None = None


class Remaining(BaseModel):
    due: Due
    remaining_days: Quantiles


class Scenario(Remaining):
    """A way of running. Its dates are those of the first part to fall due."""

    governs: str | None = Field(description="The id of the part likeliest to be first.")
    governs_position: str | None = Field(None, description="That part's name.")
    speed_rpm: float | None
    torque_nm: float | None
    flow_m3h: float | None
    hours_per_day: float | None
    throughput_t_per_day: float | None = None
    biofilm_mm: float | None
    figures: list[CheckedFigure]
    undated: bool = Field(False, description="No part has a date, and some for want of readings.")


class ComparedComponent(BaseModel):
    id: str
    position: str
    mechanism: MechanismKind
    today: Remaining
    changed: Remaining
    rate_ratio: Quantiles = Field(description="The changed rate of damage over today's.")
    times_slower: Quantiles = Field(description="Today's rate of damage over the changed one.")
    needs: list[str] = Field([], description="Keys to give before this part has a forecast.")
    undated: bool = Field(False, description="It has no forecast until it is measured.")


class SpeedLimit(BaseModel):
    reach_date: datetime
    risk: float
    speed_rpm: float | None = Field(description="Null if no speed reaches the date.")
    limited_by: Literal["life", "top-speed", "unreachable"]
    chance: float = Field(description="Of a part falling due before the date, in the changed case.")


class DrumOption(BaseModel):
    rank: int
    material: str
    wall_mm: float
    ligament_efficiency: float
    is_today: bool
    life_days: Quantiles = Field(description="Of a new shell at the changed duty.")
    ligament_peak_mpa: float | None
    yields: bool = Field(description="Such an option ranks last, and its life means little.")
    dewatering: float
    crack_risk: float
    cost_per_m2: float | None
    score: float | None = Field(description="Today's drum scores 1.")
    dominated: bool = Field(description="Another option is no worse on all four, and not equal.")


class WhatIfResult(BaseModel):
    asset: str
    made: datetime
    simulated: bool
    today: Scenario
    changed: Scenario
    components: list[ComparedComponent]
    speed_limit: SpeedLimit | None
    drum_options: list[DrumOption] | None
    caveats: list[Note]


class WhatIfInput(BaseModel):
    """One field of a form. With `choices` it is a selection."""

    key: str
    label: str
    unit: str | None = None
    today: bool | float | str | None
    choices: list[str] | None = None
    hint: str = Field("", description="What it is.")
    today_text: str | None = Field(None, description="`today`, rounded, in the plant's units.")
    plant_unit: str | None = Field(None, description="For `changes`: the unit of `today_text`.")


class WhatIfInputs(BaseModel):
    asset: str
    inputs: list[WhatIfInput] = Field(description="Keys of the request that apply to this asset.")
    changes: list[WhatIfInput] = Field(
        description="Keys for `changes`, as the plant file has them."
    )
    ranks_drum_options: bool
