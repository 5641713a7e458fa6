"""The break logs of ../shared/table-cases, through `new` and `run` with no edit."""

import json

import pytest

import pipeplan
from support import SHARED, needs_shared

CASES = [
    "breaks-as-year-columns",
    "breaks-by-location",
    "header-guess",
    "partial-last-year",
    "two-digit-years",
]


@needs_shared
@pytest.mark.parametrize("case", CASES)
def test_a_utilitys_break_log_is_read_as_it_is(case):
    folder = SHARED / "table-cases" / case
    expected = json.loads((folder / "expected.json").read_text())
    files = {role: folder / name for role, name in expected["new"].items()}
    study, _ = pipeplan.new_study("forecast", "out", **files)
    result = pipeplan.run(study)
    assert sorted(pipe.installed for pipe in result.pipes) == expected["installed"]
    by_pipe = {pipe.pipe: pipe.past_breaks for pipe in result.pipes if pipe.past_breaks}
    stops = [warning for warning in result.warnings if "counted only in part" in warning]
    if "warning_mentions" in expected:
        assert "2022-08-09" in stops[0] and sum(by_pipe.values()) == 29
    else:
        assert (by_pipe, stops) == (expected["breaks_by_pipe"], [])
