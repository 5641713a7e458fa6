"""The whole of a renewal study's file."""

from typing import Annotated

from pydantic import Field

from pipeplan import (
    Benefit,
    BreakageModel,
    BreakFile,
    Chosen,
    Columns,
    CostModel,
    File,
    Optimizer,
    RegisterFile,
    RoughnessModel,
    StudyKind,
)
from pipeplan_renewal.settings.consequence import Consequence
from pipeplan_renewal.settings.controls import Controls
from pipeplan_renewal.settings.horizon import Horizon, Money
from pipeplan_renewal.settings.interventions import Interventions
from pipeplan_renewal.settings.limits import Limits
from pipeplan_renewal.settings.targets import Targets
from pipeplan_renewal.settings.uncertainty import Scenario, Uncertainty


class RenewalSettings(StudyKind):
    network: File | None = None
    """The EPANET model. Without one there is no pressure check."""
    pipes: RegisterFile
    """The pipe register."""
    breaks: Annotated[BreakFile | None, Columns(("pipe", "date"))] = None
    """The break records."""
    horizon: Horizon
    money: Money
    costs: Annotated[CostModel, Chosen("model", default="table")]
    breakage: Annotated[BreakageModel, Chosen("model")]
    roughness: Annotated[RoughnessModel | None, Chosen("model")] = None
    interventions: Interventions
    benefits: Annotated[dict[str, Benefit], Chosen()] = {}
    limits: Limits = Limits()
    targets: Targets = Targets()
    controls: Controls = Controls()
    consequence: Consequence = Consequence()
    scenario: Scenario = Scenario()
    uncertainty: Uncertainty = Uncertainty()
    optimizer: Annotated[
        Optimizer,
        Chosen("name", default="milp"),
        Field(default_factory=dict, validate_default=True),
    ]

    @property
    def demand_growth(self) -> float:
        return self.limits.demand_growth + self.scenario.extra_demand_growth
