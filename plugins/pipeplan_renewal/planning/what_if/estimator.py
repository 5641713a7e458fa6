"""The relaxation of the cohorts' model: the best plan, if any share of a pipe could have works."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeplan import Context, Floats, Ints, Optimizer, RunError, Search
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.target_rows import TargetRows
from pipeplan_renewal.model.targets import BUDGET, Target
from pipeplan_renewal.planning.problem import PlanningProblem
from pipeplan_renewal.planning.what_if.cohort_model import cohort_model
from pipeplan_renewal.planning.what_if.cohorts import cohorts_of

SHOWN = ("spend", "breaks", "backlog_km")
_GAP = 0.002
_TARGETS_WEIGH = 1e-3  # of what they do in a run, so that they give way, and never the budget
_NEAR = 0.002  # a limit that is missed by less than this share of it may be rounding
_NEAR_BUDGET = 0.01  # looser, as targets out of reach press on it
_CLOSE = 0.01  # of what the works must gain on repair only


@dataclass(frozen=True)
class Miss:
    target: Target
    over: Floats  # zones × years; 0 where it is kept
    is_close: bool  # so that a real plan, with its finer choices, might keep it


@dataclass(frozen=True)
class Estimate:
    cost: float
    by_year: dict[str, Floats]  # by indicator
    targets: Sequence[Target]  # as they are eased for the mains that this budget cannot pay for
    missed: list[Miss]


class Estimator:
    def __init__(self, model: RenewalModel, splits_mains: bool, context: Context) -> None:
        self._model, self._splits_mains = model, splits_mains
        self._context = Context(registry=context.registry)
        self._milp: Optimizer = context.registry.of_kind(Optimizer.kind)["milp"](gap=_GAP)
        wanted = dict.fromkeys([*SHOWN, *(target.indicator for target in model.targets)])
        self._indicators = [name for name in wanted if name in model.indicators]
        self._alike = cohorts_of(model, (model.indicators[name] for name in self._indicators))

    def estimate(self, targets: Sequence[Target]) -> Estimate:
        """The budget comes first. Where it is too small, the targets are missed by the least."""
        indicators = list(dict.fromkeys([*self._indicators, *(t.indicator for t in targets)]))
        model = self._model.with_targets(*targets)
        model = cohort_model(model, self._alike, indicators, splits_mains=self._splits_mains)
        cohort, options, share = self._relaxed(model)
        paths = Paths(options, model.years)

        def values(target: Target) -> Floats:
            every_year = replace(target, sign=1, asked=np.zeros(target.asked.shape))
            rows = TargetRows(every_year, model, 0)
            total = rows.untouched.copy()
            for path, row, use in rows.uses(paths, cohort):
                total += np.bincount(row, use * share[path], len(total))
            return total.reshape(target.asked.shape)

        missed = []
        for target in model.targets:
            over = target.sign * (values(target) - target.limit)
            near = _NEAR_BUDGET if target.key == BUDGET else _NEAR
            if (beyond := over > near * target.size).any():
                gain = target.room(model.outlook(model.repair_only())).max()
                is_close = bool(np.nanmax(over) < _CLOSE * gain)
                missed.append(Miss(target, np.where(beyond, over, 0), is_close))
        whole = model.targets[0]
        by_year = {
            name: values(replace(whole, tally=tally))[0] for name, tally in model.indicators.items()
        }
        return Estimate(
            float(share @ model.path_costs(paths, cohort)), by_year, model.targets, missed
        )

    def _relaxed(self, model: RenewalModel) -> tuple[Ints, Ints, Floats]:
        """From no prices, so that an answer does not depend on the questions before it."""
        problem = PlanningProblem(model, None)
        problem.space.weight[int(model.targets[0].holds.sum()) :] *= _TARGETS_WEIGH
        search = Search(problem, self._context, self._milp)
        search.only_bound = search.wants_shares = True
        self._milp.optimize(problem, search)
        if search.shares is None:
            raise RunError("The optimizer 'milp' gave no relaxed plan.")
        return search.shares
