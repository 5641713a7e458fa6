"""Questions that take more searches: what a target costs, and what would make the limits
possible."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Mapping
from contextlib import closing, nullcontext
from dataclasses import replace
from math import ceil, floor, log10, sqrt

import numpy as np

from pipeplan import Context, Optimizer, Search
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.inputs.assembly import model_of, pressure_of, register_of
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.limits import Limit
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.ruled_out import ruled_out
from pipeplan_renewal.planning.flexible_budget import FlexibleBudget, FlexibleTargets
from pipeplan_renewal.planning.problem import PlanningProblem
from pipeplan_renewal.pressure.checks import Pressure

_FEW_PIPES, _MANY_PIPES = 100, 5000
_PLENTY = 1e15
_CAPS = 6
_PRICING_GAP = 0.001


def rounded_up(amount: float, digits: int) -> float:
    unit = 10.0 ** (floor(log10(amount)) + 1 - digits)
    return ceil(amount / unit) * unit


class FurtherSearches:
    """They need the `milp` optimizer, and each has its time limit."""

    def __init__(self, study: OpenStudy, optimizer: Optimizer) -> None:
        self._model, self._pressure, self._context = study.model, study.pressure, study.context
        self._settings, self._optimizer = study.settings, optimizer

    def added_to(self, result: RenewalResult, prices: Mapping[Hashable, float]) -> RenewalResult:
        if self._optimizer.name != "milp":
            return result
        targets, outcomes = self._model.targets, list(result.targets)
        if not result.violations:
            result = self._with_cost_of_evenness(self._with_cost_of_steadiness(result), prices)
            self._context.progress("Pricing the targets")
            barring = ruled_out(self._model) if targets else {}
            for number, target in enumerate(targets):
                matters = outcomes[number].binding_years or target.key in barring
                others = self._model.with_targets(*(t for t in targets if t is not target))
                cost = self._saving_in(others, result, prices) if matters else 0.0
                outcomes[number] = outcomes[number].model_copy(update={"cost": cost})
            return result.model_copy(update={"targets": tuple(outcomes)})
        for_pressure = all(each.limit.startswith("limits.") for each in result.violations)
        # Each trial of a budget would take minutes of simulation: that is left to `least-budget`.
        if result.out_of_reach or (for_pressure and self._pressure and self._pressure.all_day):
            return result
        self._context.progress("Looking for what would do")
        missed = [number for number, each in enumerate(outcomes) if each.missed_from]
        year = self._first_year([targets[number] for number in missed]) if missed else None
        for number in missed:
            outcomes[number] = outcomes[number].model_copy(update={"year_that_would_do": year})
        budget = None
        if np.isfinite(self._model.budget).any():
            budget = self.least_budget(0.05, above=self._model.budget.min())
        return result.model_copy(
            update={"targets": tuple(outcomes), "budget_that_would_do": budget}
        )

    def _search(
        self,
        problem: PlanningProblem,
        *,
        hasty: bool = True,
        only_bound: bool = False,
        gap: float | None = None,
        rounds: int | None = None,
    ) -> Search:
        """With no `gap` of its own, it goes the way that a run of that study would."""
        settings = {"first_feasible": hasty} | ({} if gap is None else {"gap": gap})
        if hasty and problem.pressure is None and len(problem.model.pipes) > _MANY_PIPES:
            rounds = 1  # a little more money is found far sooner than a tighter plan
        settings |= {"rounds": rounds} if rounds else {}
        milp = self._optimizer.model_copy(update=settings)
        unheard = Context(registry=self._context.registry, publish=lambda event: None)
        search = Search(problem, unheard, milp)
        search.only_bound = only_bound
        milp.optimize(problem, search)
        return search

    def _with_cost_of_steadiness(self, result: RenewalResult) -> RenewalResult:
        if result.steady is None or result.cost is None:
            return result
        self._context.progress("Planning without the announced works")
        problem = PlanningProblem(replace(self._model, announced=None), self._pressure)
        free = self._search(problem, hasty=False)
        if free.best is None or free.lower_bound is None:
            return result
        costs = {
            "cost": max(result.cost - free.best.cost, 0),
            "cost_at_most": max(result.cost - free.lower_bound, 0),
        }
        return result.model_copy(update={"steady": result.steady.model_copy(update=costs)})

    def _plan_for(self, model: RenewalModel, pressure: Pressure | None) -> Paths | None:
        """One that keeps every limit, if the search finds it."""
        search = self._search(problem := PlanningProblem(model, pressure))
        return None if search.status == "infeasible" else problem.paths_of(search.plan)

    def _plan_from_the_files(self, budget: float) -> Paths | None:
        money = self._settings.money.model_copy(update={"budget": budget})
        study = self._settings.model_copy(update={"money": money})
        quiet = Context(self._context.folder, self._context.registry)
        quiet.inputs, quiet.sealed = self._context.inputs, self._context.sealed
        register = register_of(study, quiet)
        model = model_of(study, register, quiet)
        pressure = pressure_of(study, register, model, quiet)
        with closing(pressure) if pressure else nullcontext():
            return self._plan_for(model, pressure)

    def _with_cost_of_evenness(
        self, result: RenewalResult, prices: Mapping[Hashable, float]
    ) -> RenewalResult:
        if not self._model.spending.is_even:
            return result
        self._context.progress("Pricing the even spending")
        uneven = replace(self._model, spending=self._model.spending.uneven())
        cost = self._saving_in(uneven, result, prices)
        return result.model_copy(update={"even_spending_cost": cost})

    def _saving_in(
        self, others: RenewalModel, result: RenewalResult, prices: Mapping[Hashable, float]
    ) -> float | None:
        """With fewer limits: the fall in the bound; in a small study, in the best plan's cost."""
        steady = result.steady  # the searches' costs include the charge for works not kept
        charge = steady.unless_saving * (steady.moved + steady.dropped) if steady else 0
        if len(others.pipes) <= _FEW_PIPES:
            best = self._search(PlanningProblem(others, self._pressure), hasty=False, rounds=2).best
            saving = (result.cost or 0) + charge - best.cost if best and best.feasible else 0
        else:
            # With no target left, the budget's prices are nothing like they were.
            problem = PlanningProblem(others, None, prices if others.targets else None)
            without = self._search(problem, only_bound=True, gap=_PRICING_GAP)
            bound = (result.lower_bound or np.nan) + charge
            if getattr(self._optimizer, "gap", 0) > _PRICING_GAP:  # that bound is rougher
                problem = PlanningProblem(self._model, None, prices)
                bound = self._search(problem, only_bound=True, gap=_PRICING_GAP).proven_bound
            saving = bound - without.proven_bound
        return max(saving, 0.0) if np.isfinite(saving) else None

    def _first_year(self, missed: list[Limit]) -> int | None:
        """From which these can hold, with every other limit as it is."""
        model, keys = self._model, [each.key for each in missed]

        def put_off(year: int) -> RenewalModel:
            return model.with_targets(
                *(t.from_year(year) if t.key in keys else t for t in model.targets)
            )

        def may_do(year: int) -> bool:
            problem = PlanningProblem(put_off(year), None)
            return self._search(problem, only_bound=True, gap=0.02).conflict is None

        if not may_do(model.years - 1):
            return None
        first = bisect_left(range(model.years - 1), True, key=may_do)
        for year in dict.fromkeys(min(first + more, model.years - 1) for more in (0, 1, 3, 8)):
            if self._plan_for(put_off(year), self._pressure) is not None:
                return model.calendar[year]
        return None

    def least_easing(self, tolerance: float) -> float:
        """Under the least `targets.eased_by` with which the budget can keep the targets."""
        flexible = FlexibleTargets(replace(self._model, announced=None), None)
        return flexible.floor(self._search(flexible, only_bound=True, gap=tolerance).prices)

    def _floor(self, tolerance: float, caps: int) -> float:
        """Under the least level budget: the relaxation's, with the budget as a variable.

        It would spread a dear main over the years, so works over a cap near the answer are barred.
        """
        model, prices = self._model, dict[Hashable, float]()
        most = float((model.costs.capital.max(axis=1) + model.projects.fee).sum()) + 1

        def needed(cap: float) -> float:
            flexible = FlexibleBudget(replace(model.with_budget(cap), announced=None), most, prices)
            search = self._search(flexible, only_bound=True, gap=2 * tolerance)
            prices.update(search.prices)
            return np.inf if search.conflict is not None else flexible.floor(search.prices)

        cap, floor = most, 0.0
        for _ in range(caps):
            amount = needed(cap)
            floor = max(floor, amount if cap == most else min(amount, cap))
            barred_anew = (floor < model.costs.capital) & (model.costs.capital <= cap)
            if floor == np.inf or (amount <= cap and (cap <= 1.5 * floor or not barred_anew.any())):
                break
            cap = 1.3 * floor if amount <= cap else min(amount, 4 * cap)
        if (
            0 < floor < np.inf
            and caps > 1
            and any(np.any(t.allowance) for t in model.with_budget(floor).targets)
        ):
            return min(floor, needed(floor))  # with less money, more mains are allowed for
        return floor

    def least_budget(
        self,
        tolerance: float,
        on_trial: Callable[[float, bool], None] = lambda amount, enough: None,
        above: float = 0,
        *,
        splits: bool = False,
    ) -> float | None:
        """The least level budget with which a plan is found; None if no amount is enough.

        Where each budget `splits` other mains, each has a model of its own.
        """
        model, digits = self._model, max(2, ceil(-log10(tolerance)) + 1)

        def plan_with(amount: float) -> Paths | None:
            if splits and amount < _PLENTY:
                plan = self._plan_from_the_files(amount)
            else:
                plan = self._plan_for(model.with_budget(amount), self._pressure)
            on_trial(amount, plan is not None)
            return plan

        if (low := max(self._floor(tolerance, 1 if splits else _CAPS), above)) == np.inf:
            on_trial(_PLENTY, False)
            return None
        if low < 1 and plan_with(0):
            return 0.0
        high, step = np.inf, 0.7 * tolerance
        while high > (low := max(low, 1)) * (1 + tolerance):
            amount = rounded_up(min(low * (1 + step), sqrt(low * high)), digits)
            if not low < amount < high:
                break
            low, high = (low, amount) if plan_with(amount) else (amount, high)
            step *= 4
            if high == np.inf and step > 10 * tolerance:  # the relaxation is far off
                if (plenty := plan_with(_PLENTY)) is None:
                    return None
                most = model.by_year("spend", model.outlook(plenty)).max()
                enough = rounded_up(max(most, low * (1 + step)), digits)
                high = enough if plan_with(enough) else _PLENTY
                if high == _PLENTY and model.spending.least_share:
                    return None  # more money would only be harder to spend
                step = np.inf
        return high
