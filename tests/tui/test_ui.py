import asyncio
import os
import re
import time
from contextlib import asynccontextmanager
from functools import wraps
from pathlib import Path

import pytest
from textual.widgets import Input

import pipeplan
from pipeplan_tui.ui.app import PipeplanApp
from pipeplan_tui.ui.fields import typed, written
from pipeplan_tui.ui.form import Entry
from support import NETWORK, PIPES, STUDY, WITH_NETWORK, install_plugin, write_study

SNAPSHOTS = Path(__file__).with_name("snapshots")
MAPPED = NETWORK + "[COORDINATES]\nR 0 0\nA 900 0\nB 1400 450\nC 1450 -100\n"


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    def screen(self):
        return "\n".join(
            strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()
        )

    async def sees(self, text):
        deadline = time.monotonic() + 60
        while not re.search(text, self.screen()):
            assert time.monotonic() < deadline, f"no {text!r} in\n{self.screen()}"
            await asyncio.sleep(0.05)
        await self.pilot.pause()

    async def press(self, *keys, until=""):
        await self.pilot.press(*keys)
        await self.sees(until)

    async def answer(self, text, until):
        self.app.screen.query_one(Input).value = text
        await self.press("enter", until=until)

    async def fill(self, key, text):
        entry = next(
            each for each in self.app.screen.query(Entry) if ".".join(each.field.key) == key
        )
        entry.query_one(Input).value = text
        await self.pilot.pause()

    async def section(self, name, until):
        sections = self.app.screen.query_one("#sections")
        sections.highlighted = sections.get_option_index(name)
        await self.sees(until)

    async def matches(self, name):
        """Set UPDATE_SNAPSHOTS=1 to accept a change."""
        path = SNAPSHOTS / f"{name}.txt"
        if os.environ.get("UPDATE_SNAPSHOTS"):
            await asyncio.sleep(0.7)
            path.write_text(self._masked(), "utf-8")
        for _ in range(100):
            if self._masked() != path.read_text("utf-8"):
                await asyncio.sleep(0.05)
        assert self._masked() == path.read_text("utf-8")

    def _masked(self):
        return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "YYYY-MM-DD hh:mm", self.screen()) + "\n"


@asynccontextmanager
async def opened(study=None, size=(80, 24)):
    async with PipeplanApp("pipeplan.db", study and Path(study)).run_test(
        size=size, notifications=True
    ) as pilot:
        yield User(pilot)


def journey(test):
    return wraps(test)(lambda *a, **k: asyncio.run(test(*a, **k)))


def stored(run):
    with pipeplan.open_project("pipeplan.db") as store:
        return store.result(run)


@journey
async def test_demo_run_explain_pin_replan_compare_export():
    async with opened(size=(160, 48)) as user:
        await user.sees("Try the demo")
        study = pipeplan.write_example("town", "pipeplan-demo")
        study.write_text(study.read_text() + "[optimizer]\nmax_evaluations = 3\n")
        await user.press("enter", until="Run 1: Millbrook")
        pipe = stored(1).works[0]["pipe"]
        await user.press("slash", *pipe, "enter", until="1 rows")
        await user.press("enter", until="Why: ")
        await user.press("l", "l", "left_square_bracket", until="Pressure, m, 2055")
        await user.press("p", until="in which year")
        await user.answer("2035", f"re-plan with: {pipe} in 2035")
        await user.press("r", until="Run 1 against run 2")
        assert [work["year"] for work in stored(2).works if work["pipe"] == pipe] == [2035]
        await user.press("escape", until="Run 2: ")
        await user.press("c", until="Compare run 2 with")
        await user.press("enter", until="Run 1 against run 2")
        await user.press("escape", "e", until="Write which file")
        await user.press("enter", until="Wrote run-2.html")
    assert "Millbrook" in Path("run-2.html").read_text("utf-8")


@journey
async def test_a_new_study_from_the_users_files_then_bar_budget_and_sweep():
    Path("mains.csv").write_text(
        PIPES.replace("id,", "Asset ID,").replace("1985", "").replace("P2", "[red]종로"), "utf-8"
    )
    async with opened() as user:
        await user.sees("no studies")
        await user.press("n", until="Step 1")
        await user.fill("pipes", "mains.csv")
        await user.press("ctrl+n", until="ID +Asset ID")
        await user.press("enter", until="Step 3(.|\n)*Discount rate")
        await user.press("ctrl+n", until="Step 4(.|\n)*Replace")
        await user.fill("costs.replace_per_m", "100 = 50, 150 = 60")
        await user.press("ctrl+n", until="Step 5")
        await user.press("ctrl+n", until="Step 6")
        await user.press("ctrl+n", until="1 pipe with no installation date")
        user.app.screen.query_one("#guide Button").focus()
        await user.press("enter", until="Run 1: ")
        await user.press("3", "slash", *"red", "enter", until="rows")
        for _ in range(4):
            if "[red]종로" not in user.screen():
                await user.press("t")
        await user.sees(r"\[red\]종로")
        await user.press("x", "b", until="budget for each year")
        await user.answer("900,000", "Run 1 against run 2")
        assert stored(2).overrides["money.budget"] == 900_000
        assert {work.capital_cost / work.length_m for work in stored(1).works} <= {50, 60}
        assert stored(2).overrides["controls.barred"] == {"[red]종로": True}
        await user.press("escape", "s", until="each of these")
        await user.answer("money.budget = 0, 1e6", "Cost against budget")


