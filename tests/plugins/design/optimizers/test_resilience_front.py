import numpy as np
import pytest

import pipeplan


def test_the_front_rises_and_a_design_can_be_picked_from_it():
    front = {"name": "front", "effort_s": 2}
    result = pipeplan.run(
        pipeplan.write_example("two-loop", "."), {"optimizer": front, "limits.min_resilience": 0.5}
    )
    assert (np.diff([(point.cost, point.resilience) for point in result.front], axis=0) > 0).all()
    assert result.front[-1].resilience > 0.9
    picked = next(point for point in result.front if point.resilience >= 0.5)
    assert (result.cost, result.resilience) == pytest.approx((picked.cost, picked.resilience))
