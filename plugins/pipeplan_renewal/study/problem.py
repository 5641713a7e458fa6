"""A renewal study with its files read: it reports a plan, and lists its features."""

from collections.abc import Callable, Sequence
from functools import cached_property

from pipeplan import Context, DriftingLaw, Evidence, Ints, Result, Variant
from pipeplan_renewal.answers.day_warning import day_warning
from pipeplan_renewal.answers.further_searches import FurtherSearches
from pipeplan_renewal.answers.plan_tables import result_of
from pipeplan_renewal.answers.result import Baseline, Caution, RenewalResult
from pipeplan_renewal.answers.risk import segment_fields
from pipeplan_renewal.answers.stored_plan import network_in_year, stored_prices
from pipeplan_renewal.answers.target_outcomes import conflict_of
from pipeplan_renewal.display.cautions import cautions, wide_gap
from pipeplan_renewal.display.maps import Mapper
from pipeplan_renewal.display.summary import view_of
from pipeplan_renewal.features.explain.explanation import Explainer
from pipeplan_renewal.features.funding.options import Funding
from pipeplan_renewal.features.hindsight.outcomes import hindsight_of
from pipeplan_renewal.features.hindsight.records import later_breaks, todays_pipes, warn_of_today
from pipeplan_renewal.features.hindsight.view import Hindsight
from pipeplan_renewal.features.score.scoring import Scorer
from pipeplan_renewal.features.uncertainty.trials import UncertainInputs
from pipeplan_renewal.features.update.rolling import Updater
from pipeplan_renewal.features.what_if.view import WhatIf
from pipeplan_renewal.figures.indicator_rows import indicator_fields
from pipeplan_renewal.figures.need import USUAL_SHAPE, Need, due_fields, need_fields, need_of
from pipeplan_renewal.figures.plan import OLDEST_FIRST, PlanFigures
from pipeplan_renewal.inputs.assembly import model_of, pressure_of, register_of
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.planning.adapters.genes import AsGenes
from pipeplan_renewal.planning.adapters.works import AsWorks
from pipeplan_renewal.settings.renewal import RenewalSettings
from pipeplan_renewal.study.rivals import judged, rivals_of

_FEW_PIPES = 2000  # with more, only the final result has the map and the risk by pipe


class RenewalProblem(AsWorks, AsGenes):
    def __init__(self, settings: RenewalSettings, context: Context) -> None:
        today = todays_pipes(settings, context) if settings.hindsight_since else None
        if today is not None:
            warn_of_today(settings, context)
        register = register_of(settings, context)
        model = model_of(settings, register, context)
        super().__init__(model, pressure_of(settings, register, model, context))
        self._study = study = OpenStudy(settings, register, model, self.pressure, context)
        self._settings = settings
        self._is_hasty = settings.brief or settings.optimizer.first_feasible
        self._later_breaks = None if today is None else later_breaks(today, model)
        self._further = FurtherSearches(study, settings.optimizer)
        self._uncertain = UncertainInputs(study)

    @cached_property
    def _features(self) -> Sequence[object]:
        study = self._study
        return (
            Explainer(study),
            Funding(study),
            Scorer(study, lambda paths: self.report(paths.options, Evidence(), given=True)),
            *([] if self._later_breaks else [Updater(study)]),  # a past plan has no next year
            WhatIf(study),
            self._uncertain,
        )

    def report(self, plan: Ints, evidence: Evidence, *, given: bool = False) -> Result:
        """A plan that is `given`, and not sought, says nothing about the study's settings."""
        model, paths, final = self.model, self.paths_of(plan), evidence.final
        whole = not self._settings.brief and (final or len(model.pipes) <= _FEW_PIPES)
        result = self._rows(paths, evidence, whole=whole)
        figures = PlanFigures(result, model)
        found = self._cautions(figures, paths, evidence, given=given) if final else []
        for caution in found:
            self._study.context.warn(str(caution))
        # A search that was cut short of a plan needs more time, not more money.
        gave_up = evidence.cut_short and result.violations and not evidence.proven_infeasible
        if final and not (given or gave_up or self._is_hasty or self._later_breaks):
            result = self._further.added_to(result, evidence.prices)
        fields = indicator_fields(figures) | {"cautions": tuple(map(str, found))}
        if whole and final and isinstance(model.break_law, DriftingLaw):
            fields["track_record"] = model.break_law.track_record()
        if whole and final and self._uncertain.are_quick:
            fields["likely"] = self._uncertain.likely(paths)
        if whole and final:
            fields["rivals"] = rivals_of(model, self.pressure, paths)
        if whole:
            fields |= segment_fields(model, paths, final=final)
        result = result.model_copy(update=fields)
        drawn = self._mapper.draw(paths) if whole else None
        view = view_of(PlanFigures(result, model), self.pressure, found, drawn, given=given)
        if final and self._later_breaks:
            outcomes, period = hindsight_of(model, paths, self._later_breaks)
            result = result.model_copy(update={"hindsight": outcomes, "hindsight_period": period})
            view = Hindsight(outcomes, period, model.currency).added_to(view)
        result = result.model_copy(update={"view": view})
        return self._study.register.with_break_matches(result) if whole else result

    def is_hopeless(self, plan: Ints) -> bool:
        if hopeless := super().is_hopeless(plan):
            self._study.context.warn(str(self.out_of_reach))
        return hopeless

    def least_value(
        self, key: str, tolerance: float, on_trial: Callable[[float, bool], None]
    ) -> float | None:
        if key != "money.budget" or self._settings.optimizer.name != "milp":
            raise NotImplementedError
        eased = any(target.allows_for_dear_mains for target in self.model.targets)
        splits = self._settings.projects.split_dear_mains and not eased
        return self._further.least_budget(tolerance, on_trial, splits=splits)

    def variant(self, result: Result, year: int | None) -> Variant:
        return network_in_year(self._study, result, year)

    def prices_in(self, result: Result) -> dict[tuple[str | int, ...], float]:
        return stored_prices(self.model, result)

    def _rows(self, paths: Paths, evidence: Evidence, *, whole: bool) -> RenewalResult:
        result = result_of(self._study, paths, evidence, self._baselines, whole=whole)
        fields = need_fields(self.model, self._need) | due_fields(self.model, paths)
        if result.violations:
            fields["conflict"] = tuple(conflict_of(self.model, evidence.conflict))
            fields["out_of_reach"] = self.out_of_reach
        return result.model_copy(update=fields)

    def _cautions(
        self, plan: PlanFigures, paths: Paths, evidence: Evidence, *, given: bool
    ) -> list[Caution]:
        found = [] if self._is_hasty else [day_warning(self._study, paths)]
        if not given:
            found += cautions(plan, paths, self._need)
        if not self._settings.optimizer.first_feasible:
            found.append(wide_gap(plan, cut_short=evidence.cut_short))
        return [each for each in found if each]

    @cached_property
    def _baselines(self) -> tuple[Baseline, ...]:
        plans = {"repair only": self.model.repair_only(), "worst first": self.worst_first}
        if self.several_works or self.model.lifetimes.service_life is not None:
            plans[OLDEST_FIRST] = self.oldest_first
        return tuple(judged(name, self.model, self.pressure, p) for name, p in plans.items())

    @cached_property
    def _need(self) -> Need:
        lives = self._settings.service_life
        return need_of(self.model, lives.shape if lives else USUAL_SHAPE)

    @cached_property
    def _mapper(self) -> Mapper:
        shapes, crs = self._study.register.outline(self._settings.network)
        return Mapper(self.model, self.pressure, shapes, crs)
