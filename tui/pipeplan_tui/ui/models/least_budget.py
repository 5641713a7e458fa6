"""Finds the least budget in a process of its own, so that it can be stopped at any moment.

The child is given a line of JSON, and answers with one for each trial and one for the outcome.
"""

import json
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pipeplan
import pipeplan_launcher
from pipeplan import Fault, InputError, RunError
from pipeplan_tui.text.run_wording import cause_of

BUDGET = "money.budget"


def least_budget(
    study: Path,
    overrides: Mapping[str, Any],
    on_trial: Callable[[float, bool], None],
    cancel: threading.Event,
) -> float | None:
    """None if no budget is enough. Raises `KeyboardInterrupt` once `cancel` is set."""
    with _child() as child:

        def watch() -> None:
            while child.poll() is None:
                if cancel.wait(0.1):
                    child.kill()
                    return

        assert child.stdin and child.stdout
        threading.Thread(target=watch, daemon=True).start()
        child.stdin.write(json.dumps([str(study), dict(overrides)]).encode() + b"\n")
        child.stdin.flush()
        while line := pipeplan_launcher.next_answer(child.stdout):
            match json.loads(line):
                case {"trial": [budget, enough]}:
                    on_trial(budget, enough)
                case {"faults": faults}:
                    raise InputError(*(Fault(**each) for each in faults))
                case {"failure": cause}:
                    raise RunError(cause)
                case {"least": least}:
                    return None if least is None else float(least)
    raise KeyboardInterrupt if cancel.is_set() else RunError("The search ended with no answer.")


@contextmanager
def _child() -> Iterator[subprocess.Popen[bytes]]:
    """It never outlives this block."""
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child:
        try:
            yield child
        finally:
            child.kill()


def _main() -> None:
    answer = pipeplan_launcher.answering()

    def send(**message: Any) -> None:
        answer(json.dumps(message).encode())

    study, overrides = json.loads(next(pipeplan_launcher.orders()))
    try:
        send(
            least=pipeplan.least_value(
                study, BUDGET, overrides, on_trial=lambda b, ok: send(trial=[float(b), bool(ok)])
            )
        )
    except InputError as error:
        send(faults=[asdict(fault) for fault in error.faults])
    except Exception as error:
        send(failure=cause_of(error))


if __name__ == "__main__":
    _main()
