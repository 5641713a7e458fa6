import time

import numpy as np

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
