"""`score`, `funding`, `least-budget`, `update` and `export`: stopped, starved and crowded."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import pipeplan
from support import NETWORK, WITH_NETWORK, command, slow, write_quick_town, write_study

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")
MONEY = {"currency": "EUR", "discount_rate": 0.04, "budget": 200_000}
MAP = "[COORDINATES]\nR 0 0\nA 900 0\nB 1600 0\nC 1300 300\n"
KILLED_AT_A_CALL = """
import os, sys
from pipeplan_tui import cli
name, left = sys.argv.pop(1), [int(sys.argv.pop(1))]
def counted(*arguments, real=getattr(os, name)):
    left[0] -= ".part" in str(arguments) or name == "fsync"
    return real(*arguments) if left[0] else os.kill(os.getpid(), 9)
setattr(os, name, counted)
cli.main()
"""


def started(*words, most_bytes=None):
    """In a process group of its own, as a terminal starts it."""

    def prepare():
        import resource

        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
        if most_bytes:
            resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    return psutil.Popen(
        [sys.executable, "-m", "pipeplan_tui", *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=prepare,
    )


def ended(process):
    """Its output ends only when its children's has too."""
    printed, errors = process.communicate(timeout=200)
    assert "Traceback" not in errors
    return process.returncode, printed, errors


def statuses():
    return [run["status"] for run in json.loads(command("runs", "--json").stdout)]


def a_run():
    files = {"net.inp": NETWORK + MAP + ";" * 50_000, "own.csv": "pipe,year\nP2,2031\n"}
    pipeplan.run(write_study(files, money=MONEY, **WITH_NETWORK), project="pipeplan.db")


@pytest.mark.parametrize("stop", [signal.SIGINT, slow(signal.SIGTERM), slow(9)])
@pytest.mark.parametrize(
    ("words", "moment"),
    [
        slow("score . own.csv", "Reading"),
        slow("score . own.csv", "Pricing"),
        slow("funding .", "Reading"),
        ("funding .", "Planning"),
        slow("least-budget . --set targets.max_breaks_per_year.2040=30", "Trying"),
    ],
)
def test_a_stopped_command_leaves_no_process_and_no_run_running(words, moment, stop):
    write_quick_town()
    Path("own.csv").write_text("pipe,year\n" + "".join(f"P00{n},20{n}\n" for n in range(30, 50)))
    with started(*words.split()) as process:
        next(line for line in process.stderr if moment in line)
        children = process.children(recursive=True)
        os.killpg(process.pid, stop)
        assert ended(process)[0] == (130 if stop == signal.SIGINT else -stop)
    alive = psutil.wait_procs(children, 0.5)[1]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    assert set(statuses()) <= {"cancelled" if stop == signal.SIGINT else "dead"}


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, 9])
def test_funding_resumes(stop):
    write_study(money=MONEY, service_life={"years": 90})
    with started("funding", ".") as process:
        next(line for line in process.stderr if "1 of 5" in line)
        os.killpg(process.pid, stop)
        ended(process)
    kept = [run for run, status in enumerate(statuses(), 1) if status != "dead"]
    runs = [each["run"] for each in json.loads(command("funding", ".", "--json").stdout)]
    assert kept and set(kept) <= set(runs)
    assert len(runs) == len([status for status in statuses() if status != "dead"]) == 5


@pytest.mark.slow
def test_several_at_once_on_one_store():
    a_run()
    lines = ["funding .", "funding .", "score . own.csv", "least-budget ."]
    lines += ["update 1 next", "update 1 next", "export 1 --to a.html", "export 1 --to a.html"]
    processes = [started(*line.split()) for line in lines]
    assert [ended(each)[0] for each in processes] == [0] * len(lines)
    assert set(statuses()) <= {"optimal", "feasible", "infeasible"}
    assert pipeplan.run("next").works and not list(Path().rglob("*.part"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "answer"),
    [("funding .", "EUR"), ("least-budget .", "Least level budget"), ("score . own.csv", None)],
)
def test_a_full_disk_is_told_before_the_work_or_after_its_answer(words, answer):
    a_run()
    with started(*words.split(), most_bytes=Path("pipeplan.db").stat().st_size) as process:
        code, printed, errors = ended(process)
    assert (code, "disk has room" in errors) == (2, True)
    assert answer in printed if answer else "Making a plan" not in errors
    assert statuses()[0] == "optimal" and command("show", 1).returncode == 0


@pytest.mark.parametrize("name", ["a.html", slow("a.xlsx"), slow("a.gpkg"), slow("a.inp")])
def test_an_export_to_a_full_disk_leaves_the_old_file(name):
    if name == "a.gpkg":
        pytest.importorskip("pyogrio")
    a_run()
    command("export", 1, "--to", name)
    before = Path(name).read_bytes()
    with started("export", 1, "--to", name, most_bytes=len(before) * 3 // 4) as process:
        code, _, errors = ended(process)
    assert (code, "Make room" in errors) == (2, True), errors
    assert Path(name).read_bytes() == before and not list(Path().glob("*.part"))


@pytest.mark.parametrize(("call", "number"), [slow("fsync", 1), slow("fsync", 5), ("replace", 3)])
@pytest.mark.parametrize("words", ["update 1 next", slow("new renewal next")])
def test_a_killed_folder_does_not_pass_for_whole_and_can_be_written_again(words, call, number):
    a_run()
    number = min(number, 3) if words.startswith("new") else number
    killed = [sys.executable, "-c", KILLED_AT_A_CALL, call, str(number), *words.split()]
    assert subprocess.run(killed, capture_output=True, timeout=200).returncode == -9
    assert not Path("next/study.toml").exists()
    assert [command(*each.split()).returncode for each in (words, "check next")] == [0, 0]


@pytest.mark.parametrize("stop", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_an_update_that_cannot_finish_leaves_nothing(monkeypatch, call, stop):
    pipeplan.run(write_study(), project="pipeplan.db")
    calls, real = iter(range(9)), getattr(os, call)

    def third_fails(*arguments):
        if next(calls) == 2:
            raise stop
        return real(*arguments)

    monkeypatch.setattr(os, call, third_fails)
    code = command("update", 1, "years/next").returncode
    assert (code, Path("years").exists()) == (2 if isinstance(stop, OSError) else 130, False)
