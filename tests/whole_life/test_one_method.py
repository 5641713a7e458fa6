"""Projects of one method, against brute force."""

import itertools
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan_milp import plan_search
from support import faults, write_study

YEARS, PER_M, PER_BREAK, FEE = 3, {"replace": 100, "reline": 60}, 24_000, 1500
RULES = [{}, {"whole": True}, {"min_length_m": 150}]
RELINE = {"applies_to": ["CI"], "effective_age": 0}
HEADER = "id,group,installed,length_m,material,diameter_mm\n"


class Town:
    """Four streets or fewer. Only cast iron can be relined."""

    def __init__(self, seed, pipes=11):
        random = np.random.default_rng(seed)
        self.street, self.length = random.integers(0, 4, pipes), random.integers(5, 160, pipes)
        self.laid = random.choice(np.arange(1911, 1970), pipes, replace=False)
        self.iron = random.random(pipes) < 0.55
        material = np.where(self.iron, "CI", "DI")
        rows = zip(range(pipes), self.street, self.laid, self.length, material, strict=True)
        self.text = HEADER + "".join("P{},S{},{},{},{},100\n".format(*row) for row in rows)
        self.budget = 22_000 + 6000 * (seed % 5)
        self.committed = {}
        if seed % 2:
            self.committed[1] = seed % YEARS, "reline" if self.iron[1] else "replace"

    def can(self, pipe, year, action):
        suits = action == "replace" or self.iron[pipe]
        settled = self.committed.get(pipe, (year, action))
        return suits and (pipe, year) != (0, 0) and settled == (year, action)

    def breaks_cost(self, pipe, year):
        t = np.arange(YEARS)
        age = np.where(t <= year, 2030 - self.laid[pipe] + t, t - year)
        return self.length[pipe] / 1000 * 0.06 * PER_BREAK * np.exp(0.04 * age) @ 1.04**-t

    def ways(self, pipes, least):
        """To dig one street: the year, the price and the whole cost."""
        must = {pipe for pipe in pipes if pipe in self.committed}
        if not must:
            yield 0, 0, sum(self.breaks_cost(pipe, YEARS) for pipe in pipes)
        for year in range(YEARS):
            able = {a: [p for p in pipes if self.can(p, year, a)] for a in PER_M}
            able = {action: these for action, these in able.items() if must <= set(these)}
            longest = max((self.length[these].sum() for these in able.values()), default=0)
            for action, these in able.items():
                for size in range(1, len(these) + 1):
                    for dug in itertools.combinations(these, size):
                        metres = self.length[list(dug)].sum()
                        is_all = size == len(these) and least > longest and metres >= longest / 2
                        if must <= set(dug) and (metres >= least or is_all):
                            price = metres * PER_M[action] + FEE
                            cost = sum(
                                self.breaks_cost(p, year if p in dug else YEARS) for p in pipes
                            )
                            yield year, price, cost + price * 1.04**-year

    def least_cost(self, rule):
        least, best = np.inf if "whole" in rule else rule.get("min_length_m", 0), {(0,) * YEARS: 0}
        for street in np.unique(self.street):
            ways = list(self.ways(np.flatnonzero(self.street == street).tolist(), least))
            after = {}
            for (spent, so_far), (year, price, cost) in itertools.product(best.items(), ways):
                key = tuple(amount + price * (t == year) for t, amount in enumerate(spent))
                if key[year] <= self.budget:
                    after[key] = min(after.get(key, np.inf), so_far + cost)
            best = after
        return min(best.values(), default=None)

    def study(self, rule, **sections):
        committed = {
            f"P{p}": {"year": 2030 + t, "action": a} for p, (t, a) in self.committed.items()
        }
        keys = {
            "horizon": {"start": 2030, "end": 2029 + YEARS},
            "money": {"currency": "EUR", "discount_rate": 0.04, "budget": self.budget},
            "breakage": {"model": "exponential", "rate_per_km": 0.06, "growth": 0.04},
            "interventions": {"replace": {}, "reline": RELINE},
            "projects": rule | {"one_method": True},
            "controls": {"barred": {"P0": [2030]}, "committed": committed},
        }
        return write_study({"pipes.csv": self.text}, **keys | sections)


def methods_in(result, until=9999):
    found = defaultdict(set)
    for work in result.works:
        if work["year"] <= until:
            found[work["project"]].add((work["year"], work["action"]))
    return max(map(len, found.values()))


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 30))]
)
def test_small_studies_agree_with_brute_force(rule, seed, monkeypatch):
    town, fee = Town(seed), {"costs.per_project": FEE}
    best, result = town.least_cost(rule), pipeplan.run(town.study(rule), fee)
    if best is None:
        assert result.status == "infeasible"
        return
    assert (result.status, result.cost) == ("optimal", pytest.approx(best))
    broken = {v.limit for each in result.baselines[1:] for v in each.violations}
    assert broken <= {"money.budget"}
    for name in ("_SMALL", "_MEDIUM", "_FEW_ITEMS"):  # the way that large studies take
        monkeypatch.setattr(plan_search, name, 0)
    large = pipeplan.run("study.toml", fee)
    assert large.status != "infeasible"
    assert large.lower_bound <= best * (1 + 1e-9) and best * (1 - 1e-9) <= large.cost


@pytest.mark.parametrize(
    "optimizer",
    [{"name": "milp"}, {"name": "economic-life"}, {"name": "genetic", "max_evaluations": 2000}],
    ids=lambda each: each["name"],
)
def test_every_optimizer_keeps_to_it_in_the_years_that_bind(optimizer):
    study = Town(1).study(
        {"min_length_m": 100, "years": 3},
        horizon={"start": 2030, "end": 2037, "whole_life": True},
        money={"currency": "EUR", "discount_rate": 0.04},
        interventions={
            "replace": {"life": 80, "larger_sizes_mm": [150], "max_steps_up": 1},
            "reline": RELINE | {"life": 30},
        },
        optimizer=optimizer,
    )
    result = pipeplan.run(study, {"costs.per_project": FEE})
    assert not result.violations and methods_in(result, until=2032) == 1


def high_street(**sections):
    rows = "P1,High St,1965,228,DI,100\nP2,High St,1965,2,CI,100\n"
    return write_study(
        {"pipes.csv": HEADER + rows},
        interventions={"replace": {}, "reline": RELINE},
        projects={"one_method": True, "min_length_m": 50},
        **sections,
    )


@pytest.mark.parametrize(
    ("works", "limit"),
    [("P1,2030,replace\nP2,2030,reline\n", "group"), ("P2,2030,reline\n", "projects")],
)
def test_a_scored_programme_may_neither_mix_methods_nor_reline_a_stub(works, limit):
    Path("works.csv").write_text("pipe,year,action\n" + works)
    assert [each.limit for each in pipeplan.score(high_street(), "works.csv").violations] == [limit]


def test_commitments_of_two_methods_in_one_street_are_refused():
    committed = {"P1": 2031, "P2": {"year": 2031, "action": "reline"}}
    assert "share no year and method" in faults(high_street(controls={"committed": committed}))[0]


def test_a_set_up_with_no_works_does_not_count_toward_a_floor():
    rows = "".join(f"P{n},S{n // 2},2020,100,PVC,100\n" for n in range(6))
    study = write_study({"pipes.csv": HEADER + rows}, horizon={"start": 2030, "end": 2030})
    keys = {"costs.per_project": 5000, "money.budget": 16_000, "money.spend_at_least": 0.6}
    result = pipeplan.run(study, keys)
    assert (result.status, result.years[0]["spend"]) == ("optimal", 15_000)
