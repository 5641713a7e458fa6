import psutil

import pipeplan
import pipeplan_launcher
from support import write_study


def children():
    return set(psutil.Process().children())


def test_a_run_takes_the_child_that_had_a_head_start():
    before, seen = children(), set()
    with pipeplan_launcher.head_start():
        early = children() - before
        study = write_study(optimizer={"name": "worst-first"})
        pipeplan.run(study, isolate=True, on_event=lambda event: seen.update(children() - before))
    assert len(early) == 1 and seen == early


def test_a_child_that_no_run_takes_is_ended():
    before = children()
    with pipeplan_launcher.head_start():
        assert children() != before
    assert children() == before
