"""Next year's study, from a stored run and newer files."""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from support import NETWORK, SHARED, WITH_NETWORK, command, needs_shared, table, write_study

# The budget pays for one of these a year, and the oldest goes first.
MAINS = [
    {"id": name, "installed": year, "material": "CI", "diameter_mm": 100, "length_m": length}
    | {"LINED": "no"}
    for name, year, length in [
        ("A", 1900, 100),
        ("B", 1905, 101),
        ("C", 1910, 102),
        ("D", 2010, 103),
        ("=E", 2011, 104),
    ]
]
MONEY = {"currency": "EUR", "discount_rate": 0.04, "budget": {"2029": 10_500}}


def start(mains=MAINS, files=None, overrides=None, **sections):
    files = {"pipes.csv": table(mains)} | (files or {})
    study = write_study(files, **{"money": MONEY, "brief": True} | sections)
    return pipeplan.run(study, overrides, project="pipeplan.db")


def update(run=1, folder="next", start=None, **texts):
    paths = {role: Path(f"new-{role}.{'inp' if role == 'network' else 'csv'}") for role in texts}
    for role, path in paths.items():
        path.write_text(texts[role])
    with pipeplan.open_project("pipeplan.db") as store:
        answer = pipeplan.update(store, run, folder, start=start, **paths)
    assert not [said for said in answer.warnings if "Mend" in said or "comments" in said]
    return answer


def changed(mains=MAINS, **changes):
    return table([main | changes.get(main["id"], {}) for main in mains])


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def keys(folder="next"):
    return tomllib.loads(Path(folder, "study.toml").read_text())


def works(result):
    return {work.pipe: work.year for work in result.works}


def test_it_tells_done_from_slipped_unplanned_and_corrected():
    assert works(start()) == {"A": 2030, "B": 2031, "C": 2032}
    new = {"installed": 2030, "material": "PVC"}
    answer = update(pipes=changed(B=new, D=new, C={"installed": 1912}))
    assert (answer.done, answer.slipped, answer.unplanned) == (["B"], ["A"], ["D"])
    assert (answer.planned_spend, answer.spend) == (10_000, 10_100 + 10_300)
    assert any("(C): taken as corrected" in said for said in answer.warnings)
    assert [list(row.values()) for row in rows("next/retired.csv")] == [
        ["B", "1905", "2030", "CI", "100", "101"],
        ["D", "2010", "2030", "CI", "100", "103"],
    ]
    assert [(r["pipe"], r["year"]) for r in rows("next/announced.csv")] == [
        ("A", "2031"),
        ("C", "2032"),
    ]
    assert keys()["horizon"] == {"start": 2031, "end": 2040}
    assert works(pipeplan.run(answer.study)) == {"A": 2031, "C": 2032}


def test_the_study_stands_alone_with_its_comments_and_overrides():
    Path("plans").mkdir()
    write_study({"pipes.csv": table(MAINS)}, costs=None, money=None, pipes="../pipes.csv")
    Path("plans/mine.toml").write_text(
        Path("study.toml").read_text()
        + '[money]  # agreed in May\ncurrency = "EUR"\ndiscount_rate = 0.04\nbudget = 1  # low\n'
        + '[costs]\nfile = "absent.csv"\n'
    )
    overrides = {"money.budget": 20_000, "costs.file": str(Path("costs.csv").resolve())}
    pipeplan.run("plans/mine.toml", overrides, project="pipeplan.db")
    for name in ("pipes.csv", "costs.csv", "plans/mine.toml"):
        Path(name).unlink()
    Path("done.csv").write_text("pipe\n=E\n")
    said = json.loads(command("update", "last", "next", "--done", "done.csv", "--json").stdout)
    assert (Path(said["study"]), said["unplanned"]) == (Path("next/study.toml"), ["=E"])
    text = Path(said["study"]).read_text()
    assert "# agreed in May" in text and "budget = 20000  # low" in text
    assert rows("next/retired.csv")[0]["id"] == "'=E"
    shutil.move("next", "moved")
    assert not [each for each in pipeplan.check("moved").warnings if "no pipe" in each]


