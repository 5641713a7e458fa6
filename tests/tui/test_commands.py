import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pipeplan
from support import NETWORK, PIPES, WITH_NETWORK, command, write_study


def test_run_show_list_and_export_agree():
    ran = command("run", write_study(**WITH_NETWORK), "--json", "--set", "title=Plan A")
    result = json.loads(ran.stdout)
    assert (ran.returncode, result["run"], result["title"]) == (0, 1, "Plan A")
    assert {
        "kind",
        "status",
        "currency",
        "cost",
        "lower_bound",
        "seconds",
        "warnings",
    } < result.keys()
    assert {"year", "spend", "breaks", "min_pressure_margin_m"} < result["years"][0].keys()
    Path("pipes.csv").unlink()
    assert json.loads(command("show", 1, "--json").stdout) == result
    assert json.loads(command("runs", "--json").stdout)[0]["cost"] == result["cost"]
    screen = command("show", "last").stdout
    for part in (
        f"{result['cost']:,.0f} EUR",
        "Against repair only",
        "Against worst first",
        "Margin",
    ):
        assert part in screen
    assert command("export", 1, "--to", "plan.csv").returncode == 0
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        rows = [(r["pipe"], int(r["year"]), float(r["capital_cost"])) for r in csv.DictReader(file)]
    assert rows == [(w["pipe"], w["year"], w["capital_cost"]) for w in result["works"]] != []
    refused = command("export", 1, "--to", "costs.csv")
    assert (refused.returncode, "an input of the run" in refused.stderr) == (2, True)


def test_users_text_stays_text():
    pipes = PIPES.replace("P1", "=1+1").replace("P2", "[red]x\x1b[2J")
    screen = command("run", write_study({"pipes.csv": pipes}, limits={"must_renew": True}))
    assert "[red]x?[2J" in command("show", 1, "--full").stdout
    assert "\x1b" not in screen.stdout
    command("export", 1, "--to", "plan.csv")
    assert "\n'=1+1," in Path("plan.csv").read_text("utf-8")


def test_the_project_comes_from_the_flag_or_the_environment(monkeypatch):
    monkeypatch.setenv("PIPEPLAN_PROJECT", "a.db")
    command("run", write_study())
    command("--project", "b.db", "run", "study.toml")
    assert sorted(path.name for path in Path().glob("*.db")) == ["a.db", "b.db"]


def test_an_infeasible_plan_is_printed_stored_and_flagged():
    ran = command(
        "run", write_study(), "--set", "limits.must_renew=true", "--set", "money.budget=1e5"
    )
    assert ran.returncode == 3
    assert "INFEASIBLE" in ran.stdout
    assert "pipe P1 alone costs 135,000" in ran.stdout
    assert json.loads(command("runs", "--json").stdout)[0]["status"] == "infeasible"


@pytest.mark.parametrize(
    "words",
    [
        "run absent.toml",
        "run study.toml --set money.budget=lots",
        "run study.toml --set money",
        "check study.toml --set horizon.end=1",
        "solve pipes.csv",
        "solve net.inp --solver magic",
        "show 1",
        "sweep study.toml --vary money.budget=250,000,500,000",
        "new castle here",
    ],
)
def test_bad_input_exits_2_with_a_message(words):
    write_study()
    ran = command(*words.split())
    assert (ran.returncode, ran.stdout) == (2, "")
    assert "Error: " in ran.stderr
    assert "Traceback" not in ran.stderr


def test_solve_gives_null_where_cut_off():
    Path("net.inp").write_text(NETWORK + "[JUNCTIONS]\nLost 0 1\n")
    solved = json.loads(command("solve", "net.inp", "--json").stdout)
    assert solved["nodes"]["Lost"] == {"head_m": None, "pressure_m": None}
    assert solved["nodes"]["A"]["head_m"] - solved["nodes"]["A"]["pressure_m"] == pytest.approx(10)
    assert solved["links"]["P1"]["flow_m3s"] == pytest.approx(0.015)
    assert "Converged" in command("solve", "net.inp").stdout


def test_plugins_lists_the_built_ins():
    listed = json.loads(command("plugins", "--json").stdout)
    names = {each["name"] for each in listed if each["package"] == "pipeplan"}
    assert {"renewal", "epanet", "table", "korea-1994", "monobe", "leakage", "milp"} <= names


def test_demo_runs_and_keeps_edited_files():
    assert "optimal" in command("demo", "sixteen-pipes").stdout
    study = Path("pipeplan-demo/sixteen-pipes/case1.toml")
    study.write_text(study.read_text().replace("Baek", "Edited"))
    assert "Edited" in command("demo", "sixteen-pipes").stdout


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_stores_the_best_plan_so_far():
    study = pipeplan.write_example("town", ".")
    words = [
        sys.executable,
        "-m",
        "pipeplan_tui",
        "run",
        study,
        "--json",
        "--set",
        "optimizer.rounds=40",
    ]
    with subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job ignores it
    ) as run:
        next(line for line in run.stderr if "Improving" in line)
        run.send_signal(signal.SIGINT)
        printed, errors = run.communicate(timeout=60)  # also waits for the child's end of stderr
    result = json.loads(printed)
    assert (run.returncode, result["status"]) == (130, "cancelled")
    assert result["works"] and "Traceback" not in errors
    assert json.loads(command("show", 1, "--json").stdout) == result
