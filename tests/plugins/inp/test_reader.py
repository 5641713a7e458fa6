import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from support import NETWORK, SHARED, RawEpanet, read_inp, shared_files

# In any units, a model that EPANET solves and that has a value of every kind.
EVERYTHING = """\
[TITLE]
All sections
[JUNCTIONS]
J1 10 {q} DAY
J2 12 {q}
J3 8 0 ; a comment
J4 6 {q}
J5 5 {q}
J6 5 0
[RESERVOIRS]
R 20 RIVER
[TANKS]
T 90 5 1 9 20 0 VOL YES
[PIPES]
P1 J1 J2 500 {d} {k} 2
P2 J2 T 800 {d} {k}
P3 J3 J4 300 {d} {k} 0 CV
P4 J1 J5 900 {d} {k}
P5 J6 J5 100 {d} {k}
[PUMPS]
U R J1 HEAD LIFT SPEED 1.05
[VALVES]
V1 J2 J3 {d} PRV {p} 1
V2 J2 J6 {d} FCV {q}
[DEMANDS]
J4 {q} DAY ;homes
J4 {q}
[EMITTERS]
J2 {e}
[LEAKAGE]
P1 3 0.02
[PATTERNS]
DAY 1.2 0.8
RIVER 1.1
[CURVES]
LIFT {lift} 90
VOL 0 0
VOL 10 3000
EFF {lift} 70
SPARE 1 2
[CONTROLS]
LINK V1 {p2} IF NODE T ABOVE 4
LINK P4 CLOSED IF NODE T BELOW 2
LINK P1 CLOSED AT TIME 0 DISABLED
[RULES]
RULE 1
IF TANK T LEVEL > 8
AND SYSTEM CLOCKTIME >= 6 PM
THEN PUMP U STATUS IS CLOSED
ELSE VALVE V2 SETTING IS {q}
PRIORITY 3
[ENERGY]
GLOBAL PRICE 0.1
PUMP U EFFIC EFF
[QUALITY]
R 1
[SOURCES]
R CONCEN 0.5 DAY
[REACTIONS]
GLOBAL BULK -0.5
WALL P1 -1
[MIXING]
T 2COMP 0.3
[TIMES]
DURATION 2 DAYS
[OPTIONS]
UNITS {units}
HEADLOSS {law}
PRESSURE {pressure}
SPECIFIC GRAVITY 1.1
VISCOSITY 1.3
DEMAND MULTIPLIER 1.1
{more}
[COORDINATES]
J1 1 2
[VERTICES]
P1 3 4
[LABELS]
5 6 "The works" R
[TAGS]
LINK P1 old
[BACKDROP]
UNITS METERS
[REPORT]
STATUS NO
"""
# About 5 L/s, and about 10 m of pressure, in each unit.
FLOWS = {"CFS": 0.18, "GPM": 80, "MGD": 0.11, "IMGD": 0.1, "AFD": 0.35}
FLOWS |= {"LPS": 5, "LPM": 300, "MLD": 0.43, "CMH": 18, "CMD": 430, "CMS": 0.005}
PRESSURES = {"PSI": 14, "KPA": 100, "BAR": 1, "METERS": 10, "FEET": 33}


def everything(units="LPS", law="H-W", pressure="METERS", more=""):
    q, p = FLOWS[units], PRESSURES[pressure]
    size = 8 if list(FLOWS).index(units) < 5 else 200
    sizes = {"q": q, "e": q / 20, "lift": 6 * q, "d": size, "p": p, "p2": 1.2 * p}
    k = {"H-W": 110, "D-W": 0.6, "C-M": 0.012}[law]
    return EVERYTHING.format(units=units, law=law, pressure=pressure, k=k, more=more, **sizes)


@pytest.mark.parametrize("path", shared_files("inp-cases/*.inp"))
def test_shared_case(path):
    expected = json.loads((SHARED / "inp-cases/expected.json").read_text("utf-8"))[path.name]
    if "refused" in expected:
        with pytest.raises(pipeplan.InputError, match=expected["refused"]):
            read_inp(path.read_bytes())
        return
    network = read_inp(path.read_bytes())
    state = pipeplan.solve(network)
    heads = {
        n.id: None if np.isnan(h) else h for n, h in zip(network.nodes, state.heads_m, strict=True)
    }
    flows = {k.id: q for k, q in zip(network.links, state.flows_m3s, strict=True)}
    assert heads == pytest.approx(expected["heads_m"], abs=0.002)
    assert flows == pytest.approx(expected["flows_m3s"], abs=1e-6)


@pytest.mark.parametrize("units", FLOWS)
@given(
    st.sampled_from(["H-W", "D-W", "C-M"]),
    st.sampled_from(list(PRESSURES)),
    st.sampled_from(["", "DEMAND MODEL PDA\nREQUIRED PRESSURE 90", "EMITTER EXPONENT 0.7"]),
)
def test_any_units_give_epanets_heads(units, law, pressure, more):
    warnings = []
    state = pipeplan.solve(read_inp(everything(units, law, pressure, more), warnings))
    with RawEpanet("model.inp") as raw:
        assert state.heads_m == pytest.approx(raw.heads_m(), abs=0.005)
    assert all("EPANET 2.2" in each for each in warnings)


