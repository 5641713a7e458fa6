import pytest

import pipeplan
from design_support import QUICK, write_design


def test_resilience_counts_a_pumps_power_as_by_hand():
    model = (
        "[JUNCTIONS]\nA 0 0\nB 5 10\n[RESERVOIRS]\nR 10\n[PIPES]\nP A B 1000 100 100\n"
        "[PUMPS]\nU R A HEAD K\n[CURVES]\nK 10 30\n[OPTIONS]\nUNITS LPS\n"
    )
    result = pipeplan.run(write_design(model), QUICK)
    loss = 10.667 * 1000 * 0.01**1.852 / (100**1.852 * 0.15**4.871)
    spare = 10 + 30 - 5 - 20  # the source and the pump, less the ground and the least pressure
    assert result.pipes[0].diameter_mm == 150
    assert result.resilience == pytest.approx((spare - loss) / spare, abs=1e-3)


@pytest.mark.parametrize("optimizer", ["annealing", "split-pipe"])
def test_lifetime_energy_buys_a_larger_pipe(optimizer):
    model = (
        "[JUNCTIONS]\nA 0 20\n[RESERVOIRS]\nR 0\n[PIPES]\nP A R 1000 100 100\n[OPTIONS]\nUNITS "
        "LPS\n"
    )
    study = write_design(
        model, boosters={"P": {"cost_per_m_head": 10}}, optimizer={"name": optimizer}
    )
    energy = {"price_per_kwh": 0.2, "years": 20, "discount_rate": 0, "efficiency": 0.8}
    plain, result = pipeplan.run(study), pipeplan.run(study, {"energy": energy})
    head = 20 + 10.667 * 1000 * (0.02 / 100) ** 1.852 / 0.2**4.871
    assert [pipe.diameter_mm for pipe in result.pipes] == [200] > [plain.pipes[0].diameter_mm]
    assert result.cost_by_item["energy"] == pytest.approx(
        9.80665 * 0.02 * head / 0.8 * 8760 * 0.2 * 20, rel=1e-4
    )
