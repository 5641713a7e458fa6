"""A renewal problem in a planner's terms: pipes, years, and a plan as a list of works."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from pipeplan._base.arrays import Bools, Floats, Ints
from pipeplan._contracts.paths import PathProblem
from pipeplan._engineering.pipes import Pipes


class PlannedWork(NamedTuple):
    """One line of a plan."""

    pipe: str  # its ID
    action: str  # the intervention's name in the study
    year: int  # a calendar year
    steps_up: int = 0  # sizes larger than the old pipe, where the intervention has such sizes


class Option(NamedTuple):
    """What a column of a renewal problem's `cost` stands for."""

    action: str
    year: int
    steps_up: int


class WorksProblem(PathProblem):
    """A renewal study. `search.offer` and `assess` also take a list of `PlannedWork`.

    An empty list is repair only. The first items of `cost` are the `pipes`, in their order; any
    further ones are the projects that several pipes share.
    """

    @property
    @abstractmethod
    def pipes(self) -> Pipes:
        """As they are at the start."""

    @property
    @abstractmethod
    def years(self) -> range:
        """The calendar years of the horizon. Arrays by year follow these."""

    @property
    @abstractmethod
    def budget(self) -> Floats:
        """By year, at start-year prices; infinite where there is none."""

    @property
    @abstractmethod
    def breaks(self) -> Floats:
        """Pipes × years: those expected with no works."""

    @property
    @abstractmethod
    def years_left(self) -> Floats | None:
        """By pipe, at the start: below zero once past its life. None with no `[service_life]`."""

    @property
    @abstractmethod
    def must_have_works(self) -> Bools:
        """By pipe: it is committed. Its `prices` are finite only for what would honour that."""

    @property
    @abstractmethod
    def project(self) -> Ints:
        """By pipe: a number that the pipes of one street share. Give them their works in one year.

        In the study's `projects.binding_years`, a street may be dug only once.
        """

    @property
    @abstractmethod
    def set_up(self) -> float:
        """The most that digging one project adds to a year's spend."""

    @property
    @abstractmethod
    def options(self) -> Sequence[Option | None]:
        """What each option means for a pipe. Option 0 is None: repair only."""

    @abstractmethod
    def prices(self, action: str, steps_up: int = 0) -> Floats:
        """Pipes × years: a first work's capital, less `set_up`; infinite where it is not allowed.

        For its whole cost at present value, with the breaks, see `cost`.
        """

    @abstractmethod
    def by_year(self, indicator: str, works: Sequence[PlannedWork]) -> Floats:
        """An indicator of a plan, such as "spend" or "breaks", for the whole network."""

    @abstractmethod
    def works_of(self, plan: Ints) -> list[PlannedWork]:
        """A plan of options as a list, such as one of the `starting_paths`."""