@journey
async def test_cancel_keeps_the_best_plan_so_far():
    pipeplan.write_example("town", ".")
    async with opened() as user:
        await user.sees("Millbrook")
        await user.press("r", until="Best so far")
        await user.press("escape", until="CANCELLED")
    assert (stored(1).status, bool(stored(1).works)) == ("cancelled", True)


@journey
async def test_bad_input_is_shown_beside_its_field_and_edits_keep_comments():
    study = pipeplan.write_example("canal", ".")
    original = study.read_text()
    async with opened(study) as user:
        await user.sees("Ready to run")
        await user.section("money", "Discount rate")
        await user.fill("money.discount_rate", "8")
        await user.sees("! 8 would be 800 %")
        await user.press("ctrl+q", until="not saved. Quit")
        await user.press("enter", "escape", until="Keep editing")
        assert study.read_text() == original
        await user.press("escape", "ctrl+r", until="Failed")
        await user.sees("discount_rate: 8 would be")
        await user.press("escape", until="Discount rate")
        await user.fill("money.discount_rate", "5 %")
        await user.press("ctrl+s", until="(saved)")
    assert study.read_text() == original.replace("0.08", "0.05")


@journey
async def test_a_third_partys_component_gets_a_form_and_its_study_kind_a_screen(monkeypatch):
    source = '''
        import pipeplan as p

        class Soil(p.BreakageModel):
            name = "soil"
            depth_m: float = 2
            """How deep the frost goes."""
            def law(self, pipes, context): return lambda pipes, age: 0 * age

        class Sum(p.Analysis):
            def result(self):
                columns = [p.Column.number("n", "N")]
                table = p.TableView(field="terms", title="Terms", columns=columns)
                chart = p.Chart.of("Growth", "n", "sum", ("sum", [1, 2], [1, 3], "line"))
                view = p.View(facts=[("Sum", "three")], tables=[table], charts=[chart])
                return p.Result(terms=[{"n": 1}, {"n": 2}], view=view)

        class Adding(p.StudyKind):
            name = "adding"
            def build(self, context): return Sum()

        @p.hookimpl
        def register_deterioration_models(): return [Soil]
        @p.hookimpl
        def register_study_kinds(): return [Adding]
    '''
    install_plugin(monkeypatch, source)
    Path("sum.toml").write_text('kind = "adding"')
    async with opened(write_study()) as user:
        await user.sees("Ready to run")
        await user.section("breakage", "Rate per km")
        user.app.screen.query_one("Select").value = "soil"
        await user.sees("Depth \\(m\\) +2 by default(.|\n)*How deep the frost goes")
        await user.press("ctrl+s", "escape", until="sum.toml")
        assert pipeplan.run("study.toml").cost == 0
        await user.press("down", "r", until="Sum +three")
        await user.press("2", until="Growth")
        await user.pilot.click("KeyHints", (5, 0))  # Back
        await user.sees("Enter opens")


@pytest.mark.parametrize("size", [(80, 24), (160, 48)])
@journey
async def test_the_main_screens(size):
    files = {
        "pipes.csv": PIPES.replace("P2", "종로2가"),
        "net.inp": MAPPED.replace("P2", "종로2가"),
    }
    study = write_study(
        files, title="Small town", costs=STUDY["costs"] | {"damage_per_break": 2e5}, **WITH_NETWORK
    )
    pipeplan.run(study, {"money.budget": 140_000}, project="pipeplan.db")
    async with opened(size=size) as user:
        for name, keys, until in (
            ("home", [], "optimal"),
            ("editor", ["enter", "ctrl+n", "ctrl+n", "ctrl+n"], "Ready to run"),
            ("summary", ["escape", "tab", "enter"], "Proven gap"),
            ("charts", ["2"], "Spend on works"),
            ("tables", ["3", "o", "o"], "Pipe▲"),
            ("map", ["enter"], "Why: "),
            ("risk", ["5"], "top right"),
            ("help", ["f1"], "Pin the pipe"),
        ):
            for key in keys:
                await user.press(key)
                await asyncio.sleep(0.3)
            await user.sees(until)
            await user.matches(f"{name}-{size[0]}")


@pytest.mark.parametrize(
    "value", [2.5e6, 0.04, {"CI": 0.8, "cast iron": 1}, {"P1": {"year": 2030}}, [100, 150], True]
)
def test_a_value_reads_back_as_it_is_shown(value):
    assert typed(written(value)) == value
