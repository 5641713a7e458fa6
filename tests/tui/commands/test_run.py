import json
import os
import signal
import subprocess
import sys

import pytest

from support import command, write_quick_town, write_study


def test_an_infeasible_plan_is_printed_stored_and_flagged():
    ran = command(
        "run", write_study(), "--set", "limits.must_renew=true", "--set", "money.budget=1e5"
    )
    assert ran.returncode == 3
    assert "INFEASIBLE" in ran.stdout
    assert "pipe P1 alone costs 135,000" in ran.stdout
    assert json.loads(command("runs", "--json").stdout)[0]["status"] == "infeasible"


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_stores_the_best_plan_so_far():
    study = write_quick_town()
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
        next(line for line in run.stderr if "Holding" in line)
        run.send_signal(signal.SIGINT)
        printed, errors = run.communicate(timeout=60)  # also waits for the child's end of stderr
    result = json.loads(printed)
    assert (run.returncode, result["status"]) == (130, "cancelled")
    assert result["works"] and "Traceback" not in errors
    assert json.loads(command("show", 1, "--json").stdout) == result


def test_a_plan_that_was_only_not_found_is_not_called_infeasible():
    study = write_study(targets={"breaks": {"max": {"2035": 0.001}}})
    ran = command("run", study, "--set", 'optimizer.name="worst-first"')
    assert ran.returncode == 3
    assert "NO PLAN FOUND" in ran.stdout
    assert "infeasible" not in (ran.stdout + command("runs").stdout).lower()
    assert json.loads(command("show", "1", "--json").stdout)["status"] == "infeasible"
