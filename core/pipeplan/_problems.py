"""Problems: all that an optimizer sees of a study."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from pipeplan._arrays import Floats, Ints
from pipeplan._results import Result

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Plan = TypeVar("Plan")


@dataclass(frozen=True, order=True)
class Assessment:
    """The verdict on a plan. The lesser of two is the better."""

    violation: float  # 0 when every limit is kept
    cost: float

    @property
    def feasible(self) -> bool:
        return self.violation == 0


class Problem(ABC, Generic[Plan]):
    """A study with its files read, ready to be optimised."""

    @abstractmethod
    def assess(self, plan: Plan) -> Assessment:
        """Judge a plan in full. Where there is a network, EPANET does."""

    @abstractmethod
    def report(self, plan: Plan, lower_bound: float | None) -> Result:
        """Describe a plan. The runner fills in status, cost, bound, time and warnings."""

    def starting_plans(self) -> Iterator[Plan]:
        """Quick plans that an optimizer may start from."""
        return iter(())

    def close(self) -> None:
        """Free what the problem holds."""
        return


@dataclass(frozen=True)
class Rows:
    """Linear limits on a choice of options: `matrix @ x <= upper`.

    `x` is 1 at `item * options + option` for each chosen option. Rows with the same `limit`
    count as one: their greatest excess, times `weight`, adds to the plan's violation.
    A row keeps its `key` from call to call.
    """

    matrix: "csr_array[Any]"
    upper: Floats
    weight: Floats
    limit: Ints
    keys: Sequence[Hashable]


class OptionProblem(Problem[Ints]):
    """Choose one option for each item, at least cost. A plan is each item's option."""

    cost: Floats
    """Items × options; infinite where an option is barred."""
    rows: Rows
    """The limits that are exactly linear. A bound may rest on these alone."""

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
