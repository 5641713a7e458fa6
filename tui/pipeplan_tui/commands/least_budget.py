"""The least-budget command: find the least level budget that meets the limits."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import pipeplan
from pipeplan_tui.commands.run import run
from pipeplan_tui.printing.output import console, warn
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.typed_values import parse_overrides


def least_budget(study: Path, sets: list[str], project: str, as_json: bool) -> None:
    def tell(budget: float, enough: bool) -> None:
        amount = "any amount" if budget >= 1e15 else f"{budget:,.0f} a year"
        console(stderr=True).print(
            plain(f"Trying {amount}: {'enough' if enough else 'not enough'}")
        )

    key = "money.budget"
    with redirect_stdout(sys.stderr):  # a plugin that prints must not spoil the JSON
        least = pipeplan.least_value(study, key, parse_overrides(sets), on_trial=tell)
    if least is None:
        warn(["No budget is enough. The plan below has no limit on money, and shows what fails."])

    def tell_least() -> None:
        if least is not None:
            said = f"Least level budget found to meet the limits: {least:,.0f} a year"
            console(stderr=as_json).print(plain(f"{said}, to within 0.5 %.", "bold"))

    try:
        run(study, [*sets, f"{key}={1e15 if least is None else least}"], project, as_json)
    except pipeplan.InputError:  # the search may have taken minutes, so a full disk spares it
        tell_least()
        raise
    tell_least()
