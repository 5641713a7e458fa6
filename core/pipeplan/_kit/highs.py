"""HiGHS, with every call's status read. It raises nothing itself, and goes on with what it has."""

from collections.abc import Callable
from typing import Any

from pipeplan._base.errors import RunError


class HighsRefusal(RunError):
    """HiGHS would not take a model, or a part of one, or failed in solving it."""


class Highs:
    """A quiet `highspy.Highs` with these options."""

    def __init__(self, **options: Any) -> None:
        import highspy

        self._solver = highspy.Highs()  # type: ignore[no-untyped-call]
        self._error = highspy.HighsStatus.kError
        for name, value in {"output_flag": False, **options}.items():
            if self._solver.setOptionValue(name, value) == self._error:
                raise RunError(f"The solver HiGHS does not take the option {name} = {value}.")

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def checked(*arguments: Any) -> Any:
            answer = getattr(self._solver, name)(*arguments)
            if isinstance(answer, type(self._error)) and answer == self._error:
                raise HighsRefusal(
                    f"The solver HiGHS refused the model (in {name}). Look for a price, a limit or "
                    "a size that is far too large or too small."
                )
            return answer

        return checked

    def solve(self) -> None:
        try:
            self.run()
        finally:
            # On Windows, a thread that ends with HiGHS's workers alive can deadlock. Each thread
            # has its own workers, so this leaves a solve beside this one alone.
            self.resetThreadScheduler(False)
