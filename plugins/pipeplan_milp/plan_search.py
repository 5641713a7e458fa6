"""The search: bound the cost, round the relaxation, then improve the plan by small MILPs.

Limits that are not linear (pressure) enter as rows made at the latest plan. Those rows only
guide the search: every plan is judged by the problem itself, and no bound rests on them.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product

import numpy as np

from pipeplan import Assessment, Bools, Floats, Ints, Optimizer, OptionProblem, Search
from pipeplan_milp.exhaustive_search import try_cheaper_plans
from pipeplan_milp.integer_programme import IntegerProgramme, bar_oversized_options
from pipeplan_milp.lp_relaxation import (
    Relaxation,
    mark_smallest,
    rough_prices,
    round_to_plan,
    solve_relaxation,
)
from pipeplan_milp.pressure_rows import PressureRows
from pipeplan_milp.project_ties import ProjectTies
from pipeplan_milp.shortlist_milp import solve_shortlist

_NEIGHBOURS = 300  # options in one small MILP
_SETTLING_ROUNDS = 2  # on the relaxation alone, until the rows stop shifting
_EXACT_OPTIONS = 2000  # up to so many, one MILP takes them all
_EXACT_NODES = 2000
_FEW_ITEMS = 30  # up to so many, every cheaper plan is tried


def optimize(problem: OptionProblem, search: Search, settings: Optimizer, rounds: int) -> None:
    search.context.progress("Pricing the usual plans")
    for plan in problem.starting_plans():
        search.offer(plan)
    if not search.should_stop or search.plan is None:
        PlanSearch(problem, search, settings).run(rounds)


class PlanSearch:
    def __init__(self, problem: OptionProblem, search: Search, settings: Optimizer) -> None:
        self.problem, self.search, self.seed = problem, search, settings.seed
        self.only_feasibility = settings.first_feasible
        self.runners_up: list[Ints] = []
        self.random = np.random.default_rng(settings.seed)
        self.ties = ProjectTies(problem.ties, problem.cost.shape)
        cost = bar_oversized_options(problem.cost, problem.rows, self.ties)
        # A unit of violation costs as much as the dearest plan, so none is worth buying.
        dearest_by_item = np.where(np.isfinite(cost), np.abs(cost), 0).max(axis=1)
        penalty = float(dearest_by_item.sum()) or 1.0
        self.exact = IntegerProgramme.of(cost, [problem.rows], penalty, self.ties)
        self.pressure_rows = PressureRows(problem, self.exact)
        self.item_count = len(cost)
        self.all_items = np.arange(self.item_count)

    def stop(self) -> bool:
        return self.search.should_stop

    def done(self) -> bool:
        return self.stop() or self.search.status == "optimal"

    def run(self, rounds: int) -> None:
        search, exact = self.search, self.exact
        search.context.progress("Bounding the cost")
        rough = exact.price(rough_prices(exact, self.stop))
        first = solve_relaxation(
            exact, rough.plan, self.most_promising(rough.regret, 1000), self.stop
        )
        if self.only_feasibility and not first.solvable:
            return
        self.note_prices(exact, first)
        search.prove(first.bound)
        plan = round_to_plan(first, self.stop)
        verdict = search.offer(plan)
        small = np.isfinite(exact.cost).sum() - self.item_count <= _EXACT_OPTIONS
        if small:
            plan = self.close_gap(first, plan, _EXACT_NODES)
            verdict = search.offer(plan)
        self.pressure_rows.learn(exact, plan, verdict)
        self.improve(first, plan, rounds)
        if not (small or self.done() or self.pressure_rows.needed) and search.status == "feasible":
            search.offer(self.close_gap(first, search.plan, 1))
        if not self.done() and self.item_count <= _FEW_ITEMS:
            search.context.progress("Trying every cheaper plan")
            try_cheaper_plans(self.problem, exact, first, search)

    def most_promising(self, score: Floats, number: int) -> Bools:
        """Each item's best option and about so many more. A leader's brings its followers'."""
        leads = self.ties.leader == self.all_items
        leader_scores = np.where(leads[:, None], score, np.inf)
        leaders = self.item_count - len(self.ties.followers)
        return mark_smallest(leader_scores, leaders + number * leaders // self.item_count)

    def note_prices(self, programme: IntegerProgramme, relaxation: Relaxation) -> None:
        # Where the rows cannot be kept, their prices are only the penalty's.
        prices = relaxation.duals / programme.row_scale if relaxation.solvable else np.zeros(0)
        self.search.prices = dict(zip(self.problem.rows.keys, prices, strict=False))

    def solve(
        self, programme: IntegerProgramme, nodes: int, start: Ints, options: Bools, seed: int
    ) -> tuple[Ints, float]:
        if self.stop():
            return start, -np.inf
        seconds = self.search.seconds_left
        return solve_shortlist(programme, start, options, nodes=nodes, seed=seed, seconds=seconds)

    def close_gap(self, first: Relaxation, plan: Ints, nodes: int) -> Ints:
        """One MILP over the options of least regret, which also raises the bound."""
        self.search.context.progress("Closing the gap")
        assessed = self.exact.assess(plan)
        gap = assessed.cost - first.bound if assessed.feasible else np.inf
        useful = first.regret <= gap
        most = _EXACT_OPTIONS // 2 if nodes == 1 else _EXACT_OPTIONS
        options = useful & self.most_promising(first.regret, most)
        if nodes > 1 and len(self.ties.followers):
            options = useful
        options = self.ties.closure(options, plan)
        plan, bound = self.solve(self.exact, nodes, plan, options, self.seed)
        options[self.ties.followers] = True  # the closure holds all that their leaders allow
        # A plan with any other option costs at least the first bound plus that option's regret.
        bound_of_others = first.bound + first.regret[~options].min(initial=np.inf)
        self.search.prove(min(bound, bound_of_others))
        return plan

    def improve(self, relaxation: Relaxation, plan: Ints, rounds: int) -> None:
        """With no feasible plan after its rounds, it goes on for as many again."""
        search, idle = self.search, 0
        settling = _SETTLING_ROUNDS if self.pressure_rows.needed else 0
        for turn in range(-settling, 2 * rounds):
            enough = turn >= rounds and search.status != "infeasible"
            if self.done() or enough or idle >= max(rounds // 2, 3):
                break
            search.context.progress("Improving the plan", min(max(turn, 0) / rounds, 1))
            programme = self.pressure_rows.programme_at(plan)
            if programme is not self.exact:
                start = self.most_promising(relaxation.regret, _NEIGHBOURS) | relaxation.support
                relaxation = solve_relaxation(programme, plan, start, self.stop)
                self.pressure_rows.note_prices(relaxation.duals)
                self.note_prices(programme, relaxation)
            if turn < 0:
                plan = relaxation.dominant_plan
                continue
            before, plan = search.best, self.step(programme, relaxation, plan)
            verdict = search.offer(plan)
            missed = self.pressure_rows.learn(programme, plan, verdict)
            if _improves_on(verdict, before):
                idle = 0
            elif not missed:
                idle += 1

    def step(self, programme: IntegerProgramme, relaxation: Relaxation, plan: Ints) -> Ints:
        """A better plan by these rows, from two small MILPs solved side by side.

        One starts from the latest plan, to mend it if it only just failed; one from the best.
        """
        known = [plan, self.search.plan, *self.runners_up]
        known = [each for each in known if np.isfinite(programme.cost_of(each))]
        if all(programme.violation(each) > 0 for each in known):
            known.append(round_to_plan(relaxation, self.stop))
        starts = [plan, min(known, key=programme.assess)]
        choices = [self.neighbours(programme, relaxation, start) for start in starts]
        for options, each in product(choices, known):
            options[self.all_items, each] = True
        seeds = self.random.integers(2**31 - 1, size=2).tolist()
        with ThreadPoolExecutor(2) as pool:
            found = pool.map(partial(self.solve, programme, 1), starts, choices, seeds)
            best, *self.runners_up = sorted((plan for plan, _ in found), key=programme.assess)
        return best

    def neighbours(self, programme: IntegerProgramme, relaxation: Relaxation, plan: Ints) -> Bools:
        """A random set of promising options."""
        regret, item_count = relaxation.regret, self.item_count
        # By item, down to `score`. An item's size is how much its project can shift the rows.
        charge_range = np.ptp(programme.row_charges(relaxation.duals), axis=1)
        size = np.bincount(self.ties.leader, charge_range, item_count) + programme.cost_unit
        # Small items have small regrets. Dividing by size now and then gives the big ones a turn.
        handicap = self.random.lognormal(0, 1, item_count) / size ** self.random.uniform()
        present_regret = regret[self.all_items, plan]
        handicap /= 1 + 30 * present_regret / size  # favours misplaced items
        score = (regret + 1e-9 * programme.cost_unit) * handicap[:, None]
        score[self.all_items, plan] = -1
        return self.most_promising(score, _NEIGHBOURS) | relaxation.support


def _improves_on(new: Assessment, old: Assessment | None) -> bool:
    if old is None or not old.feasible:
        return old is None or new.violation < 0.99 * old.violation
    return new.feasible and old.cost - new.cost > 1e-6 * abs(old.cost)
