"""EPANET's simulation of the clean model, against that of the file as it is."""

from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan_epanet import Epanet, period
from support import SHARED, RawEpanet, needs_shared, read_inp

# In gallons and feet, with every kind of thing that depends on the time.
TOWN = """\
[JUNCTIONS]
A 30 0
B 40 150 day
C 35 80
D 20 40
E 20 0
[RESERVOIRS]
R 100 tide
[TANKS]
T 170 8 1 20 30 0 shape
[PIPES]
P1 A B 3000 8 110
P2 B T 500 8 110
P3 B C 2000 6 100
P4 E D 900 4 100
P5 C D 4000 2 100
[PUMPS]
U R A HEAD lift SPEED 0.95
W R A HEAD lift
[VALVES]
V C E 6 PRV 50
[STATUS]
W CLOSED
[DEMANDS]
C 50 day
C 30 1
[CURVES]
lift 350 110
shape 0 0
shape 10 5000
shape 20 16000
[PATTERNS]
day 0.4 0.6 1.5 1.8 1.2 1.6 0.9
1 1 1.2 0.8
tide 1 1.05 0.97
[CONTROLS]
LINK U CLOSED IF NODE T ABOVE 15
LINK U 0.9 IF NODE T BELOW 9
LINK P5 CLOSED AT TIME 7:20
LINK P5 OPEN AT CLOCKTIME 11 PM
[RULES]
RULE evening
IF SYSTEM CLOCKTIME >= 4:30 PM
AND JUNCTION B PRESSURE ABOVE 20
THEN VALVE V SETTING IS 35
ELSE VALVE V SETTING IS 50
RULE assist
IF TANK T LEVEL BELOW 7.5
OR SYSTEM DEMAND > 520
THEN PUMP W STATUS IS OPEN
PRIORITY 2
RULE rest
IF LINK P2 FLOW > 220
AND TANK T FILLTIME < 8
THEN PUMP W STATUS IS CLOSED
[TIMES]
HYDRAULIC TIMESTEP 0:40
PATTERN TIMESTEP 3:00
PATTERN START 2:00
REPORT TIMESTEP 1:30
RULE TIMESTEP 0:05
START CLOCKTIME 5 AM
[OPTIONS]
UNITS GPM
DEMAND MULTIPLIER 1.1
"""


def simulated(network, hours):
    model = Epanet().open_period(network, hours * 3600)
    stretches = list(model.simulate())
    model.close()
    assert all(each.converged.all() for each in stretches)
    times_s = np.concatenate([each.times_s for each in stretches])
    return times_s, np.vstack([each.heads_m for each in stretches]), model.warnings


def test_every_step_is_that_of_the_untouched_file(monkeypatch):
    monkeypatch.setattr(period, "_VALUES_A_STRETCH", 100)
    times_s, heads_m, _ = simulated(read_inp(TOWN), 72)
    with RawEpanet("model.inp") as epanet:
        own_times_s, own_heads_m = epanet.day(72)
    assert times_s == pytest.approx(own_times_s, abs=2)
    assert heads_m == pytest.approx(own_heads_m, abs=0.003)
    for rule in ("RULE evening", "RULE assist", "RULE rest"):  # each of them matters
        Path("model.inp").write_text(TOWN.replace(rule, f"{rule}\nDISABLED"))
        without = simulated(pipeplan.read_network("model.inp"), 72)[1]
        assert abs(without.mean() - heads_m.mean()) > 0.003


def test_a_rule_that_cannot_be_followed_whole_does_not_act_and_is_reported():
    warnings = []
    broken = read_inp(TOWN.replace("JUNCTION B PRESSURE", "JUNCTION X PRESSURE"), warnings)
    assert not broken.rules[0].enabled and "[RULES] has 1 line" in warnings[0]
    assert not read_inp(TOWN.replace("FLOW > 220", "FLOW OVER 220"), warnings).rules[2].enabled
    assert "the relation 'OVER' is not known" in warnings[1]
    island = "[JUNCTIONS]\nX 0\nY 0\n[PIPES]\nXY X Y 100 4 100\n"
    said = simulated(read_inp(island + TOWN.replace("LINK P2 FLOW", "LINK XY FLOW")), 1)[2]
    assert "leaves out 1 rule (rest)" in said[0]


@needs_shared
@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "BWSN1", "C-Town", "L-Town", "vanZyl"])
def test_public_networks_have_epanets_own_extremes(name):
    path = SHARED / f"networks/{name}.inp"
    network = pipeplan.read_network(path)
    heads_m = simulated(network, 24)[1]
    with RawEpanet(path) as epanet:
        own = epanet.day()[1]
    fed = np.flatnonzero(~np.isnan(heads_m[:, : len(network.junctions)]).any(axis=0))
    assert len(fed) > 0.9 * len(network.junctions)
    assert heads_m.min(axis=0)[fed] == pytest.approx(own.min(axis=0)[fed], abs=0.005)