def test_the_schema_holds_every_section_in_si():
    network = read_inp(everything("GPM", pressure="PSI"))
    (tank,), (pump,), pipe = network.tanks, network.pumps, network.pipes[0]
    assert (pipe.length_m, pipe.diameter_mm) == pytest.approx((152.4, 203.2))
    assert (pipe.tag, pipe.vertices, pipe.wall_reaction) == ("old", ((3, 4),), -1)
    assert tank.volume_curve.points[1] == pytest.approx((3.048, 84.95), abs=0.01)
    assert (tank.mixing, tank.overflows) == ("2COMP", True)
    assert pump.efficiency_curve.points[0] == pytest.approx((0.03028, 70), abs=1e-5)
    assert [d.category for d in network.junctions[3].demands] == ["homes", ""]
    assert [c.value for c in network.rules[0].clauses] == pytest.approx(
        [2.4384, 64800, "CLOSED", 0.005047], abs=1e-6
    )
    assert [control.enabled for control in network.controls] == [True, True, False]
    assert network.reservoirs[0].source.strength == 0.5
    assert (network.energy.price, network.reactions.bulk) == (0.1, -0.5)
    assert (network.labels[0].text, network.unused_curves[0].id) == ("The works", "SPARE")
    assert (network.times.duration_s, network.junctions[2].comment) == (172800, "a comment")
    assert pipeplan.Network.model_validate_json(network.model_dump_json()) == network


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("12", "POWER 12"),
        ("40 20", "HEAD C\n[CURVES]\nC 20 40"),
        ("50 40 20 25 35", "HEAD C\n[CURVES]\nC 0 50\nC 20 40\nC 35 25"),
    ],
)
def test_old_spellings_equal_new_ones(old, new):
    before = (
        NETWORK.replace("LPS", "si") + f"[TANKS]\nW 5\n[DEMANDS]\nMULTIPLY 2\n[PUMPS]\nU W A {old}"
    )
    after = NETWORK + f"DEMAND MULTIPLIER 2\n[RESERVOIRS]\nW 5\n[PUMPS]\nU W A {new}"
    heads = [pipeplan.solve(read_inp(text)).heads_m.tolist() for text in (before, after)]
    assert heads[0] == heads[1]


@pytest.mark.parametrize("space", ["\t", "\u00a0", " \u00a0", "\u3000"])
def test_any_space_parts_columns(space):
    text = (
        everything()
        .replace('"The works"', "Works")
        .replace(" ; a comment", "")
        .replace("All s", "S")
    )
    assert read_inp(text.replace(" ", space)) == read_inp(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("P2 A B", "P2 A Z", r"line 9, \[PIPES\] P2: there is no node 'Z'"),
        ("P2 A B", "P2 A A", "both its ends"),
        ("700 100 90", "700 100", "roughness is missing"),
        ("700 100", "700 0", "diameter is 0"),
        ("700", "70,5", "decimal point"),
        ("700", "nan", "not a number"),
        ("B 14 6", "B 14 6 DAY", "no pattern 'DAY'"),
        ("LPS", "LSP", "Did you mean 'LPS'"),
        ("[OPTIONS]", "[TANKS]\nT 5 9 0 4 10\n[OPTIONS]", "initial level"),
        ("[OPTIONS]", "[VALVES]\nV R A 100 PRV 20\n[OPTIONS]", "short pipe"),
        ("[OPTIONS]", "[VALVES]\nV A C 100 PRV 20\nW B C 100 PRV 20\n[OPTIONS]", "valve V"),
        ("[OPTIONS]", "[PUMPS]\nU R A HEAD C\n[CURVES]\nC 1 5\nC 2 6\n[OPTIONS]", "does not fall"),
        ("[OPTIONS]", "[CONTROLS]\nLINK P1 OPEN AT TIME soon\n[OPTIONS]", "not a time"),
    ],
)
def test_faults_name_their_place_and_cause(old, new, message):
    with pytest.raises(pipeplan.InputError, match=message) as error:
        read_inp(NETWORK.replace(old, new))
    assert len(error.value.faults) == 1


def test_what_is_left_out_is_reported():
    warnings = []
    read_inp(NETWORK + "COLOUR BLUE\n[VENDOR]\nx 1\n[COORDINATES]\nZ 1 2\n", warnings)
    assert [any(word in w for w in warnings) for word in ("COLOUR", "VENDOR", "'Z'")] == [True] * 3


WORDS = everything().replace("\n", " \n ").split(" ")


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(WORDS) - 1),
            st.sampled_from(
                ["", "0", "-1", "1e25", "1e-25", "x", '"', "\n", "J1", "T", "[END]", "\u00a0"]
            ),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_a_damaged_file_gives_a_result_or_a_clear_error(changes):
    words = list(WORDS)
    for place, word in changes:
        words[place] = word
    try:
        network = read_inp(" ".join(words))
        assert len(pipeplan.solve(network).heads_m) == len(network.nodes)
    except pipeplan.InputError as error:
        assert all(fault.cause and fault.remedy for fault in error.faults)
