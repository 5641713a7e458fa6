"""A renewal study with its files read: it hands each question to the part that answers it."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pipeplan import (
    Context,
    DriftingLaw,
    Evidence,
    Ints,
    NextStudy,
    Result,
    TableFile,
    Variant,
    View,
)
from pipeplan_renewal.answers.cautions import cautions, wide_gap
from pipeplan_renewal.answers.conflict import conflict_of
from pipeplan_renewal.answers.day_warning import day_warning
from pipeplan_renewal.answers.further_searches import FurtherSearches
from pipeplan_renewal.answers.need import USUAL_SHAPE, Need, need_of
from pipeplan_renewal.answers.plan_tables import baseline_of, result_of
from pipeplan_renewal.answers.result import Baseline
from pipeplan_renewal.answers.segments import segment_fields
from pipeplan_renewal.answers.stored_plan import (
    changed_since,
    network_in_year,
    stored_paths,
    stored_prices,
)
from pipeplan_renewal.display.maps import Mapper
from pipeplan_renewal.display.summary import view_of
from pipeplan_renewal.features.explain.alternatives import Case
from pipeplan_renewal.features.explain.explanation import explanation_of
from pipeplan_renewal.features.funding.options import Funding, funding_names
from pipeplan_renewal.features.score.programme import read_programme
from pipeplan_renewal.features.score.result import ScoredResult, scored_view
from pipeplan_renewal.features.score.scoring import Scoring
from pipeplan_renewal.features.uncertainty.summary import summarise
from pipeplan_renewal.features.uncertainty.trials import UncertainInputs
from pipeplan_renewal.features.uncertainty.view import uncertainty_view
from pipeplan_renewal.features.update.rolling import roll_forward
from pipeplan_renewal.inputs.assembly import model_of, pressure_of, register_of
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.planning.adapters.genes import AsGenes
from pipeplan_renewal.planning.adapters.works import AsWorks
from pipeplan_renewal.settings.renewal import RenewalSettings

if TYPE_CHECKING:
    from pipeplan_renewal.features.what_if.view import WhatIf

_FEW_PIPES = 2000  # with more, only the final result has the map and the risk by pipe


class RenewalProblem(AsWorks, AsGenes):
    def __init__(self, study: RenewalSettings, context: Context) -> None:
        self._context = context
        self._study, self._register = study, register_of(study, context)
        model = model_of(study, self._register, context)
        super().__init__(model, pressure_of(study, self._register, model, context))

    def report(self, plan: Ints, evidence: Evidence, *, given: bool = False) -> Result:
        """A plan that is `given`, and not sought, says nothing about the study's settings."""
        model, pressure, paths = self.model, self.pressure, self.paths_of(plan)
        whole = not self._study.brief and (evidence.final or len(model.pipes) <= _FEW_PIPES)
        filled, baselines, need = self._register.filled, self._baselines, self._need
        result = result_of(model, pressure, paths, evidence, baselines, filled, need, whole=whole)
        if result.violations:
            conflict = tuple(conflict_of(model, evidence.conflict))
            result = result.model_copy(
                update={"conflict": conflict, "out_of_reach": self.out_of_reach}
            )
        if evidence.final:
            found = self._day_warning(paths)
            found += () if given else cautions(model, paths, need, result.cost or 0)
            if not self._study.optimizer.first_feasible:
                found += wide_gap(result, evidence.lower_bound, cut_short=evidence.cut_short)
            result = result.model_copy(update={"cautions": found})
            for caution in found:
                self._context.warn(caution)
        further = FurtherSearches(self, self._study.optimizer, self._context)
        # A search that was cut short of a plan needs more time, not more money.
        gave_up = evidence.cut_short and result.violations and not evidence.proven_infeasible
        hasty = self._study.brief or self._study.optimizer.first_feasible
        if evidence.final and not (given or gave_up or hasty):
            result = further.added_to(result, evidence.prices)
        if whole and evidence.final and isinstance(model.break_law, DriftingLaw):
            result = result.model_copy(update={"track_record": model.break_law.track_record()})
        if whole and evidence.final and self._uncertain.are_quick:
            result = result.model_copy(update={"likely": self._uncertain.likely(paths)})
        if whole:
            result = result.model_copy(update=segment_fields(model, paths, final=evidence.final))
        drawn = self._mapper.draw(paths) if whole else None
        result = result.model_copy(update={"view": view_of(result, model, pressure, drawn)})
        return self._register.with_break_matches(result) if whole else result

    def score(self, programme: TableFile) -> Iterator[Result]:
        paths = read_programme(programme, self.model, self._context)

        def results() -> Iterator[Result]:
            self._context.progress("Pricing the programme")
            plan = dict(self.report(paths.options, Evidence(), given=True))
            plan["status"] = "infeasible" if plan["violations"] else "feasible"
            result = ScoredResult.model_construct(**plan, programme=programme.file)
            yield result.model_copy(update={"view": scored_view(result)})
            if paths.first.any():
                scoring = Scoring(self, paths, self._study.optimizer, self._context)
                result = scoring.added_to(result, self._register)
                yield result.model_copy(update={"view": scored_view(result)})

        return results()

    def is_hopeless(self, plan: Ints) -> bool:
        if hopeless := super().is_hopeless(plan):
            self._context.warn(str(self.out_of_reach))
        return hopeless

    def least_value(
        self, key: str, tolerance: float, on_trial: Callable[[float, bool], None]
    ) -> float | None:
        if key != "money.budget" or self._study.optimizer.name != "milp":
            raise NotImplementedError
        eased = any(target.allows_for_dear_mains for target in self.model.targets)
        if self._study.projects.split_dear_mains and not eased:
            raise NotImplementedError  # each budget splits other mains, so it needs its own model
        return FurtherSearches(self, self._study.optimizer, self._context).least_budget(
            tolerance, on_trial
        )

    def funding_names(self) -> list[str]:
        return funding_names(self.model)

    def plan_funding(self, option: str, plan: Callable[[Mapping[str, Any]], Result]) -> Result:
        return Funding(self._study, self.model, self._context, plan).option(option)

    def explain(self, result: Result, item: str) -> Result:
        case = Case(self.model, self.pressure, result, item)
        return explanation_of(case, self._register.filled[case.pipe])

    def estimate(self, result: Result, study: RenewalSettings) -> View:
        return self._what_if.view(result, study)

    def variant(self, result: Result, year: int | None) -> Variant:
        return network_in_year(self._study, self._register, self.model, self.pressure, result, year)

    def update(self, result: Result, study: NextStudy) -> Result:
        return roll_forward(self._study, self.model, result, study, self._context)

    def prices_in(self, result: Result) -> dict[tuple[str | int, ...], float]:
        return stored_prices(self.model, result)

    def uncertainty_draws(self) -> tuple[list[dict[str, float]], int]:
        return self._uncertain.draws(), self._study.uncertainty.replans

    def judge_in_draws(self, result: Result, draws: list[dict[str, float]]) -> Result:
        return self._uncertain.outcomes(stored_paths(self.model, result), draws, self.pressure)

    def summarise_draws(
        self, result: Result, outcomes: list[dict[str, Any]], plans: list[Result]
    ) -> Result:
        study = self._study
        summary = summarise(
            self._uncertain.ranges, result, outcomes, plans, study.horizon.whole_life
        )
        if changed := changed_since(self.model, result):
            self._context.warn(changed)
        view = uncertainty_view(summary, result, outcomes, plans)
        return summary.model_copy(update={"view": view})

    def _day_warning(self, paths: Paths) -> tuple[str, ...]:
        study, pressure = self._study, self.pressure
        if pressure is None or study.brief or study.optimizer.first_feasible:
            return ()
        calendar = self.model.calendar
        said = day_warning(self._register, pressure, study.limits, paths, calendar, self._context)
        return (said,) if said else ()

    @cached_property
    def _baselines(self) -> tuple[Baseline, ...]:
        plans = {"repair only": self.model.repair_only(), "worst first": self.worst_first}
        if self.several_works or self.model.lifetimes.service_life is not None:
            plans["oldest first"] = self.oldest_first
        return tuple(baseline_of(name, self.model, self.pressure, p) for name, p in plans.items())

    @cached_property
    def _uncertain(self) -> UncertainInputs:
        return UncertainInputs(self._study, self.model, self._context)

    @cached_property
    def _need(self) -> Need:
        lives = self._study.service_life
        return need_of(self.model, lives.shape if lives else USUAL_SHAPE)

    @cached_property
    def _what_if(self) -> "WhatIf":
        from pipeplan_renewal.features.what_if.view import WhatIf  # it brings in SciPy

        return WhatIf(self._study, self.model, self._context)

    @cached_property
    def _mapper(self) -> Mapper:
        shapes, crs = self._register.outline(self._study.network)
        return Mapper(self.model, self.pressure, shapes, crs)
