"""What is uncertain in a study, and how a fixed plan fares across it."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pipeplan import Assets, Context, DriftingLaw, Floats, Result
from pipeplan_renewal.answers.result import Likely
from pipeplan_renewal.answers.stored_plan import stale_warning, stored_paths
from pipeplan_renewal.features.uncertainty.draws import (
    AGEING,
    FixedPlan,
    Outcome,
    Ranges,
    draws_of,
    fitted_rates,
    outcomes_in,
    ranges_of,
)
from pipeplan_renewal.features.uncertainty.summary import Futures, likely_of, summarise
from pipeplan_renewal.features.uncertainty.view import uncertainty_view
from pipeplan_renewal.inputs.indicators import indicators_of
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.inputs.targets import with_limits_of
from pipeplan_renewal.model.limits import BREAK_TARGET, BUDGET, EVEN_SPENDING
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.settings.renewal import RenewalSettings

_QUICK_PIPE_YEARS = 10_000_000  # with more, the ranges wait for the report
_MOST_DRAWS = 2000  # for those ranges
_NAMES = {BUDGET: "budget", BREAK_TARGET: "break target"}


class UncertainInputs:
    def __init__(self, study: OpenStudy) -> None:
        self._study, self._model, self._context = study.settings, study.model, study.context
        self._pressure = study.pressure
        self.are_quick = len(study.model.pipes) * study.model.costs.years <= _QUICK_PIPE_YEARS

    @cached_property
    def _rates(self) -> Floats | None:
        return fitted_rates(self._study.uncertainty, self._model)

    @cached_property
    def ranges(self) -> Ranges:
        worth = self._model.costs.worth[: self._model.years]
        fitted = None if self._rates is None else np.average(self._rates, axis=1, weights=worth)
        return ranges_of(self._study.uncertainty, self._study.breakage, fitted)

    def uncertainty_draws(self) -> tuple[list[dict[str, float]], int]:
        settings = self._study.uncertainty
        return draws_of(self.ranges, settings.draws, settings.seed), settings.replans

    def judge_in_draws(self, result: Result, draws: list[dict[str, float]]) -> Result:
        paths = stored_paths(self._model, result)

        def fixed_plan(least: float | None) -> FixedPlan:
            model = self._with_ageing(least)
            limits = _MovingLimits(self._study, model, paths, self._context)
            return FixedPlan(model, paths, limits.missed)

        return outcomes_in(draws, self._study.scenario, self._pressure, paths, fixed_plan)

    def summarise_draws(
        self, result: Result, outcomes: list[dict[str, Any]], plans: list[Result]
    ) -> Result:
        futures = Futures([Outcome.model_validate(each) for each in outcomes], self.ranges)
        summary = summarise(futures, result, plans, self._model.rules.several_works)
        if stale := stale_warning(self._model, result):
            self._context.warn(stale)
        view = uncertainty_view(summary, result, futures, plans)
        return summary.model_copy(update={"view": view})

    def likely(self, paths: Paths) -> Likely:
        settings = self._study.uncertainty
        drawn = outcomes_in(
            draws_of(self.ranges, min(settings.draws, _MOST_DRAWS), settings.seed),
            self._study.scenario,
            None,
            paths,
            lambda least: FixedPlan(self._with_ageing(least), paths, lambda rate, price: {}),
        )
        has_records = self._model.pipes.log is not None
        return likely_of(Futures(drawn.outcomes, self.ranges), settings, self._rates, has_records)

    def _with_ageing(self, least: float | None) -> RenewalModel:
        model = self._model
        if least is None:
            return model
        if isinstance(model.break_law, DriftingLaw):
            return model.with_break_law(model.break_law.with_least_ageing(least))
        breakage = self._study.breakage.model_copy(update={AGEING: least})
        return model.with_break_law(breakage.law(mains_of(model.pipes)[0], self._context))


class _MovingLimits:
    """Which of its budget and targets a fixed plan misses, at other break rates and prices.

    An indicator is linear in the break rates and in the prices, and so is a limit of "today".
    So each is worked out with neither, either and both doubled, and any draw follows from those.
    """

    def __init__(
        self, study: RenewalSettings, model: RenewalModel, paths: Paths, context: Context
    ) -> None:
        corners = [
            _overshoots(study, _scaled(study, model, rate, price, context), paths, context)
            for rate in (1, 2)
            for price in (1, 2)
        ]
        self._limits: list[tuple[str, Floats, Floats]] = []
        budget, *targets = zip(model.limits, *corners, strict=True)
        for target, *overshoots in [*targets, budget]:
            if target.key in EVEN_SPENDING:  # works that come in under their price are no risk
                continue
            over = np.array(overshoots)[:, target.holds]
            tolerance = 1e-9 * target.size[target.holds]
            moves = (np.ptp(over, axis=0) > tolerance).any()
            if target.holds.any() and (moves or target.key in _NAMES):
                name = _NAMES.get(target.key, f"{target.indicator} target")
                self._limits.append((name, over, tolerance))

    def missed(self, rate: float, price: float) -> dict[str, bool]:
        """By limit, in any year or zone. A target that no draw can move is not among them."""
        weights = np.outer([2 - rate, rate - 1], [2 - price, price - 1]).ravel()
        missed: dict[str, bool] = {}
        for name, over, tolerance in self._limits:
            missed[name] = missed.get(name, False) or bool((weights @ over > tolerance).any())
        return missed


def _scaled(
    study: RenewalSettings, model: RenewalModel, rate: float, price: float, context: Context
) -> RenewalModel:
    """Only its indicators, so the mains that a target allows for stay the same."""
    lifetimes, costs = model.lifetimes, replace(model.costs, capital=price * model.costs.capital)
    assets = Assets(model.pipes, price * model.replacement_cost, lifetimes.service_life)
    assets = model.customers.added_to(assets) if model.customers else assets
    return replace(
        model,
        breaks=model.breaks.times(np.full(len(model.pipes), float(rate))),
        indicators=indicators_of(study, assets, costs, lifetimes, context),
    )


def _overshoots(
    study: RenewalSettings, scaled: RenewalModel, paths: Paths, context: Context
) -> list[Floats]:
    """For each target, zones × years: how far the plan is past it; below 0 where it keeps it."""
    targets = with_limits_of(study, scaled, context).limits
    outlook = scaled.outlook(paths)
    return [t.sign * (t.values(outlook) - t.limit) for t in targets]
