import pipeplan
from design_support import QUICK, write_design


def test_a_junction_that_no_size_serves_is_named():
    result = pipeplan.run(write_design(limits={"min_pressure_m": 33}), QUICK)
    assert (result.status, result.violations[0].place) == ("infeasible", "C")
    assert "Even with the largest sizes, junction C" in result.warnings[0]
