"""`milp` on a third party's table of options, against brute force."""

import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array

import pipeplan
from pipeplan_milp import Milp, plan_search

NEEDS = np.array([0, 1, 2, 1])
LEADER = np.array([4, 4, -1, 5, -1, -1])


class Table(pipeplan.OptionProblem):
    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.cost = random.uniform(10, 100, (6, 4))
        self.cost[4:, 3] = self.cost[random.integers(4), random.integers(4)] = np.inf
        self.use = random.uniform(-1, 4, (2, 24))
        self.ties = pipeplan.Ties(LEADER, NEEDS)
        upper = random.uniform(1, 8, 2)
        self.rows = pipeplan.Rows(csr_array(self.use), upper, np.ones(2), np.arange(2), "ab")

    def assess(self, plan):
        over = self.use[:, np.arange(6) * 4 + plan].sum(axis=1) - self.rows.upper
        untied = (LEADER >= 0) & (NEEDS[plan] > 0) & (NEEDS[plan] != plan[LEADER])
        violation = np.maximum(over, 0).sum() + 100 * untied.sum()
        return pipeplan.Assessment(violation, self.cost[np.arange(6), plan].sum())

    def report(self, plan, evidence):
        raise AssertionError("no result is asked for")


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_brute_force(seed, exact, monkeypatch):
    if not exact:
        monkeypatch.setattr(plan_search, "_EXACT_MOVES", 2)
        monkeypatch.setattr(plan_search, "_FEW_ITEMS", 0)
    problem = Table(seed)
    verdicts = (problem.assess(np.array(plan)) for plan in itertools.product(range(4), repeat=6))
    best = min(each for each in verdicts if np.isfinite(each.cost))
    search = pipeplan.Search(problem, pipeplan.Context(publish=lambda event: None), Milp())
    Milp().optimize(problem, search)
    if not best.feasible:
        assert search.status == "infeasible"
        assert search.conflict is not None or not exact
    elif exact:
        assert (search.status, search.best.cost) == ("optimal", pytest.approx(best.cost))
    else:
        assert search.conflict is None
        assert search.proven_bound <= best.cost + 1e-7
