"""Names the mains that are drawn far from all the rest: trials, and slips of the mouse."""

import numpy as np

from pipeplan._base.arrays import Texts
from pipeplan._base.feedback import Feedback
from pipeplan._engineering.drawn_lines import distances_from_middle
from pipeplan._tables.table import Table

_FAR_M = 100_000
_TIMES_THE_USUAL = 10  # a region's own outlying mains are not so far out


def note_stray_lines(table: Table, ids: Texts, feedback: Feedback) -> None:
    if not table.has_lines:
        return
    shapes = table.shapes()
    rows = [row for row, shape in enumerate(shapes) if shape and shape[0] and shape[-1]]
    ends = np.array([(shapes[row][0][0], shapes[row][-1][-1]) for row in rows]).reshape(-1, 2, 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        units_m = table.measured_m()[rows] / np.hypot(*(ends[:, 0] - ends[:, 1]).T)
    if not np.isfinite(units_m).any():
        return
    far = _FAR_M / np.median(units_m[np.isfinite(units_m)])
    distances, usual = distances_from_middle(ends.reshape(-1, 2))
    astray = distances.reshape(-1, 2).max(axis=1) > max(far, _TIMES_THE_USUAL * usual)
    problem = f"drawn over {_FAR_M / 1000:g} km from the rest"
    feedback.note(table.file, "pipe", problem, ids[rows][astray], "kept; check the drawing")
