"""The what-if screen, by its keys."""

import subprocess
import sys
import threading

import psutil

import pipeplan
from pipeplan_tui.ui.models.estimate_process import EstimateProcess
from support import WITH_NETWORK, write_study
from ui_driver import journey, opened, stored

MONEY = {"currency": "EUR", "discount_rate": 0.04, "budget": 200_000}


def estimators():
    children = psutil.Process().children()
    return [each for each in children if "estimate_process" in " ".join(each.cmdline())]


@journey
async def test_arrows_estimate_the_newest_budget_and_enter_plans_it(monkeypatch):
    targets = {"max_breaks_per_year": {"2035": 1}}
    study = write_study(money=MONEY, targets=targets, brief=True, **WITH_NETWORK)
    pipeplan.run(study, project="pipeplan.db")
    asked, keys_are_in, estimate = [], threading.Event(), EstimateProcess.estimate

    def held_back(self, overrides):
        asked.append(overrides)
        keys_are_in.wait(60)
        return estimate(self, overrides)

    monkeypatch.setattr(EstimateProcess, "estimate", held_back)
    async with opened() as user:
        user.app.navigator.show_result(user.app.screen, 1)
        await user.sees("Summary")
        await user.press("w", until="Reading the study")
        await user.press(*["shift+left"] * 3, "left", until="◂ 40,000 EUR ▸  run 1: 200,000 EUR")
        keys_are_in.set()
        await user.sees("cannot be met with this money")
        assert asked == [{}, {"money.budget": 40_000}]
        assert "An estimate, not a plan: pressure is not checked" in user.screen()
        await user.press("down", "space", until="(?s)no target.*An estimate")
        assert "cannot be met" not in user.screen()
        await user.press("0", "enter", until="run 1's own limits")
        await user.press("space", "up", "left", "enter", until="Summary")
        assert stored(2).overrides == {"money.budget": 190_000, "targets.max_breaks_per_year": None}
        assert len(estimators()) == 1
        await user.press("escape", "escape", until="What if\\? Beside run 1")
        await user.press("escape", until="Run 1: ")
        assert not estimators()


def test_the_process_ends_with_its_parent():
    code = (
        "from pipeplan_tui.ui.models.estimate_process import EstimateProcess as Process\n"
        "kept = Process('pipeplan.db', 1); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with psutil.Popen([sys.executable, "-c", code], **pipes) as parent:
        parent.stdout.readline()
        (child,) = parent.children()
        parent.kill()
    alive = psutil.wait_procs([child], 30)[1]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
