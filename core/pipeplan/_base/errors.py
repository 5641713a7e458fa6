"""Faults in a user's input, and failures of a run."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: what, where, and how to mend it."""

    cause: str
    remedy: str
    file: str | None = None
    line: int | None = None
    key: str | None = None

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else None
        place = ", ".join(filter(None, [self.file, line, self.key]))
        return f"{place}{': ' if place else ''}{self.cause}. {self.remedy}"


class InputError(Exception):
    """The input cannot be used. `faults` lists all that was found wrong with it."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class RunError(Exception):
    """A run failed for a reason other than its input."""
