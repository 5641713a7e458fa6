"""The method: bound the cost, round the relaxation, then improve the plan by small MILPs.

Limits that are not linear (pressure) enter as rows made at the latest plan. Those rows only
guide the search: every plan is judged by the problem itself, and no bound rests on them.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Assessment, Bools, Floats, Ints, OptionProblem, Search
from pipeplan_milp.enumeration import try_cheaper_plans
from pipeplan_milp.guide import Guide
from pipeplan_milp.integer import best_among
from pipeplan_milp.programme import Programme, without_misfits
from pipeplan_milp.relaxation import Relaxation, least, relax, rough_prices, rounded
from pipeplan_milp.teams import Teams

if TYPE_CHECKING:
    from pipeplan_milp import Milp

_NEIGHBOURS = 300  # options in one small MILP
_SETTLING_ROUNDS = 2  # on the relaxation alone, until the rows stop shifting
_EXACT_OPTIONS = 2000
_EXACT_NODES = 2000
_FEW_ITEMS = 30


def optimize(problem: OptionProblem, search: Search, settings: "Milp") -> None:
    search.context.progress("Pricing the usual plans")
    for plan in problem.starting_plans():
        search.offer(plan)
    if not search.should_stop or search.plan is None:
        _Method(problem, search, settings).run(settings.rounds)


class _Method:
    def __init__(self, problem: OptionProblem, search: Search, settings: "Milp") -> None:
        self.problem, self.search, self.seed = problem, search, settings.seed
        self.only_feasibility = settings.first_feasible
        self.runner_up: list[Ints] = []
        self.random = np.random.default_rng(settings.seed)
        self.teams = Teams(problem.ties, problem.cost.shape)
        cost = without_misfits(problem.cost, problem.rows, self.teams)
        # A unit of violation costs as much as the dearest plan, so none is worth buying.
        penalty = float(np.where(np.isfinite(cost), np.abs(cost), 0).max(axis=1).sum()) or 1.0
        self.exact = Programme.of(cost, [problem.rows], penalty, self.teams)
        self.guide = Guide(problem, self.exact)
        self.items = len(cost)
        self.every = np.arange(self.items)

    def stop(self) -> bool:
        return self.search.should_stop

    def done(self) -> bool:
        return self.stop() or self.search.status == "optimal"

    def run(self, rounds: int) -> None:
        search, exact = self.search, self.exact
        search.context.progress("Bounding the cost")
        rough = exact.price(rough_prices(exact, self.stop))
        first = relax(exact, rough.plan, self.likeliest(rough.regret, 1000), self.stop)
        if self.only_feasibility and not first.solvable:
            return
        self.note_prices(exact, first)
        search.prove(first.bound)
        plan = rounded(first, self.stop)
        verdict = search.offer(plan)
        small = np.isfinite(exact.cost).sum() - self.items <= _EXACT_OPTIONS
        if small:
            plan = self.close_gap(first, plan, _EXACT_NODES)
            verdict = search.offer(plan)
        self.guide.learn(exact, plan, verdict)
        self.improve(first, plan, rounds)
        if not (small or self.done() or self.guide.needed) and search.status == "feasible":
            search.offer(self.close_gap(first, search.plan, 1))
        if not self.done() and self.items <= _FEW_ITEMS:
            search.context.progress("Trying every cheaper plan")
            try_cheaper_plans(self.problem, exact, first, search)

    def likeliest(self, score: Floats, number: int) -> Bools:
        """Each item's best option and about so many more. A leader's brings its followers'."""
        heads = np.where((self.teams.head == self.every)[:, None], score, np.inf)
        count = self.items - len(self.teams.followers)
        return least(heads, count + number * count // self.items)

    def note_prices(self, programme: Programme, relaxation: Relaxation) -> None:
        # Where the rows cannot be kept, their prices are only the penalty's.
        prices = relaxation.duals / programme.size if relaxation.solvable else np.zeros(0)
        self.search.prices = dict(zip(self.problem.rows.keys, prices, strict=False))

    def solve(
        self, programme: Programme, nodes: int, start: Ints, options: Bools, seed: int
    ) -> tuple[Ints, float]:
        if self.stop():
            return start, -np.inf
        seconds = self.search.seconds_left
        return best_among(programme, start, options, nodes=nodes, seed=seed, seconds=seconds)

    def close_gap(self, first: Relaxation, plan: Ints, nodes: int) -> Ints:
        """One MILP over the options of least regret, which also raises the bound."""
        self.search.context.progress("Closing the gap")
        rank = self.exact.rank(plan)
        useful = first.regret <= (rank.cost - first.bound if rank.feasible else np.inf)
        options = useful & self.likeliest(first.regret, _EXACT_OPTIONS // (1 + (nodes == 1)))
        if nodes > 1 and len(self.teams.followers):
            options = useful
        options = self.teams.closure(options, plan)
        plan, bound = self.solve(self.exact, nodes, plan, options, self.seed)
        options[self.teams.followers] = True  # the closure holds all that their leaders allow
        # A plan with any other option costs at least the first bound plus that option's regret.
        self.search.prove(min(bound, first.bound + first.regret[~options].min(initial=np.inf)))
        return plan

    def improve(self, relaxation: Relaxation, plan: Ints, rounds: int) -> None:
        """With no feasible plan after its rounds, it goes on for as many again."""
        search, idle = self.search, 0
        for turn in range(-_SETTLING_ROUNDS * self.guide.needed, 2 * rounds):
            enough = turn >= rounds and search.status != "infeasible"
            if self.done() or enough or idle >= max(rounds // 2, 3):
                break
            search.context.progress("Improving the plan", min(max(turn, 0) / rounds, 1))
            programme = self.guide.programme_at(plan)
            if programme is not self.exact:
                start = self.likeliest(relaxation.regret, _NEIGHBOURS) | relaxation.support
                relaxation = relax(programme, plan, start, self.stop)
                self.guide.note_prices(relaxation.duals)
                self.note_prices(programme, relaxation)
            if turn < 0:
                plan = relaxation.leading
                continue
            before, plan = search.best, self.step(programme, relaxation, plan)
            verdict = search.offer(plan)
            missed = self.guide.learn(programme, plan, verdict)
            idle = 0 if _gains(verdict, before) else idle + (not missed)

    def step(self, programme: Programme, relaxation: Relaxation, plan: Ints) -> Ints:
        """A better plan by these rows, from two small MILPs solved side by side.

        One starts from the latest plan, to mend it if it only just failed; one from the best.
        """
        known = [plan, self.search.plan, *self.runner_up]
        known = [each for each in known if np.isfinite(programme.total(each))]
        if all(programme.violation(each) > 0 for each in known):
            known.append(rounded(relaxation, self.stop))
        starts = [plan, min(known, key=programme.rank)]
        choices = [self.neighbours(programme, relaxation, start) for start in starts]
        for options, each in product(choices, known):
            options[self.every, each] = True
        seeds = self.random.integers(2**31 - 1, size=2).tolist()
        with ThreadPoolExecutor(2) as pool:
            found = pool.map(partial(self.solve, programme, 1), starts, choices, seeds)
            best, *self.runner_up = sorted((plan for plan, _ in found), key=programme.rank)
        return best

    def neighbours(self, programme: Programme, relaxation: Relaxation, plan: Ints) -> Bools:
        """A random set of promising options."""
        load = (programme.matrix.T @ relaxation.duals).reshape(programme.cost.shape)
        size = np.bincount(self.teams.head, np.ptp(load, axis=1), self.items) + programme.unit
        # Small items have small regrets. Dividing by size now and then gives the big ones a turn.
        handicap = self.random.lognormal(0, 1, self.items) / size ** self.random.uniform()
        handicap /= 1 + 30 * relaxation.regret[self.every, plan] / size  # favours misplaced items
        score = (relaxation.regret + 1e-9 * programme.unit) * handicap[:, None]
        score[self.every, plan] = -1
        return self.likeliest(score, _NEIGHBOURS) | relaxation.support


def _gains(new: Assessment, old: Assessment | None) -> bool:
    if old is None or not old.feasible:
        return old is None or new.violation < 0.99 * old.violation
    return new.feasible and old.cost - new.cost > 1e-6 * abs(old.cost)
