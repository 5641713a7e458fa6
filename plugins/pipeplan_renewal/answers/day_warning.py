"""For a study that checks one moment of a model that has a day: would its plan last that day?"""

from contextlib import closing

from pipeplan import Context, InputError
from pipeplan.wording import some
from pipeplan_renewal.answers.result import Caution
from pipeplan_renewal.answers.violations import detail_of, pressure_violations
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.pressure.checks import Pressure


def day_warning(study: OpenStudy, paths: Paths) -> Caution | None:
    """It simulates the middle year, the last, and the one with the least margin."""
    pressure, limits, calendar = study.pressure, study.settings.limits, study.model.calendar
    if pressure is None:
        return None
    hours = limits.hours_of(pressure.network)
    if pressure.all_day or not hours or pressure.cases[0].name:
        return None
    years = sorted({paths.years // 2, paths.years - 1, int(pressure.margins_m(paths).argmin())})
    all_day = limits.model_copy(update={"hours": hours, "cases": {}})
    quiet = Context(registry=study.context.registry, publish=lambda event: None)
    try:
        day = Pressure(
            study.register, pressure.hydraulics, all_day, calendar, pressure.growth, quiet
        )
    except InputError as error:
        gist = "Pressure was checked at one moment only, and the model's day could not be simulated"
        return Caution(gist, f"{error.faults[0].cause}.")
    with closing(day):
        failures = list(pressure_violations(day, calendar, paths, years))
    if not failures:
        return None
    worst = max(failures, key=lambda each: each.amount)
    span = f"{hours:g} hours" if hours > 24 else "a whole day"
    return Caution(
        f"This plan was checked at one moment only, and it fails over {span}. Of "
        f"{some(calendar[t] for t in years)}, which were simulated, it fails in "
        f"{some(dict.fromkeys(each.year for each in failures))}",
        f"{detail_of(worst)} Set limits.hours = {hours:g} to plan for that.",
    )
