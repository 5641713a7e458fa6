"""The renewal plan: which main to replace, reline or repair, in which year."""

from pipeplan import Optimizer, StudyKind, hookimpl
from pipeplan_renewal.baselines import EconomicLife, WorstFirst
from pipeplan_renewal.study import RenewalStudy


@hookimpl
def register_study_kinds() -> list[type[StudyKind]]:
    return [RenewalStudy]


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [WorstFirst, EconomicLife]
