"""The design study file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pipeplan import Chosen, Columns, Context, File, Optimizer, StudyKind, TableFile
from pipeplan_design.checks import cases_of
from pipeplan_design.problem import DesignProblem
from pipeplan_design.settings import Booster, Energy, Hydraulics, Limits, Money, PumpChoice
from pipeplan_design.space import Space, read_catalogue


class DesignStudy(StudyKind):
    """The sizes of pipes, pumps and boosters that keep the limits at least cost."""

    name = "design"

    network: File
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
    optimizer: Annotated[
        Optimizer,
        Chosen("name", default="annealing"),
        Field(default_factory=dict, validate_default=True),
    ]

    def build(self, context: Context) -> DesignProblem:
        with context.collecting():
            network = context.read_network(self.network)
        with context.collecting():
            catalogue = read_catalogue(self.catalogue, context)
        context.stop_on_faults()
        with context.collecting():
            space = Space(self, network, catalogue, context)
        with context.collecting():
            cases = cases_of(self, network, context)
        context.stop_on_faults()
        return DesignProblem(self, space, cases, context)

    @classmethod
    def check_files(cls, sections: Mapping[str, Any], context: Context) -> None:
        if "network" in sections:
            with context.collecting():
                context.read_network(sections["network"])
        if "catalogue" in sections:
            read_catalogue(sections["catalogue"], context)

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        from pipeplan_design.template import start

        return start(context, given)
