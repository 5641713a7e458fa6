"""The method: bound the cost, anneal a plan from the bound's prices, then close the gap."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pipeplan import (
    Assessment,
    Floats,
    Ints,
    OptionProblem,
    PathProblem,
    PathSpace,
    Search,
)
from pipeplan_milp.bound.relaxation import RIVALS, Relaxation, relax
from pipeplan_milp.exhaustive_search import try_cheaper_plans
from pipeplan_milp.option_space import OptionSpace
from pipeplan_milp.plan_making import NEAR_MOVES, WORK, PlanMaker, neighbourhood_of
from pipeplan_milp.shortlist_milp import best_choice
from pipeplan_milp.steering import Steering

_SETTLING_ROUNDS = 2  # until the approximate rows stop shifting
_SMALL, _MEDIUM = 100, 1000  # items
_EXACT_MOVES, _EXACT_NODES = 2000, 2000
_FEW_ITEMS = 30
_WIDE_GAP = 0.01
_IDLE_WALKS = 3
_QUICK_RIVALS = 5  # for each item, where no plan will be made from them


@dataclass(frozen=True)
class Effort:
    seed: int
    rounds: int
    gap: float
    first_feasible: bool


class PlanSearch:
    def __init__(self, problem: OptionProblem, search: Search, effort: Effort) -> None:
        self._problem, self._search, self._effort = problem, search, effort
        self._paths = problem if isinstance(problem, PathProblem) else None

    def run(self) -> None:
        search, effort = self._search, self._effort
        if not search.only_bound:
            search.context.progress("Pricing the usual plans")
            if plans := list(self._starting_plans()):
                self._offer(min(plans, key=lambda plan: self._problem.assess(self._as_given(plan))))
            if self._stop() and search.plan is not None:
                return
        search.context.progress("Bounding the cost")
        self._space = space = self._paths.space if self._paths else OptionSpace(self._problem)
        known = self._paths.starting_prices() if self._paths else {}
        hasty = effort.first_feasible or (search.only_bound and not search.wants_shares)
        self._first = first = relax(
            space,
            space.upper,
            self._stop,
            start=_prices_for(space, known),
            until_impossible=hasty,
            accuracy=min(max(effort.gap / 10, 1e-7), 1e-3) if len(space.sizes) > _SMALL else 1e-6,
            rivals=min(_QUICK_RIVALS * len(space.sizes), RIVALS) if search.wants_shares else RIVALS,
        )
        self._note_prices(space, first)
        if search.wants_shares:
            search.shares = first.shares
        if space.conflict or first.impossible:
            search.prove_infeasible(space.conflict or _conflict(space, first), all_paths=True)
            search.context.progress("No plan can keep the limits; finding the nearest")
        else:
            search.prove(first.bound, all_paths=True)
        if search.only_bound or (search.conflict is not None and effort.first_feasible):
            return
        self._find_plan()
        if not self._proven() and len(space.sizes) <= _FEW_ITEMS:
            search.context.progress("Trying every cheaper plan")
            self._prove(
                try_cheaper_plans(space, first.prices, self._is_feasible, self._offer, search)
            )

    def _find_plan(self) -> None:
        space, first, search = self._space, self._first, self._search
        search.context.progress("Making a plan", 0.0)
        small = len(space.sizes) <= _SMALL
        self._maker = PlanMaker(search, self._effort.seed, self._effort.gap, small)
        around = self._maker.neighbourhood(space, space.upper, first)
        for work in (WORK // 32, WORK // 2):  # where the pipes are many and small, little will do
            choice = self._maker.annealed(around, first, around.least_regret(), work)
            violation, cost = around.rank(choice).violation, around.rank(choice).cost
            if not violation and cost - first.bound <= self._effort.gap / 5 * abs(cost):
                break
        plan, expected = around.plan_of(choice), around.rank(choice)
        if small:
            plan, expected = self._closed_gap(plan, expected, _EXACT_MOVES, _EXACT_NODES)
        steered, idle = _worse_than(self._offer(plan), expected), 0
        for turn in range(self._effort.rounds):
            if steered or self._near_enough() or idle == 2 or search.conflict is not None:
                break
            search.context.progress("Improving the plan", turn / self._effort.rounds)
            before = around.rank(choice)
            choice = self._maker.improved(around, first, choice, turn + 1)
            idle = 0 if self._gains(around.rank(choice), before) else idle + 1
            if around.rank(choice) < expected:
                plan, expected = around.plan_of(choice), around.rank(choice)
                steered = _worse_than(self._offer(plan), expected)
        if steered:
            # With no hope, one round is enough to keep what can be kept.
            hopeless = search.status == "infeasible" and bool(
                self._paths and self._paths.is_hopeless(plan)
            )
            if search.conflict is None and not (hopeless and self._effort.first_feasible):
                self._steer(plan, 1 if hopeless else 2 * self._effort.rounds)
            return
        if not (small or self._proven()) and len(space.sizes) <= _MEDIUM:
            near = self._near_enough()
            moves = NEAR_MOVES if near else _EXACT_MOVES // 2
            plan, expected = self._closed_gap(plan, expected, moves, 1, only_whole=near)
            self._offer(plan)
        self._widen(plan, expected)

    def _widen(self, plan: Ints, expected: Assessment) -> None:
        """While the gap is wide, it looks among paths that the best prices do not suggest."""
        search, idle = self._search, 0
        if search.best and search.best.feasible and search.best < expected:
            plan, expected = search.plan.reshape(len(plan), -1), search.best
        # One who only asks whether there is a plan asks many times, and can try more money.
        patience = _IDLE_WALKS * (3 if len(plan) <= _FEW_ITEMS else 1)
        patience = 1 if self._effort.first_feasible else min(patience, self._effort.rounds)
        while idle < patience and self._is_wide():
            search.context.progress("Looking further, as the gap is wide")
            found, verdict = self._maker.widened(self._space, self._first, plan)
            idle = 0 if self._gains(verdict, expected) else idle + 1
            if verdict < expected:
                plan, expected = found, verdict
                if _worse_than(self._offer(plan), expected):
                    self._steer(plan, self._effort.rounds)
                    return

    def _is_wide(self) -> bool:
        best, bound = self._search.best, self._search.lower_bound
        if self._proven() or best is None:
            return False
        wide = max(_WIDE_GAP, self._effort.gap)
        return bound is None or best.cost - bound > wide * abs(best.cost - best.charge)

    def _steer(self, plan: Ints, most_rounds: int) -> None:
        """It goes on past the usual rounds only while it has no feasible plan."""
        search, rounds, idle, held = self._search, self._effort.rounds, 0, 0
        steering = Steering(self._space, self._space_around)
        relaxed = self._first
        known = dict(zip(self._space.keys, relaxed.prices, strict=True))
        for turn in range(most_rounds):
            search.context.progress("Holding the other limits", min(turn / rounds, 1))
            space, upper = steering.space_at(plan)
            start, accuracy = _prices_for(space, known), max(self._effort.gap / 5, 1e-6)
            relaxed = relax(
                space, upper, self._stop, start=start, in_use=relaxed.in_use, accuracy=accuracy
            )
            if relaxed.solvable:  # otherwise they are the penalty's, and a bad start
                known = dict(zip(space.keys, relaxed.prices, strict=True))
            steering.note_prices(relaxed.prices)
            self._note_prices(space, relaxed)
            around = self._maker.neighbourhood(space, upper, relaxed, plan)
            if turn < _SETTLING_ROUNDS:
                choice = self._maker.annealed(around, relaxed, around.choice_of(plan), WORK)
            else:
                choice = self._maker.improved(
                    around, relaxed, around.choice_of(plan), 0 if steering.misses else held
                )
            before, plan = search.best, around.plan_of(choice)
            verdict = self._offer(plan)
            missed = _worse_than(verdict, around.rank(choice))
            steering.misses = (steering.misses + 1) * (missed and turn >= _SETTLING_ROUNDS - 1)
            held += verdict.feasible
            if before is None or self._gains(verdict, before):
                idle = 0
            else:
                idle += not (missed and relaxed.solvable)
            if search.status == "infeasible" or search.best is None:
                if idle >= 3 or self._stop():
                    break
                continue
            # These rows give no bound, but they do show how much more there may be to gain.
            to_gain = (search.best.cost - relaxed.bound) / max(abs(search.best.cost), 1e-9)
            patience = np.searchsorted(self._effort.gap * np.array([2, 4]), to_gain)
            trusted = relaxed.solvable and to_gain > -self._effort.gap
            if self._near_enough() or turn >= rounds or idle >= (patience if trusted else 2):
                break

    def _closed_gap(
        self, plan: Ints, verdict: Assessment, moves: int, nodes: int, *, only_whole: bool = False
    ) -> tuple[Ints, Assessment]:
        """One MILP over about so many paths of least regret. It also raises the bound."""
        space, first, search = self._space, self._first, self._search
        least = space.shortlist(first.prices, within=1e-9).bound if space.quotas else first.bound
        gap = max(verdict.cost - least, 1e-9) if verdict.feasible else np.inf
        most = int(np.clip(4 * moves // len(space.sizes), 8, moves))
        listed = space.shortlist(first.prices, most=most, within=gap)
        if len(listed.item) > len(space.sizes) + moves:
            if only_whole:
                return plan, verdict
            cut = np.partition(listed.regret, len(space.sizes) + moves)[len(space.sizes) + moves]
            listed = space.shortlist(first.prices, most=most, within=max(cut * (1 - 1e-9), 1e-12))
        around = neighbourhood_of(space, space.upper, first, listed, plan)
        if self._stop() or len(around) > 3 * moves:
            return plan, verdict
        search.context.progress("Closing the gap")
        choice, seed, warn = around.choice_of(plan), self._effort.seed, search.context.warn
        if not first.impossible:
            choice, bound = best_choice(
                around, choice, nodes=nodes, seed=seed, seconds=search.seconds_left, warn=warn
            )
            # A plan with any path that is not listed costs at least the bound plus its regret.
            self._prove(min(bound, listed.bound + listed.least_left_out))
        if not around.rank(choice).feasible and not self._effort.first_feasible:
            choice = best_choice(
                around,
                choice,
                nodes=min(nodes, 50),
                seed=seed,
                seconds=search.seconds_left,
                warn=warn,
                elastic=True,
            )[0]
        return around.plan_of(choice), around.rank(choice)

    def _starting_plans(self) -> Iterator[Ints]:
        if self._paths:
            return self._paths.starting_paths()
        return (plan[:, None] for plan in self._problem.starting_plans())

    def _as_given(self, plan: Ints) -> Ints:
        """In the form that the problem takes."""
        return plan if self._paths else plan[:, 0]

    def _offer(self, plan: Ints) -> Assessment:
        return self._search.offer(self._as_given(plan))

    def _is_feasible(self, plan: Ints) -> bool:
        return self._problem.is_feasible(self._as_given(plan))

    def _space_around(
        self, plan: Ints, keep: Sequence[Hashable], cautious: bool
    ) -> PathSpace | None:
        if self._paths:
            return self._paths.space_around(plan, keep, cautious)
        rows = self._problem.linearise(plan[:, 0], keep, cautious)
        return OptionSpace(self._problem, rows) if rows else None

    def _prove(self, bound: float) -> None:
        if bound < np.inf:
            self._search.prove(bound, all_paths=True)
        elif self._search.conflict is None:
            self._search.prove_infeasible(all_paths=True)

    def _note_prices(self, space: PathSpace, relaxed: Relaxation) -> None:
        # Where the rows cannot be kept, their prices are only the penalty's.
        prices = relaxed.prices.tolist() if relaxed.solvable else []
        self._search.prices = dict(zip(self._space.keys, prices, strict=False))

    def _stop(self) -> bool:
        return self._search.should_stop

    def _proven(self) -> bool:
        return self._stop() or self._search.status == "optimal" or self._search.conflict is not None

    def _near_enough(self) -> bool:
        best, bound = self._search.best, self._search.lower_bound
        within_gap = (
            best
            and bound is not None
            and best.cost - bound <= self._effort.gap * abs(best.cost - best.charge)
        )
        return self._stop() or bool(within_gap)

    def _gains(self, new: Assessment, old: Assessment) -> bool:
        """Whether it is better by enough to go on for."""
        if not old.feasible:
            return new.violation < 0.99 * old.violation
        return new.feasible and old.cost - new.cost > self._effort.gap / 10 * abs(old.cost)


def _prices_for(space: PathSpace, known: Mapping[Hashable, float]) -> Floats | None:
    return np.array([known.get(key, 0.0) for key in space.keys]) if known else None


def _worse_than(verdict: Assessment, by_rows: Assessment) -> bool:
    """Whether a plan breaks limits that the rows do not see."""
    return verdict.violation > by_rows.violation * 1.05


def _conflict(space: PathSpace, relaxed: Relaxation) -> list[Hashable]:
    """The rows that the proof leans on."""
    weight = relaxed.prices * np.maximum(np.abs(space.upper), 100 / space.weight)
    return [space.keys[row] for row in np.flatnonzero(weight > 1e-3 * weight.max()).tolist()]
