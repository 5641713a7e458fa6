"""A run under way. All that it shows comes from the run's events."""

import threading

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import ProgressBar, RichLog, Static

from pipeplan import BetterPlan, Chart, Event, NotStored, Result, RunError
from pipeplan_tui.text.plain_text import paragraphs, plain
from pipeplan_tui.text.run_wording import cause_of
from pipeplan_tui.ui.models.jobs import Job
from pipeplan_tui.ui.models.study_file import is_draft
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.widgets.chart import ChartView


class RunProgressScreen(BaseScreen):
    """The cost falls as better plans are found; no plan can cost less than the bound."""

    BINDINGS = [
        Binding(
            "escape,c",
            "stop",
            "Stop, keeping the best so far",
            tooltip="Stop, and keep the best so far",
        ),
        Binding(
            "e", "edit", "Edit the study", tooltip="After a failure, change the study's settings"
        ),
        Binding("escape", "back", "Back"),
    ]

    def __init__(self, job: Job, against: int | None = None) -> None:
        super().__init__(job.heading)
        self._job, self._against = job, against
        self.draft = is_draft(job.study) if job.study else None
        self._cancel, self._ended, self._stage = threading.Event(), False, ""
        self._plans: list[BetterPlan] = []

    def body(self) -> ComposeResult:
        yield Static("Starting", id="stage")
        yield ProgressBar(show_eta=False, show_percentage=False)
        yield Static(id="best")
        yield ChartView()
        yield RichLog(wrap=True, min_width=20)

    def on_mount(self) -> None:
        def heard(event: Event) -> None:
            self.call_later(self._hear, event)

        def work() -> Result:
            try:
                return self._job.work(heard, self._cancel)
            except KeyboardInterrupt:
                raise RunError(
                    "Stopped. Runs that had ended are stored, "
                    "and the same request resumes from them."
                ) from None

        self.in_background(work, self._done, self._failed)

    def on_unmount(self) -> None:
        self._cancel.set()

    def at_stake(self) -> str:
        return "" if self._ended else "A run is under way."

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return {
            "stop": not self._ended,
            "back": self._ended,
            "edit": self._ended and bool(self._job.study),
        }.get(action, True)

    def _hear(self, event: Event) -> None:
        if self._ended:
            return
        log = self.query_one(RichLog)
        if event.type == "progress":
            if event.stage != self._stage:
                when = f"{event.seconds:5.1f} s  " if event.seconds else ""
                log.write(plain(when + event.stage))
                self.query_one("#stage", Static).update(plain(event.stage, "bold"))
            self._stage = event.stage
            self.query_one(ProgressBar).update(
                total=None if event.fraction is None else 1, progress=event.fraction or 0
            )
        elif event.type == "warning":
            log.write(plain(f"Warning: {event.message}"))
        elif event.type == "better_plan":
            self._plans.append(event)
            said = f"Best so far: {event.cost:,.0f}"
            if not event.feasible:
                said += ", which breaks limits"
            if event.lower_bound is not None and event.cost:
                gap = (event.cost - event.lower_bound) / abs(event.cost)
                said += f", within {gap:.2%} of the bound"
            self.query_one("#best", Static).update(said)
            shown = [each for each in self._plans if each.feasible == event.feasible]
            view = self.query_one(ChartView)
            seconds = [each.seconds for each in shown]
            view.chart = Chart.of(
                "Search",
                "seconds",
                "Cost",
                ("cost", seconds, (e.cost for e in shown), "line"),
                ("bound", seconds, (e.lower_bound for e in shown), "line"),
            )
            view.redraw()

    def _done(self, result: Result) -> None:
        if result.status == "cancelled" and not result.view.facts:
            self._failed(RunError("Stopped before any plan was found."))
        else:
            self._ended = True
            if said := self._job.finding(result):
                self.tell(said, 20)
            self.navigator.show_result(
                self, result.run or result, instead=True, against=self._against
            )

    def _failed(self, error: Exception) -> None:
        self._ended = True
        if isinstance(error, NotStored):
            self.notify(
                f"This run is not stored. {error}", severity="error", markup=False, timeout=60
            )
            self.navigator.show_result(self, error.result, instead=True)
            return
        self.add_class("failed")
        self.query_one("#stage", Static).update(
            plain("Stopped" if self._cancel.is_set() else "Failed", "bold")
        )
        self.query_one(RichLog).write(paragraphs(cause_of(error), "bold"))
        self.refresh_bindings()

    def action_stop(self) -> None:
        self._cancel.set()
        self.query_one("#stage", Static).update(plain("Stopping", "bold"))

    def action_edit(self) -> None:
        if self._job.study:
            self.navigator.edit_study(self, self._job.study, instead=True)
