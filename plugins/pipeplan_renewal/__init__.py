"""Studies of a pipe register: the renewal plan, and the break forecast."""

from pipeplan import Optimizer, StudyKind, hookimpl
from pipeplan_renewal.baselines import EconomicLife, WorstFirst
from pipeplan_renewal.forecast import ForecastStudy
from pipeplan_renewal.study import RenewalStudy


@hookimpl
def register_study_kinds() -> list[type[StudyKind]]:
    return [RenewalStudy, ForecastStudy]


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [WorstFirst, EconomicLife]