def test_listed_works_take_effect_and_count_once_when_the_register_catches_up():
    start()
    answer = update(done="Pipe;Cost\nA;12000\nZ;1\n")
    assert (answer.done, answer.slipped, answer.spend) == (["A"], [], 12_000)
    assert any("(Z): left out" in said for said in answer.warnings)
    second = pipeplan.run(answer.study, project="pipeplan.db")
    assert works(second) == {"B": 2031, "C": 2032}
    ages = np.array([1, 126, 121, 21, 20])  # A is new; B's works count from the next year
    by_hand = 0.02 * np.exp(0.04 * ages) @ [0.1, 0.101, 0.102, 0.103, 0.104]
    assert second.baselines[0].breaks[0] == pytest.approx(by_hand)

    newer = changed(A={"installed": 2030, "material": "PE"}, B={"installed": 2031})
    answer = update(2, "third", pipes=newer)
    assert (answer.done, answer.slipped, answer.unplanned) == (["B"], [], [])
    assert [(r["id"], r["retired"]) for r in rows("third/retired.csv")] == [
        ("A", "2030"),
        ("B", "2031"),
    ]
    assert not any(row.get("material") for row in rows("third/done.csv"))


def test_a_lining_is_recognised_and_acts_while_it_lasts():
    lining = {"effective_age": 30, "life": 50}
    start(interventions={"replace": {"material": "PVC"}, "reline": lining})
    answer = update(pipes=changed(A={"LINED": "yes"}, B={"LINED": "1985"}, C={"material": "PVC"}))
    seen = {row.pipe: (row.action, row.seen_in) for row in answer.outcomes if row.seen_in}
    assert seen == {"A": ("reline", "lining"), "C": ("replace", "material")}
    assert [row["id"] for row in rows("next/retired.csv")] == ["C"]
    second = pipeplan.run(answer.study, {"brief": False})
    breaks = {row.pipe: row.likelihood for row in second.pipes}
    assert breaks["A"] == pytest.approx(0.02 * np.exp(0.04 * 31) * 0.1)
    assert "A" not in works(second)


def test_a_new_id_is_known_by_its_line_and_not_by_a_neighbours():
    def line(x0, y0, x1, y1):
        return {"WKT": f'"LINESTRING ({1000 + x0} {1000 + y0}, {1000 + x1} {1000 + y1})"'}

    mains = [m | line(0, 200 * n, m["length_m"], 200 * n) for n, m in enumerate(MAINS)]
    start(mains, controls={"barred": {"A": True, "B": [2035]}, "committed": {"C": 2030}})
    new = mains[0] | {"installed": 2030, "material": "PVC", "length_m": 51}
    laid = [
        new | {"id": "N1"} | line(0, 403, 51, 403),  # beside C, in two halves
        new | {"id": "N2"} | line(102, 403, 51, 403),
        new | {"id": "N3"} | line(50, 175, 50, 226),  # across B
        new | {"id": "N4"} | line(101, 200, 152, 200),  # on from B's end
    ]
    answer = update(pipes=table([mains[0], *mains[3:], *laid]))
    assert (answer.done, answer.removed, answer.added) == (["C"], ["B"], ["N3", "N4"])
    assert {r["id"]: r["replaced_by"][:1] for r in rows("next/retired.csv")} == {"B": "", "C": "N"}
    assert keys()["controls"] == {"barred": {"A": True}, "committed": {}}


def test_a_new_id_is_known_by_its_nodes_and_a_new_pipe_is_smooth():
    pipeplan.run(write_study(**WITH_NETWORK, brief=True), project="pipeplan.db")
    newer = Path("pipes.csv").read_text().replace("P2,1940,CI", "N,2030,PVC")
    model = NETWORK.replace("P2 A B 700 100 90", "N B A 700 100 140")
    answer = update(pipes=newer, network=model, done="pipe\nP1\n")
    assert {row.pipe: row.new_ids for row in answer.outcomes if row.year} == {"P1": None, "P2": "N"}
    assert {r["pipe"]: r["roughness"] for r in rows("next/done.csv")} == {"P1": "150", "N": ""}


def test_an_abandoned_row_has_gone_and_its_street_tells_what_replaced_it():
    mains = [main | {"STATUS": "Active", "group": f"{main['length_m']} St"} for main in MAINS]
    start(mains)
    laid = mains[0] | {"id": "N", "installed": 2030, "length_m": 97}
    answer = update(pipes=changed([*mains, laid], A={"STATUS": "Abandoned"}))
    assert (answer.done, answer.slipped, answer.added) == (["A"], [], [])
    assert keys()["pipes"]["leave_out"] == {"STATUS": ["Abandoned"]}


def test_a_part_of_a_split_main_may_be_listed_as_done():
    mains = [MAINS[0] | {"length_m": 150}, *MAINS[3:]]
    first = works(start(mains, projects={"split_dear_mains": True}))
    due, later = ([part for part in first if first[part] == year] for year in (2030, 2031))
    assert (len(due), len(later)) == (2, 1)
    answer = update(done=f"pipe\n{due[0]}\n")
    assert (answer.done, answer.slipped) == (due[:1], due[1:])
    second = pipeplan.run(answer.study, {"brief": False}, project="pipeplan.db")
    assert works(second) == dict.fromkeys([due[1], *later], 2031)
    breaks = {row.pipe: row.likelihood for row in second.pipes}
    assert breaks[due[0]] == pytest.approx(0.02 * np.exp(0.04) * 0.05)
    update(2, "third")
    assert [row["pipe"] for row in rows("third/done.csv")] == due[:1]


