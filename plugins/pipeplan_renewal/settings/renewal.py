"""The whole of a renewal study's file."""

from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from pipeplan import (
    Benefit,
    BreakageModel,
    BreakRecords,
    Chosen,
    Columns,
    CostModel,
    Indicator,
    Optimizer,
    RegisterFile,
    RetiredFile,
    RoughnessModel,
    SolverName,
    StudyKind,
    TableFile,
    Year,
    refuse,
)
from pipeplan._kit.model_file import ModelFile
from pipeplan_renewal.model.path_rules import PathRules
from pipeplan_renewal.settings.consequence import Consequence
from pipeplan_renewal.settings.controls import Controls
from pipeplan_renewal.settings.hindsight import changes_for, keys_of_later
from pipeplan_renewal.settings.horizon import Horizon, Money
from pipeplan_renewal.settings.interventions import Interventions
from pipeplan_renewal.settings.limits import Limits
from pipeplan_renewal.settings.projects import ProjectSettings
from pipeplan_renewal.settings.roads import RoadFile
from pipeplan_renewal.settings.service_life import ServiceLife
from pipeplan_renewal.settings.steady import Steady
from pipeplan_renewal.settings.targets import Targets, less_those_lifted
from pipeplan_renewal.settings.uncertainty import Scenario, Uncertainty
from pipeplan_renewal.settings.values import named_for_their_models
from pipeplan_renewal.settings.valves import Valves

DONE_COLUMNS = ("pipe", "year", "action", "material", "diameter_mm", "roughness")


class RenewalSettings(StudyKind):
    network: ModelFile | None = None
    """The EPANET model. Without one there is no pressure check."""
    pipes: RegisterFile
    """The pipe register."""
    breaks: BreakRecords = None
    """The break records."""
    retired: RetiredFile = None
    """Pipes taken out of service, whose years and breaks still teach the `fitted` model: a table
    of `id`, `installed`, `retired`, `material`, `diameter_mm` and `length_m`."""
    done: Annotated[TableFile | None, Columns(DONE_COLUMNS)] = None
    """Works done before the start, which `update` keeps: `pipe`, `year` and `action`; and the
    `material`, `diameter_mm` and `roughness` that they left, if the other files lack those."""
    brief: bool = False
    """Leave out the map, the risk by pipe, and what takes further searches, such as targets'
    costs."""
    horizon: Horizon
    money: Money
    costs: Annotated[CostModel, Chosen("model", default="table")]
    breakage: Annotated[BreakageModel, Chosen("model")]
    roughness: Annotated[RoughnessModel | None, Chosen("model")] = None
    interventions: Interventions
    benefits: Annotated[dict[str, Benefit], Chosen()] = {}
    service_life: ServiceLife | None = None
    """How long pipes last. It gives the renewal need, the backlog and the value index."""
    indicators: dict[str, Annotated[Indicator, Chosen("model", default="quantity")]] = {}
    projects: ProjectSettings = ProjectSettings()
    limits: Limits = Limits()
    targets: Targets = Targets()
    controls: Controls = Controls()
    roads: RoadFile = None
    """The years in which a dig is cheaper: a table of `pipe`, which may name a group, and `year`,
    or `from` and `until`."""
    steady: Steady | None = None
    """Keep the works that have been announced, unless moving one saves enough."""
    valves: Valves | None = None
    """The isolation valves. A break then shuts its pipe's whole segment. Needs a network."""
    consequence: Consequence = Consequence()
    scenario: Scenario = Scenario()
    uncertainty: Uncertainty = Uncertainty()
    solver: SolverName = "epanet"
    """The hydraulic solver that guides the search. EPANET still judges every plan."""
    optimizer: Annotated[
        Optimizer,
        Chosen("name", default="milp"),
        Field(default_factory=dict, validate_default=True),
    ]
    hindsight_since: Year | None = None
    """Plan as at the start of this past year, from what was known then, and count the recorded
    breaks that the plan would have avoided. `pipeplan hindsight` sets it."""

    _is_cut_short: bool = PrivateAttr(False)  # by `score --until`
    _left_out_for_hindsight: tuple[str, ...] = PrivateAttr(())

    @model_validator(mode="before")
    @classmethod
    def _less_lifted_targets(cls, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("targets"), dict):
            return data | {"targets": less_those_lifted(data["targets"])}
        return data

    @field_validator("indicators", mode="before")
    @classmethod
    def _named_for_their_models(cls, tables: Any, info: ValidationInfo) -> Any:
        return named_for_their_models(tables, Indicator.kind, info)

    @model_validator(mode="after")
    def _as_it_was(self) -> Self:
        """Doing this twice changes nothing more, so a stored run's settings open again."""
        if self.hindsight_since is None:
            return self
        if self.breaks is None:
            remedy = "Add [breaks], with some years of records before that year and after it."
            raise refuse("hindsight needs break records, and the study has none", remedy)
        study = self.model_copy(update=changes_for(self, self.hindsight_since))
        study._left_out_for_hindsight = tuple(
            ".".join(filter(None, k)) for k in keys_of_later(self)
        )
        return study

    @property
    def rules(self) -> PathRules:
        horizon, years = self.horizon, len(self.horizon.years)
        if horizon.whole_life:
            return PathRules.whole_life(
                years, horizon.costed_years, self.projects.years, horizon.keep_lives
            )
        return PathRules.of_the_paper(years)

    @property
    def demand_growth(self) -> float:
        return self.limits.demand_growth + self.scenario.extra_demand_growth
