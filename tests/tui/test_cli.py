from pathlib import Path

import pytest

from support import command, write_study


def test_the_project_comes_from_the_flag_or_the_environment(monkeypatch):
    monkeypatch.setenv("PIPEPLAN_PROJECT", "a.db")
    command("run", write_study())
    command("--project", "b.db", "run", "study.toml")
    assert sorted(path.name for path in Path().glob("*.db")) == ["a.db", "b.db"]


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
