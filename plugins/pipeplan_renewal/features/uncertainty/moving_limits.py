"""Which of its budget and targets a fixed plan misses, at other break rates and prices."""

from dataclasses import replace

import numpy as np

from pipeplan import Assets, Context, Floats
from pipeplan_renewal.inputs.indicators import indicators_of
from pipeplan_renewal.inputs.targets import with_limits_of
from pipeplan_renewal.model.limits import BREAK_TARGET, BUDGET
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.settings.renewal import RenewalSettings

_NAMES = {BUDGET: "budget", BREAK_TARGET: "break target"}


class MovingLimits:
    """An indicator is linear in the break rates and in the prices, and so is a limit of "today".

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
