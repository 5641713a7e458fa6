import pipeplan
from design_support import PRICES, QUICK, write_design


def test_only_the_chosen_pipes_are_sized():
    result = pipeplan.run(write_design(size=["P3", "P2"], limits={"min_pressure_m": 19}), QUICK)
    assert [pipe.pipe for pipe in result.pipes] == ["P2", "P3"]
    assert result.cost == sum(pipe.length_m * PRICES[pipe.diameter_mm] for pipe in result.pipes)
