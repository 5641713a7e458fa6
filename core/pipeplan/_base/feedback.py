"""What the user is told: progress, warnings, notes on the data, and faults."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.events import DataNote, Event, Progress, RunWarning
from pipeplan.wording import count


class Feedback:
    """The part of a `Context` that speaks to the user. Code that reads no file needs no more."""

    def __init__(self, publish: Callable[[Event], None] | None = None) -> None:
        self.warnings: list[str] = []
        self.notes: list[DataNote] = []
        self.faults: list[Fault] = []
        self._told: list[RunWarning] = []
        self._publish = publish or (lambda event: None)

    def note(
        self, file: str, noun: str, problem: str, which: Iterable[object], action: str
    ) -> None:
        """Count some rows in the data-quality report: "2 {noun}s {problem} (a, b): {action}"."""
        if names := [str(name) for name in which]:
            examples = tuple(dict.fromkeys(names))[:3]
            note = DataNote(
                file=file,
                problem=f"{noun}s {problem}",
                count=len(names),
                examples=examples,
                action=action,
            )
            listed = ", ".join(examples) + (", ..." if len(names) > len(examples) else "")
            self.warn(f"{file}: {count(len(names), noun)} {problem} ({listed}): {action}.", note)

    def warn(self, message: str, note: DataNote | None = None) -> None:
        """Tell the user, once, of something assumed, changed or left out."""
        if message not in self.warnings:
            self.warnings.append(message)
            self.notes += [note] if note else []
            self._told.append(RunWarning(message=message, note=note))
            self._publish(self._told[-1])

    def progress(self, stage: str, fraction: float | None = None) -> None:
        self._publish(Progress(stage=stage, fraction=fraction))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note the block's `InputError` and carry on, so that all faults are reported at once."""
        try:
            yield
        except InputError as error:
            self.faults += [fault for fault in error.faults if fault not in self.faults]

    def stop_on_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)
