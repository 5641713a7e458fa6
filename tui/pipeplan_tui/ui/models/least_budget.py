"""Finds the least budget in a process of its own, so that it can be stopped at any moment.

The child is given a line of JSON, and answers with one for each trial and one for the outcome.
"""

import json
import threading
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pipeplan
import pipeplan_launcher
from pipeplan import Fault, InputError, RunError
from pipeplan_tui.text.run_wording import cause_of
from pipeplan_tui.ui.models.helper_process import HelperProcess

BUDGET = "money.budget"


def least_budget(
    study: Path,
    overrides: Mapping[str, Any],
    on_trial: Callable[[float, bool], None],
    cancel: threading.Event,
) -> float | None:
    """None if no budget is enough. Raises `KeyboardInterrupt` once `cancel` is set."""
    with closing(HelperProcess(__name__)) as process:

        def watch() -> None:
            while process.child.poll() is None:
                if cancel.wait(0.1):
                    process.child.kill()
                    return

        threading.Thread(target=watch, daemon=True).start()
        for answer in process.answers(str(study), dict(overrides)):
            match answer:
                case {"trial": [budget, enough]}:
                    on_trial(budget, enough)
                case {"faults": faults}:
                    raise InputError(*(Fault(**each) for each in faults))
                case {"failure": cause}:
                    raise RunError(cause)
                case {"least": least}:
                    return None if least is None else float(least)
    raise KeyboardInterrupt if cancel.is_set() else RunError("The search ended with no answer.")


def _main() -> None:
    answer = pipeplan_launcher.answering()

    def send(**message: Any) -> None:
        answer(json.dumps(message).encode())

    study, overrides = json.loads(next(pipeplan_launcher.orders()))

    def tried(budget: float, enough: bool) -> None:
        send(trial=[float(budget), bool(enough)])

    try:
        send(least=pipeplan.least_value(study, BUDGET, overrides, on_trial=tried))
    except InputError as error:
        send(faults=[asdict(fault) for fault in error.faults])
    except Exception as error:
        send(failure=cause_of(error))


if __name__ == "__main__":
    _main()
