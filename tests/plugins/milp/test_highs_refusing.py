from pathlib import Path

import highspy
import numpy as np
import pytest

import pipeplan
from pipeplan._kit.highs import Highs


def refuse(monkeypatch, call):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)


def test_a_row_that_highs_will_not_take_is_not_left_out_in_silence():
    solver = Highs()
    solver.addVars(1, np.zeros(1), np.ones(1))
    with pytest.raises(pipeplan.RunError, match=r"HiGHS refused the model \(in addRow\)"):
        solver.addRow(1, 1, 1, np.zeros(1, np.int32), np.array([1e16]))
    with pytest.raises(pipeplan.RunError, match="does not take the option time_limit = -1"):
        Highs(time_limit=-1.0)


@pytest.mark.parametrize("call", ["passModel", "setSolution", "run"])
def test_a_renewal_search_goes_on_without_highs_and_says_so(call, monkeypatch):
    study = Path(__file__).with_name("pinned_streets") / "a.toml"
    usual = pipeplan.run(study)
    refuse(monkeypatch, call)
    result = pipeplan.run(study)
    assert result.lower_bound - 0.01 <= usual.cost <= result.cost + 0.01
    (told,) = set(result.warnings) - set(usual.warnings)
    assert f"HiGHS refused the model (in {call})" in told


@pytest.mark.parametrize("call", ["addVars", "addRow", "changeColsCost", "changeColsBounds", "run"])
def test_no_design_comes_from_a_part_of_its_programme(call, monkeypatch):
    study = pipeplan.write_example("branched", ".")
    refuse(monkeypatch, call)
    with pytest.raises(pipeplan.RunError, match=f"in {call}"):
        pipeplan.run(study, {"optimizer.name": "split-pipe"})
