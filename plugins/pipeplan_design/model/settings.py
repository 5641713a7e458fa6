"""The keys of a design study."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from pipeplan import (
    Chosen,
    Columns,
    LoadingCase,
    Optimizer,
    PressureLimits,
    Rate,
    Settings,
    SolverName,
    StudyKind,
    TableFile,
)
from pipeplan._kit.model_file import ModelFile


class Money(Settings):
    currency: str
    """The name that amounts are shown with."""


class Hydraulics(Settings):
    friction_factor: Annotated[float, Field(gt=0, lt=1)] | None = None
    """A fixed Darcy factor for every pipe, in place of the model's law."""


class Service(PressureLimits):
    min_velocity_m_s: PositiveFloat | None = None
    """The least velocity in a sized pipe."""
    max_velocity_m_s: PositiveFloat | None = None
    """The greatest."""


class FurtherCase(LoadingCase, Service):
    pass


class Limits(Service):
    nodes: TableFile | None = None
    """A table of node, min_pressure_m and max_pressure_m, in place of the limits above."""
    min_resilience: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The least network resilience (Prasad and Park)."""
    cases: dict[str, FurtherCase] = {}
    """Further loadings to check, by name, each with limits of its own."""


class PumpChoice(Settings):
    power_kw: Annotated[list[PositiveFloat], Field(min_length=1)]
    """The powers to choose from, as given to the water."""
    cost_per_kw: NonNegativeFloat
    """The cost of each kW."""


class Booster(Settings):
    cost_per_m_head: NonNegativeFloat
    """The cost of each metre of head."""
    max_head_m: Annotated[float, Field(gt=0, le=1000)] = 150
    """The most that it may add."""
    step_m: Annotated[float, Field(ge=0.1)] = 0.5
    """The step between the heads that a search tries."""


class Energy(Settings):
    price_per_kwh: NonNegativeFloat
    """The price of electricity."""
    years: Annotated[int, Field(ge=1, le=150)]
    """The years of pumping to count."""
    discount_rate: Rate
    """A fraction a year: 0.04 is 4 %."""
    efficiency: Annotated[float, Field(gt=0, le=1)] = 0.75
    """From the meter to the water."""
    hours_per_year: Annotated[float, Field(gt=0, le=8784)] = 8760
    """How long the pumps run, at average demand."""

    @property
    def per_head_and_flow(self) -> float:
        """The present cost of lifting 1 m³/s by 1 m."""
        worth = sum((1 + self.discount_rate) ** -year for year in range(1, self.years + 1))
        return 9.80665 / self.efficiency * self.hours_per_year * self.price_per_kwh * worth


class DesignSettings(StudyKind):
    network: ModelFile
    """The EPANET model."""
    catalogue: Annotated[TableFile, Columns(("diameter_mm", "cost_per_m", "roughness"))]
    """A table of diameter_mm, cost_per_m and, if it is not the model's, roughness."""
    size: list[str] | None = None
    """The pipes to size. By default, all."""
    money: Money
    limits: Limits
    hydraulics: Hydraulics = Hydraulics()
    pumps: dict[str, PumpChoice] = {}
    """Pumps whose power is to be chosen, by ID."""
    boosters: dict[str, Booster] = {}
    """Pipes that may get a booster at their inlet, by ID."""
    energy: Energy | None = None
    """Count the pumps' lifetime energy in the cost."""
    solver: SolverName | None = None
    """The hydraulic solver for the search: by default, the fastest that is right for the network.
    EPANET still judges the design."""
    optimizer: Annotated[
        Optimizer,
        Chosen("name", default="annealing"),
        Field(default_factory=dict, validate_default=True),
    ]
