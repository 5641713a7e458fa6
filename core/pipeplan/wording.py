"""The phrases that messages share, for plugins that want to sound like the rest."""

from collections.abc import Iterable
from difflib import get_close_matches

__all__ = ["briefly", "clock", "count", "some", "suggest"]


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    listed = [str(name) for name in names]
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def count(number: int, noun: str) -> str:
    """`1 pipe`, `1,200 pipes`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def briefly(amount: float) -> str:
    """To three figures, as a person would say it: `24.2 million`, `4.2 million`, `419,000`."""
    rounded = float(f"{amount:.3g}") if abs(amount) >= 1000 else amount
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(rounded) >= size:
            return f"{rounded / size:,.2f}".rstrip("0").rstrip(".") + f" {word}"
    return f"{rounded:z,.0f}"


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for a word that is not known: the nearest one, or else the choices."""
    by_lower = {name.lower(): name for name in known}
    longer = [name for name in by_lower if len(word) > 2 and name.startswith(word.lower())]
    if near := get_close_matches(word.lower(), by_lower, n=1) or longer:
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Use one of: {some(by_lower.values(), 16)}." if by_lower else "Remove it."


def clock(seconds: float, *, exact: bool = False) -> str:
    """Hours and minutes, as "7:30"; if `exact`, with the seconds too."""
    whole = round(seconds)
    return f"{whole // 3600}:{whole // 60 % 60:02}" + (f":{whole % 60:02}" if exact else "")
