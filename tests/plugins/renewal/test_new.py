from pathlib import Path

import pytest

import pipeplan
from support import NETWORK, PIPES

GIS = "OBJECTID;Asset Ref;Date_Installed;Pipe Material;DIA;Shape__Length\n" + "".join(
    f"{row};{line.replace(',', ';')}\n" for row, line in enumerate(PIPES.split()[1:])
)


@pytest.mark.parametrize("given", [("network",), ("pipes",), ("network", "pipes")])
def test_a_study_from_the_users_files_runs_as_it_is(given):
    files = {"network": Path("my model.inp"), "pipes": Path("régister.csv")}
    files["network"].write_text(NETWORK.replace("R 50", "R 90"))
    files["pipes"].write_text(GIS)
    study, notes = pipeplan.new_study("renewal", "out", **{name: files[name] for name in given})
    for file in files.values():
        file.unlink()
    result = pipeplan.run(study)
    assert len(result.years) == 30
    assert (result.years[0].min_pressure_margin_m is not None) == ("network" in given)
    assert ('id = "Asset Ref"' in study.read_text("utf-8")) == ("pipes" in given)
    assert any("placeholders" in note for note in notes)


def test_the_sample_study_checks_out_and_is_never_overwritten():
    study, _ = pipeplan.new_study("renewal", "out")
    assert ["is a draft" in each for each in pipeplan.check(study).warnings] == [True]
    assert pipeplan.check(study, {"draft": False}).warnings == ()
    study.write_text("mine")
    with pytest.raises(pipeplan.InputError, match=r"already has study\.toml"):
        pipeplan.new_study("renewal", "out")
    assert study.read_text() == "mine"
