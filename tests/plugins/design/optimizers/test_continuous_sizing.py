import numpy as np
import pytest

from pipeplan_design.optimizers.continuous_sizing import fit_prices


def test_prices_are_fitted():
    sizes = np.array([100.0, 200, 300, 500])
    assert fit_prices(sizes, 7 + 900 * (sizes / 1000) ** 1.5) == pytest.approx((7, 900, 1.5))
