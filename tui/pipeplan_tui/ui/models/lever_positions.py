"""Where a planner has moved a run's levers."""

from collections.abc import Sequence
from typing import Any

from pipeplan import Lever


class LeverPositions:
    def __init__(self, levers: Sequence[Lever]) -> None:
        self.levers, self.chosen = levers, 0
        self.reset()

    def reset(self) -> None:
        self._step = [lever.start for lever in self.levers]
        self._is_on = [lever.is_on for lever in self.levers]

    def choose(self, by: int) -> None:
        self.chosen = (self.chosen + by) % len(self.levers)

    def move(self, by: int) -> None:
        """A lever that is off only comes on."""
        if self._is_on[self.chosen]:
            last = len(self.levers[self.chosen].steps) - 1
            self._step[self.chosen] = min(max(self._step[self.chosen] + by, 0), last)
        self._is_on[self.chosen] = True

    def switch(self) -> None:
        self._is_on[self.chosen] = not self._is_on[self.chosen]

    def now(self) -> list[tuple[str, dict[str, Any]]]:
        """By lever: its words and its overrides."""
        places = zip(self.levers, self._step, self._is_on, strict=True)
        return [lever.steps[step] if is_on else lever.off for lever, step, is_on in places]

    def stored(self) -> list[tuple[str, dict[str, Any]]]:
        return LeverPositions(self.levers).now()

    def overrides(self) -> dict[str, Any]:
        """Of those that are not as in the run."""
        moved = (new[1] for new, old in zip(self.now(), self.stored(), strict=True) if new != old)
        return {key: value for overrides in moved for key, value in overrides.items()}
