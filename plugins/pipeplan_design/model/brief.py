"""A design study with its files read."""

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from pipeplan import Bools, Context
from pipeplan_design.model.loading_cases import DesignCase
from pipeplan_design.model.settings import DesignSettings
from pipeplan_design.model.variables import DecisionVariables


@dataclass(frozen=True)
class DesignBrief:
    """What may be chosen, and the cases in which a design must keep the limits."""

    study: DesignSettings
    variables: DecisionVariables
    cases: list[DesignCase]
    backward: Bools  # by pipe: water enters it by its end
    context: Context


def make_brief(
    study: DesignSettings, variables: DecisionVariables, cases: list[DesignCase], context: Context
) -> DesignBrief:
    """Solve once with the largest sizes, to learn which way the water runs and where it cannot."""
    network = variables.network
    sizes = np.array([pipe.diameter_mm for pipe in network.pipes])
    sizes[variables.sized] = variables.sizes_mm[-1]
    epanet = context.solver("epanet")
    with closing(epanet.open(network, cases[0].loading)) as model:
        state = model.solve(diameters_mm=sizes)
    heads = zip(network.junctions, state.heads_m, strict=False)
    dry = (junction.id for junction, head in heads if np.isnan(head))
    context.note(study.network.file, "junction", "that no open path reaches", dry, "not served")
    backward = state.flows_m3s[: len(sizes)] < 0
    return DesignBrief(study, variables, cases, backward, context)
