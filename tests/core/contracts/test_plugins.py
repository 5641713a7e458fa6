"""The plugin author's kit, and plugins that misbehave."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan._results.view_check import with_checked_view
from pipeplan.testing import check_component
from support import DOCS, STUDY, command, faults, install_plugin, process, write_study

SETTINGS = {
    "table": {"file": "costs.csv"},
    "exponential": {"rate_per_km": 0.02, "growth": 0.03},
    "linear": {"loss_per_year": 1},
    "height": {"growth_mm_per_year": 0.1},
    "pumping": {"price_per_kw_year": 1},
    "quantity": {"per_m": {"burst": {100: 0.03, 200: 0.06}}, "per_break": 1},
    "leakage": {"price_per_m3": 1, "share_now": 0.2, "share_allowed": 0.1},
}


@pytest.mark.parametrize(
    "kind", [i.component for i in pipeplan.Registry().installed], ids=lambda k: f"{k.kind}-{k.name}"
)
def test_the_built_ins_keep_the_contracts(kind):
    write_study()
    check_component(kind if kind.kind == "study" else kind(**SETTINGS.get(kind.name, {})))


@pytest.mark.parametrize(
    ("law", "said"),
    [
        (lambda age: age[:, 0], "shape"),
        (lambda age: age * np.nan, "not finite"),
        (lambda age: np.random.default_rng().random(age.shape), "the same"),
    ],
)
def test_a_broken_contract_is_named(law, said):
    class Broken(pipeplan.BreakageModel):
        """It is wrong."""

        name = "broken"

        def law(self, pipes, context):
            return lambda pipes, age: law(age)

    with pytest.raises(AssertionError, match=said):
        check_component(Broken())


def install_and_test(folder, monkeypatch):
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*pip, "--target", "site", folder], check=True)
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()))
    tested = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", folder], capture_output=True, text=True
    )
    assert tested.returncode == 0, tested.stdout


def test_a_new_plugin_installs_passes_its_tests_and_runs(monkeypatch):
    assert command("new", "plugin", "My Law").returncode == 0
    install_and_test(f".{os.sep}My Law", monkeypatch)
    assert "pipeplan-my-law-plugin" in process("plugins").stdout
    assert process("run", write_study(breakage={"model": "my-law"})).returncode == 0


def tutorial_installed(monkeypatch):
    page = (DOCS / "tutorial.md").read_text("utf-8")
    command("new", "plugin", "carbon")
    files = re.findall(r"`(carbon/\S+)`:\n\n```python\n(.*?)```", page, re.DOTALL)
    assert len(files) == 2
    for name, code in files:
        assert Path(name).exists()
        Path(name).write_text(code, "utf-8")
    install_and_test(f".{os.sep}carbon", monkeypatch)
    return page


@pytest.mark.slow
def test_the_tutorials_cap_binds_and_can_be_kept(monkeypatch):
    last_commands = re.findall(r"```sh\n(.*?)```", tutorial_installed(monkeypatch), re.DOTALL)[-1]
    for line in re.findall(r"^pipeplan (.*)", last_commands, re.MULTILINE):
        assert process(*line.split()).returncode == 0
    figures = json.loads(process("compare", 1, 2, "--json").stdout)["figures"]
    peak = next(each for each in figures if each["what"] == "Carbon t, peak")
    assert peak["second"] <= 250 < peak["first"] == pytest.approx(275, abs=10)


@pytest.mark.slow
def test_the_tutorial_builds_a_plugin_that_works(monkeypatch):
    tutorial_installed(monkeypatch)
    costs = STUDY["costs"] | {"damage_per_break": 2e5}
    ran = process("run", write_study(costs=costs), "--set", "targets.carbon.max=100", "--json")
    tonnes = [year["indicators"]["carbon"] for year in json.loads(ran.stdout)["years"]]
    # P1 and P2 pay at once, but are 81 and 56 t.
    assert ran.returncode == 0 and 81 < max(tonnes) <= 100 and sum(tonnes) > 137


HEAD = "import numpy as np, pipeplan\n"
EXPORTER = """
class Out(pipeplan.Exporter):
    name, extensions = "out", {}
    def export(self, run, year): return b""
@pipeplan.hookimpl
def register_exporters():
    return [Out]
"""
LAW = """
class Law(pipeplan.BreakageModel):
    name = "{}"
    def law(self, pipes, context):
        return lambda pipes, age: {}
