"""Least-cost sizing of pipes, pumps and boosters, and the optimizers that need the network."""

from pipeplan import Optimizer, StudyKind, hookimpl
from pipeplan_design.optimizers.components import Annealing, Front, Nlp, SplitPipe
from pipeplan_design.study.design_study import DesignStudy


@hookimpl
def register_study_kinds() -> list[type[StudyKind]]:
    return [DesignStudy]


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [Annealing, Front, SplitPipe, Nlp]
