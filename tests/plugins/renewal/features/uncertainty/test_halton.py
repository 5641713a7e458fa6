import pytest
from scipy.stats import qmc

from pipeplan_renewal.features.uncertainty.halton import halton_points


@pytest.mark.parametrize("seed", [0, 7, 2**40])
def test_the_points_are_scipys(seed):
    expected = qmc.Halton(4, seed=seed).random(700)
    assert halton_points(700, 4, seed) == pytest.approx(expected, abs=1e-14)
