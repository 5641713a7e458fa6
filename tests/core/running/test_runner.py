import subprocess
import sys
from pathlib import Path

import pydantic
import pytest

import pipeplan
from pipeplan._contracts import hooks
from support import DOCS, WITH_NETWORK, faults, install_plugin, write_study

PLUGIN = """
    import numpy as np
    import pipeplan

    class Flat(pipeplan.BreakageModel):
        "The same breaks every year."
        name = "flat"
        breaks: float

        def law(self, pipes, context):
            print("chatter")
            return lambda pipes, age: np.full(age.shape, self.breaks)

    class Grumpy(pipeplan.Subscriber):
        name = "grumpy"

        def notify(self, event):
            raise ValueError("no")

    class Elsewhere(pipeplan.Optimizer):
        name = "elsewhere"
        suits = dict

        def optimize(self, problem, search): ...

    class Crash(pipeplan.Optimizer):
        name = "crash"
        suits = pipeplan.Problem

        def optimize(self, problem, search):
            raise ZeroDivisionError("oops")

    @pipeplan.hookimpl
    def register_deterioration_models():
        return [Flat]

    @pipeplan.hookimpl
    def register_subscribers():
        return [Grumpy]

    @pipeplan.hookimpl
    def register_optimizers():
        return [Elsewhere, Crash]
"""


def test_events_frame_the_run_and_cannot_be_changed():
    events = []
    result = pipeplan.run(write_study(), on_event=events.append)
    assert [events[0].type, events[-1].type] == ["run_started", "run_finished"]
    assert [e.cost for e in events if e.type == "better_plan"][-1] == result.cost
    with pytest.raises(pydantic.ValidationError):
        events[0].seconds = 1
    assert not Path("pipeplan.db").exists()


def test_a_child_process_gives_the_same_result():
    study = write_study(**WITH_NETWORK)
    here, there = (pipeplan.run(study, isolate=isolate).to_json() for isolate in (False, True))
    assert here | {"seconds": 0} == there | {"seconds": 0}


@pytest.mark.parametrize("isolate", [False, True])
def test_a_third_party_model_runs_and_a_failing_subscriber_is_only_reported(monkeypatch, isolate):
    install_plugin(monkeypatch, PLUGIN)
    result = pipeplan.run(write_study(breakage={"model": "flat", "breaks": 0.5}), isolate=isolate)
    assert [year["breaks"] for year in result.rows("years")] == [2.0] * 10
    assert sum("'grumpy' failed" in warning for warning in result.warnings) == 1


def test_an_optimizer_that_does_not_suit_says_so(monkeypatch):
    install_plugin(monkeypatch, PLUGIN)
    assert (
        "does not suit a renewal study" in faults(write_study(optimizer={"name": "elsewhere"}))[0]
    )


def test_a_crash_is_stored_as_a_failed_run(monkeypatch):
    install_plugin(monkeypatch, PLUGIN)
    with pytest.raises(pipeplan.RunError, match="oops"):
        pipeplan.run(write_study(optimizer={"name": "crash"}), project="p.db", isolate=True)
    with pipeplan.open_project("p.db") as store:
        assert [run.status for run in store.runs()] == ["failed"]
        assert store.provenance(1).versions["third_party"] == "1.2"


def test_a_plugin_that_fails_to_load_is_named_and_the_rest_work(monkeypatch):
    install_plugin(monkeypatch, "import no_such_module")
    result = pipeplan.run(write_study())
    assert result.status == "optimal"
    assert "'third_party' failed" in result.warnings[0]


@pytest.mark.parametrize("isolate", [False, True])
def test_an_interrupt_keeps_the_best_plan_so_far(isolate):
    def interrupt(event):
        if event.type == "better_plan":
            raise KeyboardInterrupt

    study = write_study()
    with pytest.raises(pipeplan.Interrupted) as stop:
        pipeplan.run(study, project="p.db", on_event=interrupt, isolate=isolate)
    with pipeplan.open_project("p.db") as store:
        stored = store.result(1)
    assert stored.status == stop.value.result.status == "cancelled"
    assert stored.cost == pipeplan.run(study, {"optimizer.name": "worst-first"}).cost


def imported_by(code):
    script = f"import sys\ntry:\n {code}\nfinally:\n print(*sys.modules, file=sys.stderr)"
    return set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True
        ).stderr.split()
    )


def test_listing_components_imports_nothing_heavy():
    loaded = imported_by("import pipeplan; pipeplan.Registry().installed")
    assert "pipeplan_milp" in loaded
    assert not loaded & {"scipy", "highspy", "epanet", "sqlalchemy", "numba", "textual"}


def test_help_imports_no_engineering():
    loaded = imported_by("from pipeplan_tui.cli import app; app(['--help'])")
    assert "typer" in loaded
    assert not loaded & {"pipeplan", "numpy", "pydantic"}


def test_every_hook_and_event_is_documented():
    page = (DOCS / "plugins.md").read_text("utf-8")
    names = [name for name in vars(hooks) if name.startswith("register_")]
    events = [event.__name__ for event in pipeplan.Event.__origin__.__args__]
    assert names and events
    assert [name for name in names + events if f"`{name}`" not in page] == []


def test_a_result_has_one_shape_however_it_is_got():
    here = pipeplan.run(Path(write_study()).parent, project="p.db")
    with pipeplan.open_project("p.db") as store:
        for result in (here, store.result(1), pipeplan.run(".", isolate=True)):
            assert result.years == here.years
            assert result.years[0].year == result.years[0]["year"] == 2030
