"""The relaxation of the cohorts' model: the best plan, if any share of a pipe could have works."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeplan import Context, Floats, Ints, Optimizer, RunError, Search
from pipeplan_renewal.model.indicators import Indicator, Zones
from pipeplan_renewal.model.limits import BUDGET, Limit
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.cohort_model import cohort_model
from pipeplan_renewal.planning.cohorts import cohorts_of
from pipeplan_renewal.planning.limit_rows import IndicatorCells
from pipeplan_renewal.planning.problem import PlanningProblem

SHOWN = ("spend", "breaks", "backlog_km")
_GAP = 0.002
_TARGETS_WEIGH = 1e-3  # of what they do in a run, so that they give way, and never the budget
_DECIMALS = 6  # beyond them is the solver's noise, which a chart of nothing else would magnify
_NEAR = 0.002  # a limit that is missed by less than this share of it may be rounding
_NEAR_BUDGET = 0.01  # looser, as targets out of reach press on it
_CLOSE = 0.01  # of what the works must gain on repair only


@dataclass(frozen=True)
class Miss:
    target: Limit
    over: Floats  # zones × years; 0 where it is kept
    is_close: bool  # so that a real plan, with its finer choices, might keep it


@dataclass(frozen=True)
class Estimate:
    cost: float
    by_year: dict[str, Floats]  # by indicator
    limits: Sequence[Limit]  # as they are eased for the mains that this budget cannot pay for
    missed: list[Miss]


class Estimator:
    def __init__(self, model: RenewalModel, splits_mains: bool, context: Context) -> None:
        self._splits_mains = splits_mains
        self._context = Context(registry=context.registry)
        self._milp: Optimizer = context.registry.of_kind(Optimizer.kind)["milp"](gap=_GAP)
        wanted = dict.fromkeys([*SHOWN, *(target.indicator for target in model.targets)])
        self._indicators = [name for name in wanted if name in model.indicators]
        self._alike = cohorts_of(model, (model.indicators[name] for name in self._indicators))

    def estimate(self, model: RenewalModel) -> Estimate:
        """Of its model with other limits. If money is short, targets are missed by the least."""
        names = list(dict.fromkeys([*self._indicators, *(t.indicator for t in model.targets)]))
        model = cohort_model(model, self._alike, names, splits_mains=self._splits_mains)
        cohort, options, share = self._relaxed(model)
        paths, untouched = Paths(options, model.years), model.outlook(model.repair_only())

        def by_zone(indicator: Indicator, zones: Zones) -> Floats:
            path, year, amount = IndicatorCells(indicator, zones, model, 0).amounts(paths, cohort)
            added = zones.add_up(cohort[path], year, amount * share[path], model.years)
            return (indicator.sums(untouched, zones) + added) / indicator.divisors(zones)

        def values(limit: Limit) -> Floats:
            by_term = [t.weighted(by_zone(t.indicator, limit.zones)) for t in limit.terms]
            return np.asarray(np.sum(by_term, axis=0))

        missed = []
        for target in model.limits:
            over = target.sign * (values(target) - target.limit)
            near = _NEAR_BUDGET if target.key == BUDGET else _NEAR
            if (beyond := over > near * target.size).any():
                gain = target.room(untouched).max()
                is_close = bool(np.nanmax(over) < _CLOSE * gain)
                missed.append(Miss(target, np.where(beyond, over, 0), is_close))
        by_year = {n: by_zone(each, model.whole_network)[0] for n, each in model.indicators.items()}
        by_year = {n: each.round(_DECIMALS) for n, each in by_year.items()}
        cost = float(share @ model.path_costs(paths, cohort))
        return Estimate(cost, by_year, model.limits, missed)

    def _relaxed(self, model: RenewalModel) -> tuple[Ints, Ints, Floats]:
        """From no prices, so that an answer does not depend on the questions before it."""
        problem = PlanningProblem(model, None)
        problem.space.weight[int(model.limits[0].holds.sum()) :] *= _TARGETS_WEIGH
        search = Search(problem, self._context, self._milp)
        search.only_bound = search.wants_shares = True
        self._milp.optimize(problem, search)
        if search.shares is None:
            raise RunError("The optimizer 'milp' gave no relaxed plan.")
        return search.shares
