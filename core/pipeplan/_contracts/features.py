"""What a kind of study may be able to do. It says so by having a part with these methods."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol, runtime_checkable

from pipeplan._contracts.next_study import NextStudy
from pipeplan._results.result import Result
from pipeplan._results.view import View
from pipeplan._tables.sheets import TableFile


@runtime_checkable
class Explaining(Protocol):
    def explain(self, result: Result, item: str) -> Result: ...


@runtime_checkable
class Estimating(Protocol):
    def estimate(self, result: Result, study: Any) -> View: ...


@runtime_checkable
class Scoring(Protocol):
    def score(self, programme: TableFile) -> Iterator[Result]: ...


@runtime_checkable
class Updating(Protocol):
    def update(self, result: Result, study: NextStudy) -> Result: ...


@runtime_checkable
class UncertainAnalysis(Protocol):
    """An analysis whose inputs can be drawn from ranges. A draw is a set of overrides."""

    def uncertainty_draws(self) -> tuple[list[dict[str, float]], int]:
        """The draws, and for how many of the first to plan again."""

    def judge_in_draws(self, result: Result, draws: list[dict[str, float]]) -> Result:
        """How a stored plan fares in each draw, as the rows of the field `outcomes`."""

    def summarise_draws(
        self, result: Result, outcomes: list[dict[str, Any]], plans: list[Result]
    ) -> Result:
        """Sum up those outcomes, and the plans made anew."""


@runtime_checkable
class FundedAnalysis(Protocol):
    """An analysis that has funding options. Its kind sets them side by side: `funding_table`."""

    def funding_names(self) -> list[str]:
        """The options that this study allows, in the order to show them."""

    def plan_funding(self, option: str, plan: Callable[[Mapping[str, Any]], Result]) -> Result:
        """Find one option. `plan` runs the study with some more overrides, as often as needed.

        Give one of its results, with any fields added. That run is the one to be stored.
        """
