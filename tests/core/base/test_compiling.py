import time

import numpy as np
import pytest

import pipeplan
from pipeplan_milp import Milp


def test_code_that_cannot_be_kept_on_disk_is_still_compiled():
    space = {}
    exec("def total(values):\n    return values.sum()", space)  # it has no file to be kept beside
    total = pipeplan.compiler()(space["total"])
    assert total(np.arange(4.0)) == 6
    assert total.signatures


def test_compiling_is_told_and_counts_against_no_time_limit(monkeypatch):
    from numba.core import event

    clock, events = [0.0], []
    monkeypatch.setattr(time, "monotonic", lambda: clock[0] + 1)
    context = pipeplan.Context(publish=events.append)
    search = pipeplan.Search(None, context, Milp(time_limit_s=10))
    with context.compiling("it"), event.trigger_event("numba:compile"):
        with event.trigger_event("numba:compile"):
            clock[0] += 20
        clock[0] += 10
    clock[0] += 3
    assert search.seconds_left == 7
    assert [each.stage for each in events] == ["Compiling it, this once"]


def fresh_total():
    """As a new process would have it: not yet compiled, nor read from the cache."""
    return pipeplan.compiler()(lambda values: values.sum())


@pytest.mark.parametrize(
    ("files", "damaged"),
    [
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:-20]),
        ("*.nbc", lambda data: b""),
        ("*.nb?", lambda data: bytes(len(data))),
    ],
)
def test_a_damaged_cache_is_made_again(files, damaged, monkeypatch, tmp_path):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    fresh_total()(np.arange(4.0))
    for file in tmp_path.rglob(files):
        file.write_bytes(damaged(file.read_bytes()))
    for hits in (0, 1):
        total = fresh_total()
        assert total(np.arange(4.0)) == 6
        assert sum(total.stats.cache_hits.values()) == hits


def test_a_cache_that_cannot_be_read_or_mended_is_done_without(monkeypatch, tmp_path):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("pipeplan._base.compiling.not_kept", not_kept := set())
    fresh_total()(np.arange(4.0))
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert fresh_total()(np.arange(4.0)) == 6
    assert not_kept == {__file__}
