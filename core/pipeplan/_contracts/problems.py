"""Problems: all that an optimizer sees of a study."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from pipeplan._base.arrays import Floats, Ints
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import File
from pipeplan._contracts.features import Estimating, Explaining, Scoring, Updating
from pipeplan._contracts.next_study import NextStudy
from pipeplan._engineering.hydraulics import Loading
from pipeplan._results.result import Result
from pipeplan._results.view import View
from pipeplan._tables.sheets import TableFile
from pipeplan.network import Network

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Plan = TypeVar("Plan")


@dataclass(frozen=True, order=True)
class Assessment:
    """The verdict on a plan. The lesser of two is the better."""

    violation: float  # 0 when every limit is kept
    cost: float
    charge: float = field(default=0.0, compare=False)
    """The part of `cost` that only steers the search. A result's cost and bound are without it."""

    @property
    def feasible(self) -> bool:
        return self.violation == 0


@dataclass(frozen=True)
class Evidence:
    """What the search knows about a plan."""

    lower_bound: float | None = None
    prices: Mapping[Hashable, float] = field(default_factory=dict)  # the worth of a unit, by row
    evaluations: int = 0
    final: bool = True  # a plan that may soon be beaten can do without its longest tables
    proven_infeasible: bool = False  # no plan at all keeps the limits
    conflict: Sequence[Hashable] = ()  # the rows that cannot all be kept, where those are known
    cut_short: bool = False  # by a limit on its time or its evaluations


@dataclass(frozen=True)
class Variant:
    """The user's hydraulic model, as a result would change it."""

    source: File
    network: Network
    notes: Sequence[str]  # what it stands for
    loading: Loading | None  # that it was checked under
    duration_s: int = 0  # of the simulation that checked it, from the start; 0 for one moment
    _growth: float = 1.0  # the part of the loading's factor that leaves inflows as they are


class Analysis:
    """A study with its files read. One with nothing to optimise implements only `result`.

    It can do each further thing whose method it overrides. The others say that it cannot.
    """

    @property
    def _features(self) -> Sequence[object]:
        """A built-in's parts, each with the methods of one protocol in `features`."""
        return ()

    def _feature(self, protocol: Any, cause: str, remedy: str) -> Any:
        if (found := self._find(protocol)) is None:
            raise InputError(Fault(cause, remedy))
        return found

    def _find(self, protocol: Any) -> Any:
        return next((each for each in self._features if isinstance(each, protocol)), None)

    def result(self) -> Result:
        raise NotImplementedError

    def explain(self, result: Result, item: str) -> Result:
        """Why a stored result treats one item as it does."""
        cause = f"{result.kind} runs have no explanations"
        feature: Explaining = self._feature(Explaining, cause, "Use `pipeplan show`.")
        return feature.explain(result, item)

    def estimate(self, result: Result, study: Any) -> View:
        """Quickly, beside a stored result: its study's answer with some levers moved.

        `facts` are the limits that seem out of reach, and a tile's note is the stored value.
        """
        cause = f"{result.kind} runs have no estimates"
        feature: Estimating = self._feature(Estimating, cause, "Run the study again.")
        return feature.estimate(result, study)

    def score(self, programme: TableFile) -> Iterator[Result]:
        """Read a table of works at once. Then give its result, each time that there is more."""
        cause = "this kind of study has no programme"
        feature: Scoring = self._feature(Scoring, cause, "Use a renewal study.")
        return feature.score(programme)

    def variant(self, result: Result, year: int | None) -> Variant:
        """The model with a stored result's works or sizes."""
        raise InputError(
            Fault(f"run {result.run} has no hydraulic model", "Export another format.")
        )

    def update(self, result: Result, study: NextStudy) -> Result:
        """Make `study` next year's, and say what became of a stored result's plan."""
        cause = f"{result.kind} runs have no next year"
        feature: Updating = self._feature(Updating, cause, "Name a renewal run.")
        return feature.update(result, study)

    def least_value(
        self, key: str, tolerance: float, on_trial: Callable[[float, bool], None]
    ) -> float | None:
        """As `pipeplan.least_value`, where it knows a quicker way than many whole runs."""
        raise NotImplementedError

    def close(self) -> None:
        """Free what it holds."""
        return


class Problem(Analysis, ABC, Generic[Plan]):
    """A study with its files read, ready to be optimised."""

    @abstractmethod
    def assess(self, plan: Plan) -> Assessment:
        """Judge a plan in full. Where there is a network, EPANET does."""

    @abstractmethod
    def report(self, plan: Plan, evidence: Evidence) -> Result:
        """Describe a plan. The runner fills in status, cost, bound, time and warnings."""

    def starting_plans(self) -> Iterator[Plan]:
        """Quick plans that an optimizer may start from."""
        return iter(())

    def prepare(self) -> None:
        """Do what must not count against a time limit, such as compiling."""
        return


class SearchProblem(Problem[Plan]):
    """A plan is a row of genes, each a whole number. Neighbouring values are alike."""

    @property
    @abstractmethod
    def choices(self) -> Ints:
        """How many values each gene has."""

    @abstractmethod
    def evaluate(self, genes: Ints, cutoff: float = math.inf) -> tuple[Floats, Floats]:
        """Each row's cost and violation. Past the cost `cutoff`, slow checks may be skipped."""

    @abstractmethod
    def plan_of(self, genes: Ints) -> Plan: ...

    @abstractmethod
    def starting_genes(self) -> Ints:
        """Rows that are likely to keep the limits."""


@dataclass(frozen=True)
class Rows:
    """Linear limits on a choice of options: `matrix @ x <= upper`.

    `x` is 1 at `item * options + option` for each chosen option, where `items, options` is the
    shape of the problem's `cost`. In a renewal study the rows are each year's budget and targets.
    """

    matrix: "csr_array[Any]"  # rows × (items · options)
    upper: Floats  # by row, as are the rest
    weight: Floats  # the violation for each unit of excess
    limit: Ints  # rows with the same number count as one, by their greatest excess
    keys: Sequence[Hashable]  # a row keeps its key from call to call


@dataclass(frozen=True)
class Ties:
    """Items that act together: a follower takes option `o` only if its leader takes `needs[o]`.

    Option 0 needs nothing, and a leader's own option `o` has `needs[o] == o`.
    """

    leader: Ints  # by item; -1 for leaders, and for items on their own
    needs: Ints  # by option


class OptionProblem(Problem[Ints]):
    """Choose one option for each item, at least cost. A plan is each item's option."""

    cost: Floats
    """Items × options, at present value; infinite where an option is barred. In a renewal study
    option 0 is repair only, and `WorksProblem.options` says what the others are."""
    rows: Rows
    """The limits that are exactly linear. A bound may rest on these alone."""
    ties: Ties | None = None

    def linearise(
        self, plan: Ints, keep: Sequence[Hashable] = (), cautious: bool = False
    ) -> Rows | None:
        """The other limits as rows, exact at `plan`; None if the problem has no other limits.

        There are rows for limits that are broken or nearly so, and for the keys in `keep`.
        They are close for any one change; `cautious` ones err on the safe side for many.
        """
        return None

    def is_feasible(self, plan: Ints) -> bool:
        """Like `assess`, but free to stop at the first broken limit."""
        return self.assess(plan).feasible
