"""Which works each pipe may have."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Bools
from pipeplan_renewal.model.paths import Paths


@dataclass(frozen=True)
class Choices:
    first: Bools  # pipes × options; a pipe that may not take option 0 must have works
    committed: Bools  # by pipe
    excluded: Bools  # by pipe: left out of the plan and its totals

    def broken_by(self, paths: Paths) -> Bools:
        """The pipes whose paths are not allowed."""
        return np.asarray(~self.first[np.arange(len(self.first)), paths.first])
