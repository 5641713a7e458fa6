"""The progress bar: a subscriber like any other."""

from types import TracebackType
from typing import Self

from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from pipeplan import Event
from pipeplan_tui.printing.output import console
from pipeplan_tui.text.plain_text import plain


class ProgressBar:
    """On standard error. Where that is not a terminal, it prints each stage once."""

    def __init__(self) -> None:
        self._out = console(stderr=True)
        self._bar = Progress(
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            BarColumn(bar_width=12),
            TimeElapsedColumn(),
            TextColumn("{task.fields[best]}", markup=False),
            console=self._out,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("Starting", total=1, best="")
        self._stage = ""

    def __enter__(self) -> Self:
        if self._out.is_terminal:
            self._bar.start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        if self._out.is_terminal:
            self._bar.stop()

    def __call__(self, event: Event) -> None:
        if event.type == "progress":
            stage = plain(event.stage).plain
            if stage != self._stage and not self._out.is_terminal:
                self._out.print(plain(f"{stage}..."))
            self._stage = stage
            # Short of 1, since a full bar would stop its clock.
            self._bar.update(self._task, description=stage, completed=0.99 * (event.fraction or 0))
        elif event.type == "better_plan":
            best = f"best {event.cost:,.0f}" if event.feasible else "no plan within limits yet"
            if event.lower_bound is not None and event.cost:
                best += f", gap {(event.cost - event.lower_bound) / abs(event.cost):.2%}"
            self._bar.update(self._task, best=best)
