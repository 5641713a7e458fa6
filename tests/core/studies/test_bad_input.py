"""Whatever a file holds, the answer is a result or an `InputError`."""

import io
import json
import os
import random
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from support import NETWORK, PIPES, WITH_NETWORK, faults, write_study

ODD = [
    b"",
    b"0",
    b"-1",
    b"1e308",
    b"1e-300",
    b"nan",
    b"inf",
    b"99999999999",
    b'"',
    b";",
    b",",
    b"\n",
    b"\0",
    b"\xff",
    b"[",
    b"{}",
    b"[]",
    b"true",
    b"=",
    b"x" * 300,
    "한".encode(),
]
MODEL = (
    NETWORK
    + """
[TANKS]
T 40 3 0 6 10
[JUNCTIONS]
D 5 1 Day
[PIPES]
P5 T C 300 100 100 1 CV
[PUMPS]
U R B HEAD Duty
[VALVES]
V C D 100 PRV 15
[CURVES]
Duty 0 20
Duty 5 15
Duty 9 5
[PATTERNS]
Day 0.5 1.5
[CONTROLS]
LINK U CLOSED IF NODE T ABOVE 5
LINK P4 CLOSED AT TIME 1
[EMITTERS]
A 0.1
[TIMES]
PATTERN TIMESTEP 1:00
[COORDINATES]
A 1 2
B 3 4
"""
)


def mutated(data, seed):
    draw, parts = random.Random(seed), re.split(rb"([\s,=:\[\]{}<>\"]+)", data)
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(parts))
        parts[at - at % 2 * draw.randint(0, 1)] = draw.choice(
            [draw.choice(ODD)] * 3 + [draw.choice(parts), parts[at] * 2]
        )
    return b"".join(parts)[: None if draw.random() < 0.95 else draw.randrange(len(data))]


def as_workbook(text):
    book, output = openpyxl.Workbook(), io.BytesIO()
    for line in text.split():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(output)
    return output.getvalue()


def repacked(data, change):
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return output.getvalue()


def renewal(file):
    line = {"type": "LineString", "coordinates": [[10.5, 50.1], [10.501, 50.102]]}
    features = [
        {"geometry": line, "properties": {"id": "P1", "installed": 1950, "diameter_mm": 150}}
    ]
    files = {
        "net.inp": MODEL,
        "log.csv": "pipe,date\nP1,2011-03-04\nP2,2015\n",
        "pipes.geojson": json.dumps({"features": features}),
    }
    more = {"breaks": "log.csv", "breakage": {"model": "fitted"}} if file == "log.csv" else {}
    more |= {"pipes": file} if file.startswith("pipes") else {}
    return write_study(files | {"pipes.xlsx": as_workbook(PIPES)}, **WITH_NETWORK | more), {}


def design(file):
    return pipeplan.write_example("branched", "."), {"optimizer.time_limit_s": 2}


def canal(file):
    Path("g.asc").write_text(
        "ncols 2\nnrows 3\nxllcorner -9000\nyllcorner -30000\ncellsize 30000\n1450 1440\n1150 "
        "1140\n850 840\n"
    )
    Path("g.xyz").write_text("x,y,z\n0,0,1000\n40000,0,990\n0,20000,1200\n40000,20000,1190\n")
    return pipeplan.write_example("canal", "."), {"laterals.max_count": 2} | (
        {"terrain": {"grid": file}} if file[0] == "g" else {}
    )


TARGETS = [
    *(
        (renewal, file)
        for file in (
            "net.inp",
            "pipes.csv",
            "pipes.xlsx",
            "pipes.geojson",
            "costs.csv",
            "log.csv",
            "study.toml",
        )
    ),
    *((design, file) for file in ("catalogue.csv", "network.inp", "study.toml")),
    *((canal, file) for file in ("g.asc", "g.xyz", "users.csv", "study.toml")),
]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("make", "file"), TARGETS, ids=lambda each: getattr(each, "__name__", each)
)
@settings(max_examples=settings().max_examples // 2)
@given(seed=st.integers(0, 10**9))
def test_a_mutated_file_gives_a_result_or_a_clear_error(make, file, seed):
    for each in Path().iterdir():
        each.unlink() if each.is_file() else None
    study, overrides = make(file)
    data = Path(file).read_bytes()
    Path(file).write_bytes(
        repacked(data, lambda part: mutated(part, seed)) if "xlsx" in file else mutated(data, seed)
    )
    try:
        assert json.dumps(pipeplan.run(study, overrides).to_json(), allow_nan=False)
    except pipeplan.InputError as error:
        assert all(fault.cause and fault.remedy and fault.file for fault in error.faults)


@pytest.mark.parametrize(
    ("files", "overrides", "said"),
    [
        (
            {"pipes.csv": PIPES.replace(",150,", ",0.15,").replace(",100,", ",0.1,")},
            {},
            "typical diameter",
        ),
        (
            {"net.inp": re.sub(r"0 1([05])0 ", r"0 0.1\1 ", NETWORK)},
            {"network": "net.inp"},
            "not metres",
        ),
        ({"pipes.csv": PIPES.replace("2005", "2105")}, {}, "after the plan starts"),
        ({}, {"horizon.end": 2300}, "1 to 150 years"),
    ],
)
def test_slips_of_meaning_are_refused(files, overrides, said):
    assert said in " ".join(faults(write_study(files), overrides))


def test_a_budget_in_millions_is_noticed():
    assert "pays for no works" in pipeplan.check(write_study(), {"money.budget": 2.5}).warnings[-1]


def huge(name):
    with Path(name).open("wb") as file:
        file.truncate(5 * 10**9)


@pytest.mark.skipif(os.name != "posix", reason="needs a memory limit")
@pytest.mark.parametrize(
    ("name", "make", "said"),
    [
        ("big.csv", huge, "larger than 300 MB"),
        (
            "long.csv",
            lambda n: Path(n).write_text("id,installed\n" + "1,1\n" * 20_000_000),
            "millions of lines",
        ),
        ("bomb.xlsx", None, "unpacks to over"),
        (
            "far.xlsx",
            lambda n: Path(n).write_bytes(
                repacked(as_workbook(PIPES), lambda p: p.replace(b'r="E5"', b'r="XFD1048576"'))
            ),
            "reaches out",
        ),
    ],
)
def test_files_past_the_limits_are_refused_in_little_memory(name, make, said):
    import resource

    if make:
        make(name)
    else:
        with (
            zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
            book.open("xl/a.xml", "w") as part,
        ):
            for _ in range(61):
                part.write(bytes(10**7))
    words = [sys.executable, "-m", "pipeplan_tui", "check", write_study(pipes=name)]
    ran = subprocess.run(
        words,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (15 * 10**8,) * 2),
    )
    Path(name).unlink()
    assert (ran.returncode, said in ran.stderr) == (2, True), ran.stderr
