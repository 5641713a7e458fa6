"""From a relaxation to a plan that keeps its rows: by annealing, and by small MILPs."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pipeplan import (
    Assessment,
    Floats,
    Ints,
    PathSpace,
    Search,
    Shortlist,
)
from pipeplan_milp.annealing import Annealing
from pipeplan_milp.bound.relaxation import Relaxation, handy_shortlist
from pipeplan_milp.candidates import Candidates, stacked
from pipeplan_milp.neighbourhood import Neighbourhood
from pipeplan_milp.price_walk import paths_on_a_walk
from pipeplan_milp.shortlist_milp import best_choice

_RIVALS = 10_000  # paths that the annealing may take besides each item's best
WORK = 8_000_000  # of a quick annealing
NEAR_MOVES = 300  # in one small MILP
_WHOLE_MOVES = 1000  # so few that one MILP can take them all


class PlanMaker:
    def __init__(self, search: Search, seed: int, gap: float, small: bool) -> None:
        self._search, self._gap, self._small = search, gap, small
        self._random = np.random.default_rng(seed)

    def _stop(self) -> bool:
        return self._search.should_stop

    def improved(
        self, around: Neighbourhood, relaxed: Relaxation, choice: Ints, effort: int
    ) -> Ints:
        """With no `effort`, it stays near the choice, and only mends it.

        Annealing places the many small items well. Where that leaves a wide gap, the few large ones
        are the cause, and small MILPs place those better.
        """

        def is_wide(verdict: Assessment) -> bool:
            return verdict.cost - relaxed.bound > 4 * self._gap * abs(verdict.cost - verdict.charge)

        work = WORK * 3 ** min(effort, 1 if is_wide(around.rank(choice)) else 2)
        annealed = self.annealed(around, relaxed, choice, work, 1 if effort else 0.4)
        choice = min(choice, annealed, key=around.rank)
        verdict = around.rank(choice)
        wide = is_wide(verdict)
        if (
            not (len(around) and relaxed.solvable and ((effort and wide) or not verdict.feasible))
            or self._stop()
        ):
            return choice
        plan, seconds = around.plan_of(choice), self._search.seconds_left

        def solved(near: Neighbourhood, seed: int) -> Ints:
            start = near.choice_of(plan)
            found = best_choice(
                near,
                start,
                nodes=1,
                seed=seed,
                seconds=seconds,
                warn=self._search.context.warn,
                elastic=not verdict.feasible,
            )[0]
            return around.choice_of(near.plan_of(found))

        nears = [around.narrowed(choice, NEAR_MOVES, self._random) for _ in range(2)]
        with ThreadPoolExecutor(2) as pool:
            found = pool.map(solved, nears, self._random.integers(2**31, size=2).tolist())
            return min(choice, *found, key=around.rank)

    def widened(self, space: PathSpace, relaxed: Relaxation, plan: Ints) -> tuple[Ints, Assessment]:
        """The best that it finds among this plan's paths and those of a walk of the prices."""
        item, path = paths_on_a_walk(space, relaxed.prices, self._random)
        listed = Shortlist(item, path, np.zeros(len(item)), -np.inf, 0)
        around = neighbourhood_of(space, space.upper, relaxed, listed, plan)
        choice = around.choice_of(plan)
        if len(around) > _WHOLE_MOVES:
            choice = self.improved(around, relaxed, choice, 1)
        else:
            choice = best_choice(
                around,
                choice,
                nodes=50,
                seed=int(self._random.integers(2**31)),
                seconds=self._search.seconds_left,
                warn=self._search.context.warn,
                elastic=not around.rank(choice).feasible,
            )[0]
        return around.plan_of(choice), around.rank(choice)

    def neighbourhood(
        self, space: PathSpace, upper: Floats, relaxed: Relaxation, *plans: Ints
    ) -> Neighbourhood:
        most = int(np.clip(2 * _RIVALS // len(space.sizes), 10, 40))
        reach = relaxed.reach if not self._small else np.inf
        listed = handy_shortlist(space, relaxed.prices, reach, most, _RIVALS)[0]
        return neighbourhood_of(space, upper, relaxed, listed, *plans)

    def annealed(
        self, around: Neighbourhood, relaxed: Relaxation, start: Ints, work: int, warmth: float = 1
    ) -> Ints:
        """The better of two runs, side by side."""
        if not len(around):
            return start
        annealing = Annealing(around, relaxed.excess)
        work = int(work * min(1, len(around) / 2000))
        with ThreadPoolExecutor(2) as pool:
            seeds = self._random.integers(2**31, size=2).tolist()
            runs = pool.map(
                lambda seed: annealing.run(start, work, seed, self._stop, warmth), seeds
            )
            return min(runs, key=around.rank)


def neighbourhood_of(
    space: PathSpace, upper: Floats, relaxed: Relaxation, listed: Shortlist, *plans: Ints
) -> Neighbourhood:
    items = [listed.item, relaxed.in_use[0], *(np.arange(len(plan)) for plan in plans)]
    candidates = Candidates.of(
        space, np.concatenate(items), stacked(listed.path, relaxed.in_use[1], *plans)
    )
    return Neighbourhood(space, upper, candidates, relaxed.prices)
