from pathlib import Path

import pipeplan
from support import install_plugin, write_study
from ui_driver import journey, opened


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
