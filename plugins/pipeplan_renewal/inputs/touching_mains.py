"""Projects for mains that have no group: those that touch and are alike."""

import numpy as np

from pipeplan import Context, Fault, File, Floats, InputError, Ints, Register
from pipeplan.wording import count
from pipeplan_renewal.settings.projects import ProjectSettings

_LAID_WITHIN = 5  # years
_TOUCHING = 0.5  # metres, or feet on a map in feet
_MOST_AT_A_JUNCTION = 50  # more are lines that were never placed
_METRES_A_DEGREE = 111_000


def groups_with_touching(
    settings: ProjectSettings, register: Register, model: File | None, context: Context
) -> list[str]:
    """Each pipe's own group, or else one named after the longest main of those it is joined to."""
    pipes = register.pipes
    groups, pairs = pipes.table.ids("group"), _touching(register, model, context)
    ungrouped = np.array([not group for group in groups])
    one, other = pairs[ungrouped[pairs].all(axis=1)].T
    alike = (pipes.material[one] == pipes.material[other]) & (
        np.abs(pipes.installed[one] - pipes.installed[other]) <= _LAID_WITHIN
    )
    alike &= np.isclose(pipes.diameter_mm[one], pipes.diameter_mm[other], rtol=0.05)
    joined = _Joined(pipes.length_m.tolist())
    by_length = np.argsort(pipes.length_m[one] + pipes.length_m[other], kind="stable")
    for a, b in np.column_stack([one, other])[by_length[alike[by_length]]].tolist():
        if joined.length_m(a) + joined.length_m(b) <= settings.max_length_m:
            joined.join(a, b)
    # A piece that is too short to be let alone goes with any neighbour.
    for a, b in np.column_stack([one, other])[by_length].tolist():
        if min(joined.length_m(a), joined.length_m(b)) < settings.min_length_m:
            joined.join(a, b)
    root = np.array([joined.root(pipe) for pipe in range(len(pipes))])
    members = np.bincount(root)
    longest = dict(
        zip(*(each[np.argsort(pipes.length_m)] for each in (root, pipes.ids)), strict=True)
    )
    context.warn(
        f"{count(int((members[root] > 1).sum()), 'main')} with no group are joined, where they "
        f"touch, into {count(int((members > 1).sum()), 'project')}."
    )
    return [
        f"Mains at {longest[its]}" if members[its] > 1 else group
        for group, its in zip(groups, root, strict=True)
    ]


class _Joined:
    def __init__(self, length_m: list[float]) -> None:
        self._parent, self._length_m = list(range(len(length_m))), length_m

    def root(self, pipe: int) -> int:
        while self._parent[pipe] != pipe:
            self._parent[pipe] = self._parent[self._parent[pipe]]
            pipe = self._parent[pipe]
        return pipe

    def length_m(self, pipe: int) -> float:
        return self._length_m[self.root(pipe)]

    def join(self, one: int, other: int) -> None:
        if (one := self.root(one)) != (other := self.root(other)):
            self._parent[other] = one
            self._length_m[one] += self._length_m[other]


def _in_about_metres(ends: Floats, length_m: Floats) -> Floats:
    """The unit is judged from the typical line, so that a stray one cannot change it."""
    drawn = np.hypot(*(ends[::2] - ends[1::2]).T)
    if not (drawn > 0).any():
        return ends
    unit_m = float(np.median(length_m[drawn > 0] / drawn[drawn > 0]))
    middle = np.median(ends, axis=0)
    if (np.abs(middle) <= [180, 90]).all() and unit_m > 1e4:
        return np.asarray(ends * [np.cos(np.radians(middle[1])), 1] * _METRES_A_DEGREE)
    return ends * unit_m if unit_m > 10 else ends


def _touching(register: Register, model: File | None, context: Context) -> Ints:
    """Pairs of pipes whose lines end together, or else whose links share a node."""
    from scipy.spatial import KDTree

    if register.pipes.table.has_lines:
        lines = [(p, line) for p, shape in enumerate(register.outline(model)[0]) for line in shape]
        pipe = np.repeat([number for number, _ in lines], 2)
        ends = np.array([point for _, line in lines for point in (line[0], line[-1])])
        ends = _in_about_metres(ends, register.pipes.length_m[pipe[::2]])
        _, place, crowd = np.unique(
            ends // _TOUCHING, axis=0, return_inverse=True, return_counts=True
        )
        heaped = crowd[place.ravel()] > _MOST_AT_A_JUNCTION
        problem = f"ending at one point with over {_MOST_AT_A_JUNCTION} others"
        which = register.pipes.ids[np.unique(pipe[heaped])]
        context.note(register.pipes.table.file, "pipe", problem, which, "not taken to touch there")
        pipe, ends = pipe[~heaped], ends[~heaped]
    elif register.network is not None:
        modelled = np.flatnonzero(register.link >= 0)
        pipe = np.repeat(modelled, 2)
        ends = np.array(register.network.link_ends(), float)[register.link[modelled]].reshape(-1, 1)
    else:
        cause = "it needs the mains' lines, or a network"
        remedy = "Give a GIS register or a model, or else a `group` column, and remove this key."
        raise InputError(Fault(cause, remedy, key="projects.join_touching"))
    pairs = pipe[KDTree(ends).query_pairs(_TOUCHING, output_type="ndarray")]
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)
