"""The further fields of a scored programme's result."""

from dataclasses import dataclass

from pipeplan import Record, Violation
from pipeplan_renewal.answers.result import RenewalResult, Work


class SameMoney(Record):
    """The optimizer's plan for the programme's own spend in each year up to `until`."""

    until: int
    continued: bool  # after that, both are planned on with the study's budget
    programme_cost: float  # so with any such further works
    cost: float
    saving: float
    lower_bound: float | None
    continuation_gap: float | None  # so much of the saving may be due to a poor continuation
    spend: float  # up to `until`, as are the rest
    programme_spend: float
    breaks: float  # in all the horizon
    programme_breaks: float
    works_in_common: int  # the same pipe, action and year
    pressure_held: bool | None  # not if the programme fails it; None if the study has no limit
    violations: tuple[Violation, ...]  # of the study's own limits


@dataclass(slots=True)
class SwappedWork:
    pipe: str
    action: str
    new_diameter_mm: float | None
    moved_from: int | None  # the year in which the programme has this pipe, if that is another


@dataclass(slots=True)
class Swap:
    year: int
    take_out: tuple[SwappedWork, ...]  # one, or a whole dig where digs have a least length
    put_in: tuple[SwappedWork, ...]
    take_out_text: str
    put_in_text: str
    money_freed: float
    money_used: float
    gain: float  # the fall in the programme's cost


class ScoredResult(RenewalResult):
    programme: str  # its file
    same_money: SameMoney | None = None  # None while it is sought, and if nothing is spent
    swaps: tuple[Swap, ...] = ()
    optimizer_works: tuple[Work, ...] = ()  # up to `same_money.until`
