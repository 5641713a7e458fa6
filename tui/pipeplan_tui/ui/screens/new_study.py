"""The first step of a new study: its kind, its folder and the user's files."""

from functools import partial
from pathlib import Path

from textual.binding import Binding

import pipeplan
from pipeplan import Context, Fault, InputError
from pipeplan_tui.text.typed_values import existing_file
from pipeplan_tui.ui.models.form_fields import Field
from pipeplan_tui.ui.models.study_file import StudyFile
from pipeplan_tui.ui.screens.files_form import FilesForm
from pipeplan_tui.ui.widgets.form_entry import FormEntry

_STEP = "Step 1. Pick your files, or leave them blank for sample data."
_FILES = {
    "pipes": "Your register of mains: CSV, xlsx or a GIS layer.",
    "breaks": "Your break records, if you have any.",
    "network": "Your EPANET model, if you have one. It lets pressure be checked.",
    "prices": "Your prices, if you have them: diameter_mm, replace_per_m, repair_per_break.",
}
_KINDS = "A renewal plan, a break forecast, a design or a canal."
_USUAL_KIND = "renewal"


class NewStudyScreen(FilesForm):
    """Your files are copied into the new study's folder. With none, it starts from sample data."""

    BINDINGS = [
        Binding("ctrl+n", "next", "Next", tooltip="Make the study, and go on to its columns")
    ]

    def __init__(self) -> None:
        fields = [Field((role,), "file", said) for role, said in _FILES.items()]
        kinds = tuple(pipeplan.Registry().of_kind("study"))
        fields.append(Field(("kind",), "choice", _KINDS, _USUAL_KIND, kinds))
        super().__init__("New study", _STEP, fields, "my-study")

    def on_form_entry_changed(self, event: FormEntry.Changed) -> None:
        """Textual calls the base class's too."""
        for entry in self.query(FormEntry):
            if entry.field == event.field and entry.field.form == "file":
                try:
                    entry.complain(existing_file(event.value) if event.value else "")
                except ValueError as error:
                    entry.complain(str(error))

    def action_next(self) -> None:
        self.write_study(
            partial(_write, self.values.get("kind") or _USUAL_KIND),
            partial(self.navigator.edit_study, self, guided=True, instead=True),
        )


def _write(kind: str, folder: Path, files: dict[str, Path]) -> Path:
    prices = files.pop("prices", None)
    data, key = b"", pipeplan.Registry().find(pipeplan.StudyKind, kind)._price_file
    if prices:  # first, so that a slip leaves no folder behind
        data = Context().read_bytes(str(prices))
        if not key:
            raise InputError(Fault(f"a {kind} study takes no such prices", "Leave Prices blank."))
    study = pipeplan.new_study(kind, folder, on_inventory=None, **files)[0]
    if prices:
        copy = folder / prices.name
        if not copy.exists():
            pipeplan.write_whole(copy, data)
        file = StudyFile(study)
        file.name_file(key, copy.name if copy.read_bytes() == data else str(prices.resolve()))
        file.save()
    return study