def test_what_is_past_or_done_is_no_longer_committed_or_barred():
    controls = {
        "committed": {"A": 2030, "B": 2033},
        "committed_table": "promised.csv",
        "barred": {"=E": [2030], "B": [2030, 2031]},
    }
    promised = {"promised.csv": "pipe,year\nd,2035\nC,2036\n"}
    start(files=promised, controls=controls, limits={"must_renew": ["C", "D"]})
    answer = update(done="pipe\nD\n")
    assert keys()["controls"]["committed"] == {"B": 2033}
    assert keys()["controls"]["barred"] == {"B": [2031]}
    assert works(pipeplan.run(answer.study)) == {"A": 2031, "B": 2033, "C": 2036}


def test_breaks_are_set_against_the_forecast_and_the_records_move_on():
    log = "pipe,date\n" + "".join(f"{pipe},{year}\n" for pipe in "AB" for year in range(2020, 2030))
    breaks = {"file": "breaks.csv", "since": 2020, "until": 2029}
    first = start(files={"breaks.csv": log}, breaks=breaks)
    newer = changed(A={"installed": 2030})
    answer = update(pipes=newer, breaks=log + "A,2030\nC,2030\nC,2030\n")
    forecast = first.years[0].breaks
    assert answer.breaks == [
        {"year": 2030, "recorded": 3, "forecast": forecast, "share_of_year": 1}
    ]
    assert keys()["breaks"] == breaks | {"file": "new-breaks.csv", "until": 2030}
    assert not Path("next/breaks.csv").exists()
    for texts, cause in [
        ({"breaks": "pipe,date\nA,2030\n"}, "Give the whole log"),
        ({"pipes": table(MAINS[:1])}, "Give the whole register"),
        ({"done": "pipe,action\nA,replase\n"}, "line 2.*Did you mean 'replace'"),
        ({"done": "pipe,year\nA,2035\n"}, "is after 2031"),
        ({"done": "main\nA\n"}, "no column 'pipe'"),
        ({"start": 2030}, "cannot start in 2030"),
    ]:
        with pytest.raises(pipeplan.InputError, match=cause):
            update(folder="refused", **texts)
    assert not Path("refused").exists()


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("made_by", ["hand", "new"])
def test_kitchener_a_year_on(made_by):
    town = SHARED / "studies/kitchener"
    study = town / "renewal.toml"
    if made_by == "new":
        files = {"pipes": town / "mains.csv", "breaks": town / "breaks.csv"}
        study = pipeplan.new_study("renewal", "first", **files)[0]
    first = pipeplan.run(study, project="pipeplan.db")
    year = first.years[0].year
    due = sorted(work.pipe for work in first.works if work.year == year)
    done = set(np.random.default_rng(1).choice(due, round(0.6 * len(due)), replace=False).tolist())
    mains = rows(town / "mains.csv")
    for main in mains:
        if main["WATMAINID"] in done:
            main.update(INSTALLATION_DATE=f"{year}/09/01 00:00:00+00", MATERIAL="PVC")
    with Path("mains.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([mains[0], *(main.values() for main in mains)])

    with pipeplan.open_project("pipeplan.db") as store:
        answer = pipeplan.update(store, 1, "next", pipes="mains.csv")
    assert (set(answer.done), set(answer.slipped), answer.unplanned) == (done, {*due} - done, [])
    second = pipeplan.run(answer.study, project="pipeplan.db")
    before, after = (
        sum(pipe.likelihood for pipe in run.pipes if pipe.pipe not in done)
        for run in (first, second)
    )
    left = {w.pipe: max(w.year, year + 1) for w in first.works[::-1] if w.pipe not in done}
    now = {work.pipe: work.year for work in second.works[::-1]}
    soon = [pipe for pipe in left if left[pipe] <= year + 3]
    stay = np.mean([pipe in now for pipe in left])
    in_their_year = np.mean([now.get(pipe) == left[pipe] for pipe in soon])
    print(f"{len(done)} of {len(due)} done; forecast {before:.2f} to {after:.2f}; {second.status}")
    print(f"{stay:.1%} of {len(left)} stay, {in_their_year:.1%} of {len(soon)} in their year")
    assert after >= before
    assert stay >= 0.9
    assert in_their_year >= 0.9
