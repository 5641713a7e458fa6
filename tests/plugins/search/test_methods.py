import pytest

import pipeplan
from reference import random_study

METHODS = ["genetic", "harmony", "mhs", "rehs"]


@pytest.mark.parametrize("name", METHODS)
def test_each_designs_two_loop_and_a_seed_gives_one_design(name):
    study = pipeplan.write_example("two-loop", ".")
    result, brief, again = (
        pipeplan.run(study, {"optimizer": {"name": name, "max_evaluations": most}})
        for most in (60_000, 2000, 2000)
    )
    assert result.status == "feasible" and result.cost <= 455_000
    assert brief.pipes == again.pipes


def test_genetic_reaches_the_papers_cost():
    assert (
        pipeplan.run(pipeplan.write_example("two-loop", "."), {"optimizer.name": "genetic"}).cost
        <= 420_000
    )


@pytest.mark.parametrize(
    ("case", "optimum", "within"),
    [
        ("case1", 2_892_892_014, 1.001),
        pytest.param("case1-budget", 2_891_314_220, 1.01, marks=pytest.mark.slow),
    ],
)
def test_rehs_comes_near_the_exact_optimum(case, optimum, within):
    pipeplan.write_example("sixteen-pipes", ".")
    result = pipeplan.run(f"{case}.toml", {"optimizer.name": "rehs"})
    assert result.status == "feasible"
    assert optimum - 1 <= result.cost <= optimum * within


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    ("network", "controls"), [(True, []), (False, ["projects", "target"])], ids=str
)
def test_each_finds_the_optimum_of_a_small_renewal_study(name, network, controls):
    optimum = random_study(4, network, controls).optimum()
    result = pipeplan.run("study.toml", {"optimizer": {"name": name, "max_evaluations": 3000}})
    assert result.cost == pytest.approx(optimum)
