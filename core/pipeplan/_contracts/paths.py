"""Problems whose items each take a path of several options: too many to put in a table."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pipeplan._base.arrays import Floats, Ints
from pipeplan._contracts.problems import OptionProblem, Ties
from pipeplan._contracts.quotas import Quotas
from pipeplan._results.result import Result

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class Shortlist:
    """The paths that are cheapest at some prices on the rows. It has one or more for each item.

    A plan within the rows costs at least `bound` plus the regret of any one of its paths.
    """

    item: Ints
    path: Ints  # paths × works: options in order, filled up with 0
    regret: Floats
    bound: float
    least_left_out: float  # no path that is not listed has less regret


class PathSpace(ABC):
    """Every path of every item, under linear rows: the paths' uses may sum to `upper` at most."""

    keys: Sequence[Hashable]
    """By row. A row keeps its key from space to space."""
    upper: Floats
    tolerance: Floats
    """By row: the excess that counts as none."""
    weight: Floats
    """By row: the violation for each unit of excess."""
    sizes: Floats
    """By item: about how much money its choices move."""
    ties: Ties | None = None
    """They bind each path's first option."""
    quotas: Quotas | None = None
    """A shortlist `within` an amount may ignore them, and then has a lower bound to match."""
    conflict: Sequence[Hashable] = ()
    """The keys of rows that are already known to leave some item no path."""

    @abstractmethod
    def shortlist(
        self,
        prices: Floats,
        *,
        most: int = 1,
        reach: float = 0.0,
        within: float = 0.0,
        cost_weight: float = 1.0,
        every: int = 1,
    ) -> Shortlist:
        """Price every path at `cost_weight` × its cost + `prices` @ its use.

        Lists about `most` for each item: those whose regret is `within` an amount, or else within
        `reach` × the item's size. With `every`, it takes a sample: each so-manyth item with those
        tied to it. A sample's bound means nothing.
        """

    def _in_outline(self) -> "PathSpace | None":
        """A far smaller space with the same rows, whose prices are a good start."""
        return None

    def upper_for_sample(self, every: int) -> Floats:
        """What the rows would allow such a sample."""
        return self.upper / every

    @abstractmethod
    def columns(self, item: Ints, path: Ints) -> tuple[Floats, "csr_array[Any]"]:
        """These paths' costs, and their uses as paths × rows."""


class PathProblem(OptionProblem):
    """A plan is items × works. A plan of one option an item gives only the first works."""

    several_works: bool
    """Whether the table of options leaves some paths out."""

    @property
    @abstractmethod
    def space(self) -> PathSpace:
        """With the limits that are exactly linear. A bound may rest on these alone."""

    def space_around(
        self, plan: Ints, keep: Sequence[Hashable] = (), cautious: bool = False
    ) -> PathSpace | None:
        """The same, followed by the rows of `linearise`; None if there are no other limits."""
        return None

    def is_hopeless(self, plan: Ints) -> bool:
        """Whether no plan can keep the other limits that this one breaks, as far as is known."""
        return False

    def starting_paths(self) -> Iterator[Ints]:
        """As `starting_plans`, but items × works."""
        return (plan[:, None] for plan in self.starting_plans())

    def starting_prices(self) -> dict[Hashable, float]:
        """Of a problem much like this one, by row, to save time."""
        return {}

    def prices_in(self, result: Result) -> dict[tuple[str | int, ...], float]:
        """The rows' prices in a stored result of this problem, for `start_from`."""
        return {}

    def start_from(self, prices: Mapping[Hashable, float]) -> None:
        """Take these as the `starting_prices`."""
        return
