"""Sets a given programme beside the optimizer's plan for the same money."""

from collections.abc import Callable, Iterator

import numpy as np

from pipeplan import Context, Optimizer, Result, Search, TableFile
from pipeplan_renewal.answers.plan_tables import works_of
from pipeplan_renewal.answers.violations import violations_of
from pipeplan_renewal.features.score.programme import read_programme
from pipeplan_renewal.features.score.result import SameMoney, ScoredResult, with_scored_view
from pipeplan_renewal.features.score.same_money import (
    StartedProblem,
    continuing,
    on_its_terms,
    starting_as,
)
from pipeplan_renewal.features.score.swaps import Swaps
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure

_STOPS_SHORT = 3  # years before the end


class Scorer:
    def __init__(self, study: OpenStudy, report: Callable[[Paths], Result]) -> None:
        self._study, self._report = study, report

    def score(self, programme: TableFile) -> Iterator[Result]:
        model, context = self._study.model, self._study.context
        is_cut_short = self._study.settings._is_cut_short
        paths = read_programme(programme, model, context, is_cut_short=is_cut_short)
        last = model.calendar[paths.works.year.max(initial=0)]
        if paths.first.any() and last + _STOPS_SHORT <= model.calendar[-1] and not is_cut_short:
            context.warn(
                f"{programme.file} stops in {last}, but is judged to {model.calendar[-1]} as if "
                f"nothing were done after it. To judge only its own years, add --until {last}."
            )
        return self._results(paths, programme.file)

    def _results(self, paths: Paths, file: str) -> Iterator[Result]:
        self._study.context.progress("Pricing the programme")
        plan = dict(self._report(paths))
        plan["status"] = "infeasible" if plan["violations"] else "feasible"
        result = ScoredResult.model_construct(**plan, programme=file)
        yield with_scored_view(result)
        if paths.first.any():
            yield with_scored_view(_Comparison(self._study, paths).added_to(result))


class _Comparison:
    """A programme covers the years up to its last work.

    Were nothing done after those, every pipe that it leaves out would seem to be left for good,
    and the saving would be far too large. So both sides are planned on from there.
    """

    def __init__(self, study: OpenStudy, programme: Paths) -> None:
        self._model, self._pressure, self._context = study.model, study.pressure, study.context
        self._filled, optimizer = study.register.filled, study.settings.optimizer
        self._programme, self._covered = programme, int(programme.works.year.max()) + 1
        if optimizer.name != "milp":
            milp = study.context.registry.by_name(Optimizer.kind, "milp")
            optimizer = milp(time_limit_s=optimizer.time_limit_s, seed=optimizer.seed)
        self._optimizer = optimizer.model_copy(update={"first_feasible": False})

    def added_to(self, result: ScoredResult) -> ScoredResult:
        model, programme, covered = self._model, self._programme, self._covered
        as_given = on_its_terms(model, programme, model.years, model.years)
        continued = covered < model.years
        theirs, gap = self._continuation() if continued else (programme, None)
        self._context.progress("Planning for the same money")
        terms = on_its_terms(model, theirs, covered, model.years) if continued else as_given
        held = self._held_by(theirs)
        ours, search = self._search(terms, held, theirs)
        self._context.progress("Looking for swaps")
        swaps = Swaps(as_given, self._pressure, programme, ours).best()
        until = model.calendar[covered - 1]
        works = tuple(w for w in works_of(model, ours, self._filled) if w.year <= until)
        given = {(w.pipe, w.action, w.year) for w in result.works}
        ours_then, theirs_then = model.outlook(ours), model.outlook(theirs)
        same_money = SameMoney(
            until=until,
            continued=continued,
            programme_cost=model.cost(theirs),
            cost=model.cost(ours),
            saving=model.cost(theirs) - model.cost(ours),
            lower_bound=search.lower_bound,
            continuation_gap=gap,
            spend=model.by_year("spend", ours_then)[:covered].sum(),
            programme_spend=model.by_year("spend", theirs_then)[:covered].sum(),
            breaks=model.by_year("breaks", ours_then).sum(),
            programme_breaks=model.by_year("breaks", theirs_then).sum(),
            works_in_common=sum((w.pipe, w.action, w.year) in given for w in works),
            pressure_held=held is not None if self._pressure else None,
            violations=violations_of(model, self._pressure, ours),
        )
        return result.model_copy(
            update={"same_money": same_money, "swaps": swaps, "optimizer_works": works}
        )

    def _continuation(self) -> tuple[Paths, float | None]:
        """The programme with the best works after it, and how much better those might be."""
        self._context.progress("Planning the years after the programme")
        programme, covered, pressure = self._programme, self._covered, self._pressure
        model = continuing(self._model, programme, covered)
        if pressure and np.min(list(pressure.margins_m(programme))[:covered]) < 0:
            pressure = None
        plan, search = self._search(model, pressure, programme)
        if search.status == "infeasible":  # that search gave no thought to cost
            model = on_its_terms(model, plan, covered, model.years)
            plan, search = self._search(model, self._held_by(plan), plan)
        plan, bound = starting_as(programme, plan, covered), search.lower_bound
        return plan, None if bound is None else max(model.cost(plan) - bound, 0.0)

    def _held_by(self, plan: Paths) -> Pressure | None:
        return self._pressure if self._pressure and self._pressure.holds(plan) else None

    def _search(
        self, model: RenewalModel, pressure: Pressure | None, start: Paths
    ) -> tuple[Paths, Search]:
        problem = StartedProblem(model, pressure, start)
        unheard = Context(registry=self._context.registry, publish=lambda event: None)
        search = Search(problem, unheard, self._optimizer)
        search.offer(problem.start)
        self._optimizer.optimize(problem, search)
        return problem.paths_of(search.plan), search
