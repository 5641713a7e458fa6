"""Projects: pipes that are dug together, in one year and for one set-up cost."""

import numpy as np

from pipeplan import Bools, Context, Fault, Floats, Ints, Pipes
from pipeplan.wording import some


class Projects:
    """Every pipe is in one project: its `group`, or else one of its own."""

    def __init__(self, pipes: Pipes, allowed: Bools, years: int, context: Context) -> None:
        self.group = groups = pipes.table.ids("group")
        number: dict[object, int] = {}
        keys = (group.casefold() or pipe for pipe, group in enumerate(groups))
        self.of = np.array([number.setdefault(key, len(number)) for key in keys], np.intp)
        self.count, self.years = len(number), years
        self.first_pipe = np.unique(self.of, return_index=True)[1]
        self.shared = np.bincount(self.of) > 1
        can: np.ndarray = allowed[:, 1:].reshape(len(pipes), -1, years).sum(axis=1) > 0
        # Projects × years: some pipe can have works then, and so can all that must.
        self.open = (self.sum(can) > 0) & (self.sum(~allowed[:, :1] & ~can) == 0)
        self.forced = self.sum(~allowed[:, :1])[:, 0] > 0
        if len(torn := self.first_pipe[self.forced & self.shared & ~self.open.any(axis=1)]):
            cause = f"works required in {some(groups[pipe] for pipe in torn)} share no year"
            remedy = "A project is dug once: commit its pipes to one year, or split the group."
            context.faults.append(Fault(cause, remedy, key="controls"))

    def sum(self, by_pipe: Floats | Bools) -> Floats:
        """From pipes × anything to projects × the same."""
        return np.column_stack([np.bincount(self.of, each, self.count) for each in by_pipe.T])

    def digs(self, plan: Ints) -> tuple[Ints, Ints]:
        """Each project and year in which it has works."""
        working = plan > 0
        return np.divmod(
            np.unique(self.of[working] * self.years + (plan[working] - 1) % self.years), self.years
        )
