"""A result as a document for readers who know no optimisation. The HTML report draws it."""

from dataclasses import dataclass
from typing import Literal

from pipeplan._base.frozen_record import Record
from pipeplan._results.chart import Chart
from pipeplan._results.result import Result

Units = Literal["metric", "us"]


class Grid(Record):
    """A short table, as text. Its first `labels` columns are words, and the rest figures."""

    title: str = ""
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    labels: int = 1
    marked: int | None = None  # the row to stress


class Section(Record):
    """Its parts are drawn in the order of its fields."""

    title: str = ""
    paragraphs: tuple[str, ...] = ()
    tiles: tuple[tuple[str, str, str], ...] = ()  # a label, a short value and a note each
    facts: tuple[tuple[str, str], ...] = ()  # a label and a sentence each
    charts: tuple[Chart, ...] = ()
    map: bool = False  # that of the result's view
    grids: tuple[Grid, ...] = ()
    notes: tuple[str, ...] = ()  # small print


class Document(Record):
    """The tables of the result's view follow it, in an appendix that is not printed."""

    about: str  # what kind of document it is
    headline: str
    first_page: Section
    sections: tuple[Section, ...]


@dataclass(frozen=True)
class Dossier:
    """What a document is made from: a stored result, and the stored answers that are about it."""

    result: Result
    units: Units = "metric"
    funding: Result | None = None
    uncertainty: Result | None = None
    hindsight: Result | None = None
