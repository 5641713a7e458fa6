"""A study's settings as forms, a section at a time, checked as they are typed."""

import threading
from collections.abc import Callable

from rich.console import Group
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.timer import Timer
from textual.widgets import Button, OptionList, Static
from textual.widgets.option_list import Option

import pipeplan
from pipeplan import Checked, Fault, InputError, Inventory
from pipeplan.wording import count
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.run_wording import cause_of
from pipeplan_tui.ui.models.form_fields import Key
from pipeplan_tui.ui.models.guide import QUALITY, steps_of
from pipeplan_tui.ui.models.jobs import run_job
from pipeplan_tui.ui.models.study_file import StudyFile
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.dialogs import Choice
from pipeplan_tui.ui.widgets import result_panels
from pipeplan_tui.ui.widgets.form_entry import FormEntry

_CHECKING = "Checking the study and its files..."


class StudyEditorScreen(BaseScreen):
    """Each section is a part of the study. A blank entry takes its default. Type amounts as 4M or
    $4,000,000, a change to one as -20%, lists as CI, DI, and values by name as CI = 0.8, default =
    0.2. Rows from a spreadsheet can be pasted into values by name."""

    BINDINGS = [
        Binding("ctrl+s", "save", "Save", tooltip="Save the study, keeping its comments"),
        Binding("ctrl+r", "run", "Save and run", tooltip="Save the study and run it"),
        Binding("ctrl+n", "next", "Next section", tooltip="Go to the next section or step"),
    ]

    def __init__(self, file: StudyFile, guided: bool = False, section: str = "") -> None:
        super().__init__(f"Editing {file.path}")
        fields = file.fields()
        self._file, self._names = file, list(dict.fromkeys(field.key[0] for field in fields))
        self._names.sort(key=lambda name: name == "optimizer")
        self._names.append(QUALITY)
        self._steps = steps_of(file) if guided else {}
        self._section = section or next(iter(self._steps or self._names))
        self._stepped = False  # the guide has just moved on, so the focus goes with it
        self.draft = file.is_draft
        self._faults: tuple[Fault, ...] = ()
        self._warnings: tuple[str, ...] | None = None
        self._inventory: Inventory | None = None
        self._superseded = threading.Event()
        self._timer: Timer | None = None

    def body(self) -> ComposeResult:
        with Horizontal(id="guide"):
            yield Static()
            yield Button("Next", compact=True, variant="primary")
        yield Static(id="preview")
        with Horizontal():
            yield OptionList(
                *(Option(_title(name), name) for name in self._names), id="sections", compact=True
            )
            yield VerticalScroll(id="form", can_focus=False)
        yield Static(_CHECKING, id="verdict")

    def on_mount(self) -> None:
        sections = self.query_one("#sections", OptionList)
        sections.highlighted = self._names.index(self._section)
        self.set_focus(self.query_one(Button) if self._steps else sections)
        self._check()

    def at_stake(self) -> str:
        return "The study has changes that are not saved." if self._file.changed else ""

    async def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_list.id == "sections":
            self._section = self._names[event.option_list.highlighted or 0]
            await self._show()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if event.option_list.id == "sections":
            self.focus_next()

    async def _show(self, focus: Key = (), added: bool = False) -> None:
        form, file, guide = self.query_one("#form"), self._file, self.query_one("#guide")
        fields = [field for field in file.fields() if field.key[0] == self._section]
        entries = [
            FormEntry(
                f,
                file.get(f.key),
                file.preview(f.key[:-2]).cells if f.form == "column" else None,
                file.path.parent,
            )
            for f in fields
        ]
        await form.remove_children()
        await form.mount_all(entries or [Static(id="quality")])
        form.can_focus, guide.display = not entries, self._section in self._steps
        if guide.display:
            step, last = list(self._steps).index(self._section) + 2, self._section == QUALITY
            what = self._steps[self._section]
            guide.query_one(Static).update(f"Step {step} of {len(self._steps) + 1}. {what}")
            guide.query_one(Button).label = "Run" if last else "Next"
        if not focus:
            form.scroll_home(animate=False)
        # Or, if it is gone, the field that adds another, or the one that holds them all.
        wanted = (focus, (*focus[:-1], ""), focus[:-1])
        found = [entry for key in wanted for entry in entries if entry.field.key == key]
        if focus and found:
            found[0].query("Input, Select").first().focus()
            self.call_after_refresh(found[0].scroll_visible, animate=False, top=added)
        elif self._stepped:
            is_asked = entries and not any(field.form == "column" for field in fields)
            (
                entries[0].query("Input, Select").first() if is_asked else guide.query_one(Button)
            ).focus()
        self._stepped = False
        self._show_first_rows()
        self._mark()

    def _show_first_rows(self) -> None:
        """As the section's table reads with its columns as they are now mapped."""
        file, columns = self._file, {}
        for field in file.fields():
            if field.form == "column" and field.key[:-2] == (self._section,):
                cells = file.preview(field.key[:-2]).cells
                if (header := str(file.get(field.key) or field.key[-1])) in cells:
                    columns[field.label] = cells[header]
        preview = self.query_one("#preview", Static)
        preview.update(result_panels.first_rows(columns))
        preview.display = bool(columns)

    async def on_form_entry_changed(self, event: FormEntry.Changed) -> None:
        field, file, before = event.field, self._file, self._file.fields()
        focus = field.key
        if field.form == "add" and event.said:
            file.set(field.key[:-1], (file.get(field.key[:-1]) or {}) | event.value)
        elif field.form == "add":
            focus = field.key_for(event.value)
            if file.get(focus) is None:
                file.set(focus, {}, inline=bool(field.suffix))
        elif field.form == "file":
            file.name_file(field.key, event.value)
        else:
            file.set(field.key, event.value)
        if field.form == "choice":  # another component's settings would be unknown keys
            was, now = (
                {each.key[: len(field.key)] for each in fields}
                for fields in (before, file.fields())
            )
            for gone in was - now:
                file.set(gone, None)
        # What the files had to say is now stale, but the keys' own faults show at once.
        self._faults, self._warnings = file.faults(), None
        if event.settled:
            await self._show(focus, added=field.form == "add")
        else:
            self._show_first_rows()
            self._mark()
        for entry in self.query(FormEntry) if event.said else ():
            if entry.field.key in (field.key, field.key[:-1]):
                entry.say(event.said)
        self.set_draft(file.is_draft)
        self.set_heading(f"Editing {file.path}" + (" (not saved)" if file.changed else ""))
        self._superseded.set()
        if self._timer:
            self._timer.stop()
        self._timer = self.set_timer(0.6, self._check)

    def _check(self) -> None:
        text, path, superseded = self._file.text, self._file.path, threading.Event()
        self._superseded.set()
        self._superseded = superseded

        def check() -> Checked:
            try:  # in a process of its own, or a large register would hold up the keys
                return pipeplan.check(path, text=text, isolate=True, cancel=superseded)
            except KeyboardInterrupt:
                return Checked(warnings=(), data_quality=())

        def checked(outcome: Checked | Exception) -> None:
            if not superseded.is_set():
                self._checked(text, outcome)

        self.in_background(check, checked, checked)

    def on_unmount(self) -> None:
        self._superseded.set()

    def _checked(self, text: str, outcome: Checked | Exception) -> None:
        if text == self._file.text:
            failure = (Fault(cause_of(outcome), ""),) if isinstance(outcome, Exception) else ()
            self._faults = outcome.faults if isinstance(outcome, InputError) else failure
            self._warnings = outcome.warnings if isinstance(outcome, Checked) else ()
            self._inventory = outcome.inventory if isinstance(outcome, Checked) else None
            self._mark()

    def _mark(self) -> None:
        """Put each fault beside its field, and mark its section."""
        warnings, replaced = self._warnings or (), self._file.replaced_by_files()
        for entry in self.query(FormEntry):
            entry.display = entry.field.key not in replaced or bool(self._file.get(entry.field.key))
            key = ".".join(entry.field.key).removesuffix(".file")
            if entry.field.form == "add" and not entry.field.suffix:
                key = ".".join(entry.field.key[:-1])
            below = entry.field.form not in ("switch", "file", "add")
            own = (
                f
                for f in self._faults
                if f.key == key or (below and (f.key or "").startswith(f"{key}."))
            )
            problems = [f"{fault.cause}. {fault.remedy}" for fault in own]
            problems += [w.removeprefix(f"{key}: ") for w in warnings if w.startswith(f"{key}: ")]
            more = [f"And {len(problems) - 2:,} more."] if len(problems) > 2 else []
            entry.complain(" ".join([*problems[:2], *more]))
        broken = {(fault.key or "").partition(".")[0] for fault in self._faults}
        if self._faults:
            broken.add(QUALITY)
        for name in self._names:
            title = f"{_title(name)} !" if name in broken else _title(name)
            self.query_one("#sections", OptionList).replace_option_prompt(name, title)
        lines = [("Problem", str(fault)) for fault in self._faults]
        lines += [("Note", each) for each in warnings]
        for quality in self.query("#quality").results(Static):
            room = self.query_one("#form").size.width - 1
            understood = [result_panels.inventory(self._inventory, room)] if self._inventory else []
            good = [("Good", "No value was assumed, and no row was left out.")]
            is_known = self._warnings is not None
            quality.update(
                Group(*understood, result_panels.facts(lines or good)) if is_known else _CHECKING
            )
        verdict = self.query_one("#verdict", Static)
        said = f"Ready to run, with {count(len(warnings), 'note')} under Data quality."
        said = _CHECKING if self._warnings is None else said
        if self._faults:
            first = self._faults[0]
            said = (
                f"{count(len(self._faults), 'problem')}. {first.key or first.file or ''}: "
                f"{first.cause}. {first.remedy}"
            )
        verdict.update(plain(said))
        verdict.set_class(bool(self._faults), "broken")

    def action_save(self, then: Callable[[], object] = lambda: None) -> None:
        def write(answer: str | None = "replace") -> None:
            if answer == "replace":
                try:
                    self._file.save()
                except InputError as error:
                    self.complain(error)
                    return
                self.set_heading(f"Editing {self._file.path} (saved)")
                then()

        if not self._file.changed:
            then()
        elif self._file.changed_on_disk():
            question = "Another program has changed this file since it was opened."
            self.app.push_screen(
                Choice(question, {"keep": "Do not save", "replace": "Save over it"}), write
            )
        else:
            write()

    def action_run(self) -> None:
        job = run_job(self.host.project, self._file.path, {})
        self.action_save(lambda: self.navigator.start_job(self, job))

    def action_next(self) -> None:
        if self._section == QUALITY:
            self._steps = {}  # the guide is over
        order = list(self._steps) if self._section in self._steps else self._names
        self._stepped = self._section in self._steps
        following = order[(order.index(self._section) + 1) % len(order)]
        self.query_one("#sections", OptionList).highlighted = self._names.index(following)

    def on_button_pressed(self) -> None:
        self.action_run() if self._section == QUALITY else self.action_next()

    def action_back(self) -> None:
        def answered(answer: str | None) -> None:
            if answer == "save":
                self.action_save(self.app.pop_screen)
            elif answer == "discard":
                self.app.pop_screen()

        if said := self.at_stake():
            self.app.push_screen(
                Choice(said, {"save": "Save", "discard": "Discard", "stay": "Keep editing"}),
                answered,
            )
        else:
            self.app.pop_screen()


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()
