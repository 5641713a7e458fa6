"""Next year's study: asks for the newer files, and says what became of the plan."""

from functools import partial
from pathlib import Path

from textual.binding import Binding

import pipeplan
from pipeplan import Result
from pipeplan_tui.ui.models.form_fields import Field
from pipeplan_tui.ui.screens.files_form import FilesForm

_STEP = "Pick the files that are newer than the run's. Leave the others blank."
_FILES = {
    "pipes": "Today's register. Works done are recognised from its changes.",
    "breaks": "Today's break records, with the earlier years.",
    "done": "Works that the register does not show: pipe, and optionally year, action and cost.",
    "network": "Today's EPANET model.",
}


class UpdateScreen(FilesForm):
    """Writes next year's study from this run's own files and your newer ones. You then see what was
    done and what slipped; Esc from there leads to the new study."""

    BINDINGS = [Binding("ctrl+n", "next", "Next", tooltip="Write next year's study")]

    def __init__(self, run: int) -> None:
        fields = [Field((role,), "file", said) for role, said in _FILES.items()]
        super().__init__(f"Next year's study, from run {run}", _STEP, fields, "next-year")
        self._run = run

    def action_next(self) -> None:
        def write(folder: Path, files: dict[str, Path]) -> Result:
            with self.host.store() as store:
                return pipeplan.update(store, self._run, folder, start=None, **files)

        self.write_study(write, partial(self.navigator.show_update, self))
