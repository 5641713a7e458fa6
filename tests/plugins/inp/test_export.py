import re
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan_inp.writing.patching import patched
from support import NETWORK, WITH_NETWORK, RawEpanet, read_inp, shared_files, write_study


def exported(study, overrides=None, year=None):
    result = pipeplan.run(study, overrides, project="p.db")
    with pipeplan.open_project("p.db") as store:
        pipeplan.export(store, result.run, "out.inp", year=year)
    return result, Path("out.inp").read_text("utf-8")


@pytest.mark.parametrize("year", [2030, 2034, 2039])
def test_a_year_solved_under_its_stated_loading_has_the_plans_pressures(year):
    model = (
        "; mine\n"
        + NETWORK.replace("150 100", "150 100 ; the trunk")
        + "[PATTERNS]\n1 0.5 1.2 0.8\n"
    )
    limits = {"min_pressure_m": 5, "demand_factor": 0.9, "demand_growth": 0.02}
    study = write_study({"net.inp": model}, **WITH_NETWORK | {"limits": limits})
    result, text = exported(study, year=year)
    comment = " ".join(line.strip("; ") for line in text.splitlines() if line.startswith(";"))
    start, factor = re.search(
        r"(PATTERN START \S+) and (DEMAND MULTIPLIER [\d.]+\d)", comment
    ).groups()
    Path("out.inp").write_text(f"{text}[TIMES]\n{start}\n[OPTIONS]\n{factor}\n")
    with RawEpanet("out.inp") as raw:
        margin = min(np.array(raw.heads_m()[:3]) - [10, 14, 18]) - 5
    assert margin == pytest.approx(result.years[year - 2030].min_pressure_margin_m, abs=0.002)
    assert "; mine" in text and "; the trunk" in text


@pytest.mark.parametrize(
    "file",
    shared_files("inp-cases/[!r]*.inp")
    + shared_files("inp-cases/rule*")
    + shared_files("networks/*.inp"),
)
def test_every_model_opens_in_epanet_with_the_same_heads(file):
    if file.stat().st_size > 1e6:
        pytest.skip("it takes long, and holds nothing that the others do not")
    text = pipeplan.Context().read_text(pipeplan.File(file=str(file)))
    network = read_inp(text)
    variant = pipeplan.Variant(pipeplan.File(file="x"), network, [], None)
    mended = read_inp(patched(text, variant, "title", []))
    state, kept = pipeplan.solve(network), len(mended.junctions)
    with RawEpanet("model.inp") as raw:
        if any("usual test" in warning for warning in state.warnings):
            return
        heads = np.array(raw.heads_m()[:kept])
    known = np.isfinite(state.heads_m[:kept])
    assert heads[known] == pytest.approx(state.heads_m[:kept][known], abs=0.02)


def test_a_split_design_with_a_booster_and_fixed_friction_keeps_its_pressures():
    result, _ = exported(pipeplan.write_example("branched", "."))
    with RawEpanet("out.inp") as raw:
        pressures = np.array(raw.heads_m()) - raw.call("getnodevalues", 0)
    for row in result.junctions:
        assert pressures[int(row.junction) - 1] == pytest.approx(row.pressure_m, abs=0.005)
