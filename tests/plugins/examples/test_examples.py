import pytest

import pipeplan


def test_in_the_town_budget_and_pressure_bind_and_a_seed_gives_one_plan():
    study = pipeplan.write_example("town", ".")
    network = pipeplan.read_network("town.inp")
    assert 900 < len(network.pipes) < 1100
    assert network.pumps and network.tanks and all(node.position for node in network.nodes)
    result, again = (pipeplan.run(study, {"optimizer.rounds": 3}) for _ in range(2))
    assert result.status == "feasible"
    assert result.works == again.works
    assert not any(baseline.feasible for baseline in result.baselines)
    rich = pipeplan.run(study, {"money.budget": 1e9, "limits": {}})
    assert rich.cost < 0.99 * result.lower_bound
    assert 0 <= min(year.min_pressure_margin_m for year in result.years) < 0.2


def test_five_pipes_carry_ahns_flows():
    state = pipeplan.solve(pipeplan.read_network(pipeplan.write_example("five-pipes", ".")))
    assert state.flows_m3s * 1000 == pytest.approx([67.03, 132.97, 41.22, 108.78, 24.19], abs=0.01)
