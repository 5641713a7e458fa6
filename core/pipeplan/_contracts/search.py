"""An optimizer, and its line to the runner: it offers plans, and the problem judges them."""

import copy
import math
import time
from abc import abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Annotated, Any, ClassVar

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from pipeplan._base.arrays import Floats, Ints
from pipeplan._base.errors import RunError
from pipeplan._base.settings import Component
from pipeplan._contracts.context import Context
from pipeplan._contracts.paths import PathProblem
from pipeplan._contracts.problems import Assessment, Problem
from pipeplan._results.result import Status

PROVEN_GAP = 1e-4


class Optimizer(Component):
    """Looks for the best plan of a problem."""

    kind = "optimizer"
    suits: ClassVar[type[Problem[Any]]]

    seed: Annotated[NonNegativeInt, Field(lt=2**31)] = 0
    """The same seed gives the same plan, unless the time limit cuts the run short."""
    time_limit_s: PositiveFloat | None = None
    """Stop searching after this long, with the best plan so far."""
    max_evaluations: PositiveInt | None = None
    """Stop after judging this many plans."""
    first_feasible: bool = False
    """Only ask whether the limits can be kept: stop at the first plan that keeps them."""

    def objection(self, problem: Any) -> str | None:
        """Why it cannot take this problem, though that is of the class `suits`."""
        return None

    @abstractmethod
    def optimize(self, problem: Any, search: "Search") -> None:
        """Offer plans for a problem of the class `suits` to `search`."""


class Search:
    """Keeps the best plan and the best bound of a run."""

    def __init__(
        self,
        problem: Problem[Any],
        context: Context,
        optimizer: Optimizer,
        on_better: Callable[["Search"], None] = lambda search: None,
    ) -> None:
        self.context = context
        self.plan: Any = None
        self.best: Assessment | None = None
        self.evaluations = 0
        self.prices: Mapping[Hashable, float] = {}  # an optimizer may set the worth of each row
        self.conflict: Sequence[Hashable] | None = None  # set on proof that there is no plan
        self.only_bound = False  # set where the bound is all that is wanted, and no plan
        self.wants_shares = False  # set with that, to ask for the relaxed plan behind the bound
        self.shares: tuple[Ints, Ints, Floats] | None = None  # its items, paths, and their shares
        self._problem, self._who = problem, context.registry.describe(optimizer)
        self._bound = -math.inf
        self._deadline = self._clock() + (optimizer.time_limit_s or math.inf)
        self._max_evaluations = optimizer.max_evaluations or math.inf
        self._first_feasible = optimizer.first_feasible
        self._on_better = on_better

    def _clock(self) -> float:
        return time.monotonic() - self.context.seconds_compiling

    def offer(self, plan: Any) -> Assessment:
        """Have a plan judged, and keep it if it is the best so far."""
        try:
            verdict = self._problem.assess(plan)
        except (IndexError, ValueError, TypeError, AttributeError) as error:
            raise RunError(f"A plan from {self._who} could not be judged: {error}") from error
        self.evaluations += 1
        if self.best is None or verdict < self.best:
            self.plan, self.best = copy.deepcopy(plan), verdict
            self._doubt_bound()
            self._on_better(self)
        return verdict

    def prove(self, lower_bound: float, *, all_paths: bool = False) -> None:
        """State that no plan within the limits costs less than this.

        Where an item can have several works, a bound counts only if it covers `all_paths`.
        """
        if self._covers(all_paths) and self._bound < lower_bound < math.inf:
            self._bound = lower_bound
            if self.best is not None:
                self._doubt_bound()
                self._on_better(self)

    def prove_infeasible(self, rows: Sequence[Hashable] = (), *, all_paths: bool = False) -> None:
        """State that no plan keeps the limits, with the keys of the rows that conflict if known."""
        if self._covers(all_paths) and self.status == "infeasible":
            self.conflict = rows

    def _covers(self, all_paths: bool) -> bool:
        return all_paths or not (
            isinstance(self._problem, PathProblem) and self._problem.several_works
        )

    def _doubt_bound(self) -> None:
        best = self.best
        if best and best.feasible and self.conflict is not None:
            self.context.warn(f"A plan keeps the limits, though {self._who} said that none could.")
            self.conflict = None
        if best and best.feasible and self._bound - best.cost > PROVEN_GAP * abs(best.cost) + 1e-6:
            self.context.warn(f"A bound from {self._who} is above a plan's cost, and is ignored.")
            self._bound = -math.inf

    @property
    def proven_bound(self) -> float:
        """The best bound so far, with or without a plan."""
        return self._bound

    @property
    def lower_bound(self) -> float | None:
        """The bound, which says nothing about a plan that breaks the limits."""
        if self.best is None or not self.best.feasible or self._bound == -math.inf:
            return None
        return min(self._bound, self.best.cost)

    @property
    def status(self) -> Status:
        if self.best is None or not self.best.feasible:
            return "infeasible"
        proven = self.best.cost - self._bound <= PROVEN_GAP * abs(self.best.cost - self.best.charge)
        return "optimal" if proven else "feasible"

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - self._clock())

    @property
    def should_stop(self) -> bool:
        """True once the time or the evaluations are used up, or any feasible plan would do."""
        if self._first_feasible and self.status != "infeasible":
            return True
        return self.seconds_left == 0 or self.evaluations >= self._max_evaluations
