import numpy as np
import pytest

from pipeplan_renewal.model.curves import BY_YEAR, Curve, Effect
from pipeplan_renewal.model.paths import Paths, Works
from support import PIPES, faults, write_study


@pytest.mark.parametrize("lag", [0, 1])
def test_the_last_year_alone_is_as_among_all_years(lag):
    random, pipes, years = np.random.default_rng(lag), 300, 6
    old, lined, new = random.random((3, pipes, years))
    curve = Curve(old, [Effect(new), Effect(lined, BY_YEAR, lasts=2)], lag)
    pipe, year = np.nonzero(random.random((pipes, years)) < 0.2)
    is_first = np.diff(pipe, prepend=-1) > 0
    paths = Paths.of(Works(pipe, is_first * (pipe % 2), year), pipes, years)
    assert curve.in_last_year(paths).tolist() == curve.under(paths)[:, -1].tolist()


def test_a_whole_life_study_too_large_to_hold_is_refused():
    rows = "".join(f"Q{number},1960,CI,100,50\n" for number in range(60_000))
    horizon = {"start": 2030, "end": 2039, "whole_life": True, "costed_years": 500}
    (fault,) = faults(write_study({"pipes.csv": PIPES + rows}, horizon=horizon))
    assert "60,004,000 options" in fault and "Lower horizon.costed_years" in fault
