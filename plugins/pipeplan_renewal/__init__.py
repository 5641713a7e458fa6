"""The renewal study: which pipe to replace, reline or keep repairing, in which year."""

from pipeplan import Optimizer, StudyKind, hookimpl
from pipeplan_renewal.baselines import EconomicLife, WorstFirst
from pipeplan_renewal.study import RenewalStudy


@hookimpl
def register_study_kinds() -> list[type[StudyKind]]:
    return [RenewalStudy]


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [WorstFirst, EconomicLife]
