"""The renewal plan: which pipe to replace, reline or keep repairing, in which year."""

from pipeplan import Intervention, Optimizer, StudyKind, hookimpl
from pipeplan_renewal.planning.baseline_optimizers import (
    EconomicLife,
    OldestFirst,
    RiskRanked,
    WorstFirst,
)
from pipeplan_renewal.settings.interventions import Custom, Reline, Replace
from pipeplan_renewal.study.kind import RenewalStudy


@hookimpl
def register_study_kinds() -> list[type[StudyKind]]:
    return [RenewalStudy]


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [WorstFirst, OldestFirst, RiskRanked, EconomicLife]


@hookimpl
def register_interventions() -> list[type[Intervention]]:
    return [Replace, Reline, Custom]
