import asyncio
from pathlib import Path

import pytest

import pipeplan
from support import NETWORK, PIPES, STUDY, WITH_NETWORK, write_study
from ui_driver import journey, opened

SNAPSHOTS = Path(__file__).with_name("snapshots")
MAPPED = NETWORK + "[COORDINATES]\nR 0 0\nA 900 0\nB 1400 450\nC 1450 -100\n"


@pytest.mark.parametrize("size", [(80, 24), pytest.param((160, 48), marks=pytest.mark.slow)])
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
            ("summary", ["escape", "tab", "enter"], "Room to improve"),
            ("charts", ["2"], "Spend on works"),
            ("tables", ["3", "o", "o"], "Pipe▲"),
            ("map", ["enter"], "Why: "),
            ("help", ["f1"], "Pin the pipe"),
        ):
            for key in keys:
                await user.press(key)
                await asyncio.sleep(0.3)
            await user.sees(until)
            await user.matches(SNAPSHOTS / f"{name}-{size[0]}.txt")
