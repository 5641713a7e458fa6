"""A user's text, in every place that takes some, comes out of every output as text."""

import csv
import json
import re
import tomllib
from contextlib import chdir
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest

import pipeplan
from support import NETWORK, STUDY, RawEpanet, command, write_study
from ui_driver import journey, opened

MARKUP = "<img/src=x></script>[b]x[/no]{0}$y%s&amp"
TEXT = f"{MARKUP}\x1b[31m\x9b \"q\" 'q' \\; a,b\n[PIPES] #"
MODELLED, LOOSE, MATERIAL = f"={MARKUP}", f"+{TEXT}", f"-{TEXT}"
STREET, WARD, WARDS, NAME = f"@{TEXT}", "<r><t>&</r>", f"=ward{TEXT}", f"=PM2.5{TEXT}"
CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")
MAP = "[COORDINATES]\nR 0 0\nA 900 0\nB 1600 0\nC 1300 300\n"


def write_csv(name, *rows):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def read_csv(name):
    with Path(name).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Runs 1 and 2 are a sweep, and run 3 a scored programme."""
    with chdir(folder := tmp_path_factory.mktemp("text")):
        write_study(
            {"net.inp": NETWORK.replace("P2", MODELLED) + MAP},
            title=f"={TEXT}",
            network="net.inp",
            pipes={"file": "pipes.csv", "columns": {"group": "street"}},
            money={"currency": f"={TEXT}", "discount_rate": 0.04, "budget": 200_000},
            costs=STUDY["costs"] | {"damage_per_break": 90_000},
            interventions={"replace": {"material": f"@{TEXT}", "roughness": 150, "life": 80}},
            service_life={"years": {MATERIAL: 70, "default": 90}},
            indicators={NAME: {"unit": f"={TEXT}", "per_m": 1}},
            targets={NAME: {"max": 5000, "by": WARDS}},
            limits={"min_pressure_m": 15, "cases": {NAME: {"min_pressure_m": 5}}},
            valves="valves.csv",
            consequence={"customers": {}},
        )
        write_csv(
            "pipes.csv",
            ("id", "installed", "material", "diameter_mm", "length_m", "street", "zone", WARDS),
            ("P1", 1960, "CI", 150, 900, "High St", "North", "North"),
            (MODELLED, 1920, MATERIAL, 100, 700, STREET, WARD, WARD),
            ("P3", 1985, "DI", 100, 600, "Low St", "North", STREET),
            ("P4", 2005, "PVC", 100, 400, "Low St", "North", STREET),
            (LOOSE, 1925, MATERIAL, 100, 300, STREET, WARD, WARD),
        )
        write_csv("valves.csv", ("link", "node"), (MODELLED, "A"), ("P3", "A"), (LOOSE, LOOSE))
        write_csv("own.csv", ("pipe", "year"), (LOOSE, 2035), (MODELLED, 2035), ("P4", 2030))
        write_csv("did.csv", ("pipe",), (MODELLED,))
        for budget in (200_000, 100_000):
            pipeplan.run("study.toml", {"money.budget": budget}, project="pipeplan.db")
        pipeplan.score("study.toml", "own.csv", project="pipeplan.db")
    return folder


@pytest.fixture(autouse=True)
def _in_that_folder(_in_a_clean_folder, folder, monkeypatch):
    monkeypatch.chdir(folder)


def printed(*words):
    ran = command(*words)
    assert ran.returncode == 0, ran.stderr
    assert not CONTROL.search(ran.stdout + ran.stderr)
    return ran.stdout


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_endtag(self, tag):
        self.tags.append(f"/{tag}")

    def handle_data(self, data):
        self.text += data


def check_report(path):
    page = Page(path)
    assert MARKUP in page.text and not {"img", "r"} & set(page.tags)
    assert page.tags.count("script") == page.tags.count("/script")


def check_workbook(path):
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n"}
    assert any(MARKUP in str(cell.value) for cell in cells)
    return {cell.value for cell in cells}


def check_works_list(path):
    assert {MODELLED, WARD} <= check_workbook(path)


def check_table(path):
    cells = [cell for row in read_csv(path) for cell in row]
    assert any(MARKUP in cell for cell in cells)
    assert not [cell for cell in cells if re.match(r"\s*[=+@]|\s*-\D", cell)]


def check_map(path):
    features = json.loads(Path(path).read_text("utf-8"))["features"]
    assert {MODELLED, LOOSE} <= {feature["properties"]["id"] for feature in features}


def check_model(path):
    assert not CONTROL.search(Path(path).read_text("utf-8").expandtabs())
    with RawEpanet(path) as model:
        assert len(model.heads_m()) == 4


@pytest.mark.parametrize(
    ("run", "name", "check"),
    [
        (1, "plan.html", check_report),
        (3, "score.html", check_report),
        (1, "plan.xlsx", check_works_list),
        (3, "score.xlsx", check_works_list),
        (1, "plan.csv", check_table),
        (1, "plan.geojson", check_map),
        (1, "plan.inp", check_model),
    ],
)
def test_exports(run, name, check):
    printed("export", run, "--to", name)
    check(name)


@pytest.mark.parametrize(
    "words",
    [
        ("show", 1),
        ("show", 1, "--full"),
        ("show", 3),
        ("show", 3, "--full"),
        ("explain", 1, LOOSE),
        ("compare", 1, 3, "--full"),
        ("check", "."),
    ],
    ids=lambda words: "-".join(map(str, words[:2])),
)
def test_the_terminal(words):
    assert MARKUP in printed(*words)


def check_answer(answer):
    with pipeplan.open_project("pipeplan.db") as store:
        for name, check in (("answer.html", check_report), ("answer.xlsx", check_workbook)):
            pipeplan.export(store, answer, name)
            check(name)


def test_a_comparison():
    with pipeplan.open_project("pipeplan.db") as store:
        check_answer(pipeplan.compare(store, 1, 3))


def test_next_years_study():
    assert MARKUP in printed("update", 1, "next", "--done", "did.csv")
    for name in ("done", "retired", "announced"):
        check_table(f"next/{name}.csv")
    old, new = (tomllib.loads(Path(f, "study.toml").read_text("utf-8")) for f in (".", "next"))
    assert all(new[key] == old[key] for key in ("title", "money", "indicators", "targets"))
    assert LOOSE in [work.pipe for work in pipeplan.run("next").announced]


def test_a_new_study():
    printed("new", "renewal", "fresh", "--pipes", "pipes.csv", "--network", "net.inp")
    materials = [each.material for each in pipeplan.check("fresh").inventory.materials]
    assert MATERIAL.replace("\n", " ") in materials  # odd spaces split no name


@pytest.mark.slow
def test_funding_options_and_sweeps():
    assert MARKUP in printed("funding", ".")
    check_answer(pipeplan.funding_options(pipeplan.funding(".", project="pipeplan.db")))
    printed("export", 1, "--to", "with-options.html")
    check_report("with-options.html")
    printed("sweep", ".", "--vary", f"money.currency={json.dumps(TEXT)},EUR")
    for name, check in (("sweep.html", check_report), ("sweep.xlsx", check_workbook)):
        printed("export", "last", "--to", name)
        check(name)


@pytest.mark.slow
@journey
async def test_the_what_if_screen():
    async with opened(size=(200, 50)) as user:
        user.app.navigator.show_result(user.app.screen, 1)
        await user.sees("Summary")
        for keys in (["w"], ["down", *["shift+left"] * 4]):
            await user.press(*keys, until="An estimate")
            assert MARKUP in user.screen() and not CONTROL.search(user.screen())
