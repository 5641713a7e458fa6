from pathlib import Path

import pytest

import pipeplan


def test_kims_branched_design():
    result = pipeplan.run(pipeplan.write_example("branched", "."))
    assert (result.status, result.cost) == ("optimal", pytest.approx(449_213_214, rel=1e-5))
    assert result.boosters[0].head_m == pytest.approx(64.12, abs=0.005)
    split = [(p.pipe, p.diameter_mm, round(p.length_m)) for p in result.pipes if p.length_m < 999]
    assert split == [("2-3", 200, 90), ("2-3", 250, 910), ("4-7", 250, 672), ("4-7", 300, 328)]
    whole, smooth = (
        pipeplan.run("study.toml", {"optimizer.name": name}) for name in ("annealing", "nlp")
    )
    assert (whole.status, len(whole.pipes)) == ("optimal", 7)
    assert result.cost < whole.cost <= smooth.cost < 1.02 * result.cost


@pytest.mark.parametrize("optimizer", ["split-pipe", "annealing"])
def test_a_prohibitive_price_changes_nothing(optimizer):
    study, overrides = pipeplan.write_example("branched", "."), {"optimizer.name": optimizer}
    before = pipeplan.run(study, overrides)
    Path("catalogue.csv").write_text(Path("catalogue.csv").read_text() + "500,1e13\n")
    after = pipeplan.run(study, overrides)
    assert (after.status, after.cost) == ("optimal", pytest.approx(before.cost))