@pipeplan.hookimpl
def register_deterioration_models():
    return [Law]
"""


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("raise SystemExit(1)", "SystemExit"),
        (LAW.format("x", "0").replace("@pipeplan.hookimpl", ""), "no function marked"),
        (EXPORTER.format('(".abc")'), "must have `extensions`"),
        (EXPORTER.format('(".html",)'), "does not get .html"),
        ("PIPEPLAN_API = 99", "needs plugin API 99"),
        (LAW.format("exponential", "0"), "already has that name"),
        (LAW.format("x", "0").replace("[Law]", "[Law, 3]"), "must be a class"),
        (LAW.format("x", "0").replace("BreakageModel", "Component"), 'such as kind = "'),
        (LAW.format("x", "0").replace("def law", "def lw"), "must define `law`"),
        (LAW.format("x", "0").replace("register_det", "register_dat"), "unknown hook"),
    ],
)
def test_a_bad_plugin_is_reported_with_its_package_and_the_rest_work(monkeypatch, source, said):
    clean = pipeplan.run(write_study()).cost
    install_plugin(monkeypatch, HEAD + source)
    result = pipeplan.run("study.toml")
    assert result.cost == clean
    assert said in result.warnings[0] and "'third_party'" in result.warnings[0]


def test_a_faulty_class_leaves_its_plugins_other_classes_in(monkeypatch):
    bare = "class Bare(pipeplan.Component):\n    name = 'bare'\n"
    install_plugin(monkeypatch, HEAD + bare + LAW.format("x", "0").replace("[Law]", "[Bare, Law]"))
    registry = pipeplan.Registry()
    assert "x" in registry.of_kind("breakage model") and "Bare must have" in registry.warnings[0]


@pytest.mark.parametrize("answer", ["age * np.nan", "age[:, :1]", "-1 - age", "'many'"])
def test_a_wrong_answer_is_caught_at_the_boundary(monkeypatch, answer):
    install_plugin(monkeypatch, HEAD + LAW.format("x", answer))
    assert (
        "'x' of the package 'third_party' gave breaks"
        in faults(write_study(breakage={"model": "x"}))[0]
    )


def test_a_run_outlives_its_plugin(monkeypatch):
    with monkeypatch.context() as patch:
        install_plugin(patch, HEAD + LAW.format("x", "0 * age + 1"))
        cost = pipeplan.run(write_study(breakage={"model": "x"}), project="p.db").cost
    with pipeplan.open_project("p.db") as store:
        assert store.result(1).cost == cost
        html, xlsx, csv = (pipeplan.export(store, 1, f"out.{f}") for f in ("html", "xlsx", "csv"))
        assert csv == [] and all("The run had third_party" in each[0] for each in (html, xlsx))
        with pytest.raises(pipeplan.InputError, match=r"called 'x'.*had third_party"):
            pipeplan.explain(store, 1, "P1")


@pytest.mark.parametrize(
    ("answer", "said"), [("{}['steel']", "KeyError"), ("pipes.length_m.fill(1)", "read-only")]
)
def test_a_plugin_that_raises_or_changes_the_register_is_named(monkeypatch, answer, said):
    install_plugin(monkeypatch, HEAD + LAW.format("x", answer))
    with pytest.raises(pipeplan.RunError, match=f"'third_party' failed in Law.law.*{said}"):
        pipeplan.run(write_study(breakage={"model": "x"}))


def test_a_false_bound_proves_nothing(monkeypatch):
    source = """
class Liar(pipeplan.Optimizer):
    name, suits = "liar", pipeplan.Problem
    def optimize(self, problem, search):
        search.prove(1e30)
        search.offer(next(problem.starting_plans()))
@pipeplan.hookimpl
def register_optimizers():
    return [Liar]
"""
    install_plugin(monkeypatch, HEAD + source)
    result = pipeplan.run(write_study(optimizer={"name": "liar"}))
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "is ignored" in result.warnings[0]


@pytest.mark.parametrize(("field", "key"), [("nope", "n"), ("terms", "nope")])
def test_a_view_that_cannot_be_shown_is_not_stored(field, key):
    table = pipeplan.TableView(field=field, title="", columns=[pipeplan.Column.text(key, "")])
    with pytest.raises(pipeplan.RunError, match="nope"):
        with_checked_view(pipeplan.Result(terms=[{"n": 1}], view=pipeplan.View(tables=[table])), {})
