"""Faults in a user's input, and the wording that messages share."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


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


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    listed = [str(name) for name in names]
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def count(number: int, noun: str) -> str:
    """`1 pipe`, `1,200 pipes`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def briefly(amount: float) -> str:
    """`24.2 million`, `419,000`."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(amount) >= size:
            return f"{amount / size:,.{1 if abs(amount) >= 10 * size else 2}f} {word}"
    return f"{amount:,.0f}"


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for a word that is not known: the nearest one, or else the choices."""
    by_lower = {name.lower(): name for name in known}
    longer = [name for name in by_lower if len(word) > 2 and name.startswith(word.lower())]
    if near := get_close_matches(word.lower(), by_lower, n=1) or longer:
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Use one of: {some(by_lower.values(), 16)}." if by_lower else "Remove it."
