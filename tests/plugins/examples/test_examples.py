import pytest

import pipeplan


def test_the_towns_plan_could_be_defended_and_both_budget_and_pressure_bind():
    study = pipeplan.write_example("town", ".")
    network = pipeplan.read_network("town.inp")
    assert 900 < len(network.pipes) < 1100
    assert network.pumps and network.tanks and all(node.position for node in network.nodes)
    result = pipeplan.run(study, {"brief": True})
    assert result.status == "feasible"
    assert not any(baseline.feasible for baseline in result.baselines)
    rates = [year.indicators["renewal_rate"] for year in result.years]
    assert 0.7 <= sum(rates) / 50 <= 2
    assert all(sum(rates[decade : decade + 10]) > 1 for decade in range(0, 50, 10))
    assert result.years[0].budget_value > 0.05
    assert 0 <= min(year.min_pressure_margin_m for year in result.years) < 1
    minutes = [year.indicators["customer_minutes"] for year in result.years]
    assert minutes[-1] < minutes[0] / 2
    assert len({work.project for work in result.works if work.year == 2027}) < 20


def test_a_seed_gives_one_plan_for_the_town():
    study = pipeplan.write_example("town", ".")
    short = {"horizon.end": 2034, "brief": True, "optimizer.rounds": 3}
    result, again = (pipeplan.run(study, short) for _ in range(2))
    assert result.works and result.works == again.works


def test_five_pipes_carry_ahns_flows():
    state = pipeplan.solve(pipeplan.read_network(pipeplan.write_example("five-pipes", ".")))
    assert state.flows_m3s * 1000 == pytest.approx([67.03, 132.97, 41.22, 108.78, 24.19], abs=0.01)


@pytest.mark.slow
def test_a_tank_that_runs_dry_in_a_trial_plan_does_not_mislead_the_search():
    study = pipeplan.write_example("town", "town")
    result = pipeplan.run(study, {"money.budget": None, "targets": {}, "brief": True})
    assert result.status == "feasible" and result.cost < 1.01 * result.lower_bound
