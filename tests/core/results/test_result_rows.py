"""A result's rows are dicts whose keys are also attributes, however the result arrives."""

import copy
import json
import pickle

import pytest

import pipeplan
from support import write_study


def result_from(route):
    study = write_study(optimizer={"name": "worst-first"}, controls={"committed": {"P1": 2030}})
    result = pipeplan.run(study, project="p.db", isolate=route == "a child")
    if route == "the store":
        with pipeplan.open_project("p.db") as store:
            return store.result(result.run)
    return result


@pytest.mark.parametrize("route", ["this process", "a child", "the store"])
def test_rows_have_attributes_and_are_still_dicts(route):
    result = result_from(route)
    plain, printed = result.rows("works"), result.to_json()
    work, year = result.works[0], result.years[0]

    assert work.pipe == work["pipe"] == work.get("pipe") == plain[0]["pipe"]
    assert year.indicators.breaks == year["indicators"]["breaks"]
    assert "pipe" in dir(work)
    with pytest.raises(AttributeError, match="there is no 'pype', only pipe, "):
        _ = work.pype

    assert result.works == plain and dict(work) == {**work} == plain[0]
    assert json.loads(json.dumps(result.works)) == plain
    assert pickle.loads(pickle.dumps(work)).pipe == copy.deepcopy(work).pipe == work.pipe
    assert pickle.loads(pickle.dumps(result)).works[0].pipe == work.pipe
    assert result.to_json() == printed and result.rows("works") == plain
    assert type(result.rows("works")[0]) is dict
