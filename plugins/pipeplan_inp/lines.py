"""Splits the text into sections, lines and words, and reads single values."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from pipeplan.wording import suggest

NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")
SECTIONS = (
    *NODE_SECTIONS,
    *LINK_SECTIONS,
    *("TITLE", "DEMANDS", "EMITTERS", "LEAKAGE", "STATUS", "PATTERNS", "CURVES", "CONTROLS"),
    *("RULES", "ENERGY", "QUALITY", "SOURCES", "REACTIONS", "MIXING", "TIMES", "OPTIONS"),
    *("REPORT", "COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS", "END"),
)
_ODD_SPACES = "\u00a0\u2007\u2009\u202f\u3000"
_ODD_SPACE = re.compile(f"[{_ODD_SPACES}]+")
_WORD = re.compile(r'"([^"]*)"|([^ \t\f\v]+)')
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_IN_AN_HOUR = {"SEC": 3600, "MIN": 60, "HOU": 1, "HR": 1, "DAY": 1 / 24}


class LineError(Exception):
    """A line cannot be read."""

    def __init__(self, cause: str, remedy: str) -> None:
        self.cause, self.remedy = cause, remedy


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word)) and math.isfinite(float(word))


def keyword(word: str, keywords: Iterable[str]) -> str | None:
    """The keyword that a word spells. As in EPANET, its first four letters are enough."""
    word, listed = word.upper(), list(keywords)
    return word if word in listed else next((k for k in listed if word.startswith(k[:4])), None)


@dataclass(slots=True)
class Line:
    number: int
    words: list[str]
    comment: str
    text: str

    def __len__(self) -> int:
        return len(self.words)

    def word(self, place: int, what: str) -> str:
        if not -len(self.words) <= place < len(self.words):
            raise LineError(f"the {what} is missing", f"Add it after '{self.words[-1]}'.")
        return self.words[place]

    def value(self, place: int, what: str, default: float | None = None) -> float:
        if default is not None and place >= len(self.words):
            return default
        word = self.word(place, what)
        if not is_number(word):
            remedy = "Use a decimal point, and no commas." if "," in word else "Write a number."
            raise LineError(f"the {what} '{word}' is not a number", remedy)
        if abs(float(word)) > 1e30:
            raise LineError(f"the {what} {word} is out of range", "Give its real value.")
        return float(word)

    def positive(self, place: int, what: str) -> float:
        value = self.value(place, what)
        if value < 1e-30:
            raise LineError(f"the {what} is {value:g}", "Give a value above zero.")
        return value

    def not_negative(self, place: int, what: str, default: float | None = None) -> float:
        value = self.value(place, what, default)
        if value < 0:
            raise LineError(f"the {what} is {value:g}", "Give a value of zero or more.")
        return value

    def choice(self, place: int, what: str, keywords: Collection[str]) -> str:
        word = self.word(place, what)
        found = keyword(word, keywords)
        if found is None:
            raise LineError(f"the {what} '{word}' is not known", suggest(word, keywords))
        return found

    def seconds(self, place: int) -> int:
        """For a control or a rule, where EPANET drops a part of a second."""
        return int(3600 * self.hours(place))

    def hours(self, place: int) -> float:
        """A time such as `1.5`, `1:30`, `90 MIN` or `1:30 PM`, from this word on."""
        written = " ".join([self.word(place, "time"), *self.words[place + 1 : place + 2]])
        found = re.fullmatch(r"([0-9.:]+(?:[eE][+-]?[0-9])?) ?([A-Za-z]*)", written)
        parts = found[1].rstrip(":").split(":") if found else []
        if found and len(parts) <= 3 and all(map(is_number, parts)):
            hours = sum(float(part) / 60**power for power, part in enumerate(parts))
            unit = found[2].upper()
            scale = next((s for name, s in _IN_AN_HOUR.items() if unit.startswith(name)), None)
            if unit in ("AM", "PM") and hours < 13:
                return hours % 12 + 12 * (unit == "PM")
            if (scale or not unit) and hours < 1e9:
                return hours / scale if scale and len(parts) == 1 else hours
        raise LineError(f"'{written}' is not a time", "Write it as 1.5, 1:30, 90 MIN or 1:30 PM.")


def heading(data: str) -> str | None:
    """The section that a line, less its comment, begins."""
    if found := re.match(r"\[\s*([\w -]+?)\s*\](.*)", data):
        name = found[1].upper()
        known = next((s for s in SECTIONS if s.startswith(name) and name >= s[:4]), None)
        return known or (None if found[2] else name)
    return None


def split(text: str, warn: Callable[[str], None]) -> dict[str, list[Line]]:
    """The lines that hold data, by section."""
    sections: dict[str, list[Line]] = defaultdict(list)
    section = ""
    for number, raw in enumerate(text.split("\n"), start=1):
        data, _, comment = raw.partition(";")
        data = data.strip()
        if not data:
            continue
        if data[0] == "[" and (name := heading(data)):
            if name == "END":
                break
            section = name
            continue
        words = [quoted or bare for quoted, bare in _WORD.findall(data)]
        sections[section].append(Line(number, words, comment.strip(), raw.strip()))
    for name in sections.keys() - set(SECTIONS):
        where = f"the unknown section [{name}]" if name else "the text before the first section"
        warn(f"{where}, from line {sections[name][0].number}, is left out")
    if _ODD_SPACE.search(text):
        _settle_odd_spaces(sections)
    return sections


def _settle_odd_spaces(sections: dict[str, list[Line]]) -> None:
    """A no-break space parts columns, unless it is inside a word that serves as an ID."""
    lines = [line for section in sections.values() for line in section]
    for line in lines:
        line.words = [word.strip(_ODD_SPACES) for word in line.words if word.strip(_ODD_SPACES)]
    used = {word for line in lines for word in line.words[1:]}
    ids: set[str] = set()
    nodes: set[str] = set()
    for name in (*NODE_SECTIONS, "PATTERNS", "CURVES", *LINK_SECTIONS):
        for line in filter(len, sections[name]):
            whole, parts = line.words[0], _ODD_SPACE.split(line.words[0])
            if name in LINK_SECTIONS:
                is_id = len(line) > 2 and {*line.words[1:3]} <= nodes and line.words[1] != parts[0]
                is_id &= len(parts) < 2 or parts[1] not in nodes or len(line) > 5
            else:
                is_id = whole in used or (len(parts) > 1 and not is_number(parts[1]))
            if is_id:
                ids.add(whole)
            if name in NODE_SECTIONS:
                nodes.add(whole if is_id else parts[0])
    for line in lines:
        line.words = [
            part
            for word in line.words
            for part in ([word] if word in ids else _ODD_SPACE.split(word))
        ] or [""]
