"""The design study kind: from its keys and files to a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeplan import Context
from pipeplan_design.model.brief import make_brief
from pipeplan_design.model.catalogue import read_catalogue
from pipeplan_design.model.loading_cases import loading_cases
from pipeplan_design.model.settings import DesignSettings
from pipeplan_design.model.variables import DecisionVariables
from pipeplan_design.problem import DesignProblem
from pipeplan_design.study.template import start


class DesignStudy(DesignSettings):
    """The sizes of pipes, pumps and boosters that keep the limits at least cost."""

    name = "design"

    def build(self, context: Context) -> DesignProblem:
        with context.collecting():
            network = context.read_network(self.network)
        with context.collecting():
            catalogue = read_catalogue(self.catalogue, context)
        context.stop_on_faults()
        with context.collecting():
            variables = DecisionVariables(self, network, catalogue, context)
        with context.collecting():
            cases = loading_cases(self, network, context)
        context.stop_on_faults()
        return DesignProblem(make_brief(self, variables, cases, context))

    @classmethod
    def check_files(cls, sections: Mapping[str, Any], context: Context) -> None:
        if "network" in sections:
            with context.collecting():
                context.read_network(sections["network"])
        if "catalogue" in sections:
            read_catalogue(sections["catalogue"], context)

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        return start(context, given)
