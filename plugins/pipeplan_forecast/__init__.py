"""The break forecast: how many breaks to expect, and on which pipes."""

from pipeplan import StudyKind, hookimpl
from pipeplan_forecast.study import ForecastStudy


@hookimpl
def register_study_kinds() -> list[type[StudyKind]]:
    return [ForecastStudy]
