"""The engine's general forms, which no one study key shows whole."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import pipeplan
from pipeplan._studies.building import build_study
from pipeplan_milp import Milp
from pipeplan_renewal.model.limits import Limit, Term
from pipeplan_renewal.model.path_costs import path_costs_of
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.planning.problem import PlanningProblem
from support import write_study


def model_of(study):
    context = pipeplan.Context()
    return build_study(context.path(study), {}, context)[1].model


def test_the_papers_table_of_costs_is_what_the_recursion_gives():
    pipeplan.write_example("sixteen-pipes", ".")
    model = model_of("case5.toml")
    unlike_the_preset = replace(model.rules, wears_out=True)
    parts = model.lifetimes, model.choices, model.projects
    by_recursion = path_costs_of(model.costs, unlike_the_preset, *parts)
    pipe, option = np.nonzero(model.choices.first)
    paths = Paths.single(option, model.years)
    assert by_recursion.curves and not model.by_path.curves
    assert by_recursion.of(paths, pipe) == pytest.approx(model.by_path.of(paths, pipe), rel=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_a_weighted_sum_of_two_indicators_gives_the_plan_of_brute_force(seed):
    costs = {"model": "table", "file": "costs.csv", "damage_per_break": 4e5, "per_project": 5000}
    model = model_of(write_study(horizon={"start": 2030, "end": 2033}, costs=costs))
    random = np.random.default_rng(seed)
    weights = np.tril(random.uniform(-0.5 if seed % 2 else 0.1, 1, (2, 4, 4)))
    spend, km = model.indicators["spend"], model.indicators["renewed_km"]
    terms = Term(spend, weights[0]), Term(km, 1e5 * weights[1])
    most = random.uniform(3e4, 15e4, (1, 4))
    limit = Limit("targets.mixed.max", terms, model.whole_network, 1, most)

    def cost_if_kept(options):
        paths = Paths.single(np.array(options), 4)
        by_year = [model.by_year(each.name, model.outlook(paths)) for each in (spend, km)]
        kept = (weights[0] @ by_year[0] + 1e5 * weights[1] @ by_year[1] <= most).all()
        return model.cost(paths) if kept else np.inf

    least = min(map(cost_if_kept, itertools.product(range(5), repeat=4)))
    problem = PlanningProblem(model.with_targets(limit), None)
    search = pipeplan.Search(problem, pipeplan.Context(), Milp())
    Milp().optimize(problem, search)
    assert search.status == "optimal" and search.best.cost == pytest.approx(least)
    assert least > model.cost_by_first_work().min(axis=1).sum() + 1  # so the limit binds
