"""Our day beside EPANET's on the original text, and on our export of it, in every unit."""

import os
from pathlib import Path

import numpy as np
import pytest

from pipeplan import File, Loading, Variant
from pipeplan_epanet import Epanet
from pipeplan_inp.writing.patching import patched
from plugins.epanet.random_models import FLOWS, random_model
from support import RawEpanet, read_inp

SEEDS = int(os.environ.get("EXAMPLES", "21")) // 3


def epanets_day(text):
    Path("raw.inp").write_text(text)
    with RawEpanet("raw.inp") as epanet:
        return epanet.day()


def our_day(network, **changes):
    model = Epanet().open_period(network, 24 * 3600)
    (steps,) = model.simulate(**changes)
    model.close()
    assert not model.warnings
    return steps


def assert_same_extremes(steps, epanets_heads_m):
    # Where a part is cut off, EPANET's heads run away and we give none.
    fed = ~np.isnan(steps.heads_m).any(axis=0)
    assert (np.abs(epanets_heads_m[:, ~fed]) > 500).any(axis=0).all()
    for extreme in (np.min, np.max):
        ours, its = extreme(steps.heads_m, axis=0), extreme(epanets_heads_m, axis=0)
        assert ours[fed] == pytest.approx(its[fed], abs=0.01)


def exported(text, network, growth):
    variant = Variant(File(file="model.inp"), network, [], Loading(0, growth), 24 * 3600, growth)
    return patched(text, variant, "A test", [])


@pytest.mark.parametrize("flow", FLOWS)
def test_a_day_is_epanets_on_the_original_text_and_so_is_the_export(flow):
    for seed in range(SEEDS):
        text = random_model(flow, seed)
        network, (times_s, heads_m) = read_inp(text), epanets_day(text)
        assert_same_extremes(our_day(network), heads_m)
        again = epanets_day(exported(text, network, 1))
        assert (again[0] == times_s).all() and again[1] == pytest.approx(heads_m, abs=1e-6)


@pytest.mark.parametrize("flow", FLOWS)
def test_a_day_of_grown_demand_is_epanets_on_the_export(flow):
    for seed in range(SEEDS):
        text = random_model(flow, seed)
        network = read_inp(text)
        multiplier = f"DEMAND MULTIPLIER {network.options.demand_multiplier * 1.1}\n"
        heads_m = epanets_day(exported(text, network, 1.1) + "[OPTIONS]\n" + multiplier)[1]
        assert_same_extremes(our_day(network, demand_factor=1.1), heads_m)
