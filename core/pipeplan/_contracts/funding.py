"""Funding options: what a study kind offers a board to choose from."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, runtime_checkable

from pipeplan._results.result import Result


@runtime_checkable
class FundedAnalysis(Protocol):
    """An analysis that has funding options. Its kind sets them side by side: `funding_table`."""

    def funding_names(self) -> list[str]:
        """The options that this study allows, in the order to show them."""

    def plan_funding(self, option: str, plan: Callable[[Mapping[str, Any]], Result]) -> Result:
        """Find one option. `plan` runs the study with some more overrides, as often as needed.

        Give one of its results, with any fields added. That run is the one to be stored.
        """
