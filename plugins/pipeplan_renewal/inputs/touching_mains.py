"""Projects for mains that have no group: those that touch and are alike."""

import numpy as np

from pipeplan import Context, Fault, File, InputError, Ints, Register
from pipeplan._assets.joins import touching
from pipeplan.wording import count
from pipeplan_renewal.settings.projects import ProjectSettings

_LAID_WITHIN = 5  # years
_TOUCHING_M = 0.5
_MOST_AT_A_JUNCTION = 50  # more are lines that were never placed


def groups_with_touching(
    settings: ProjectSettings, register: Register, model: File | None, context: Context
) -> list[str]:
    """Each pipe's own group, or else one named after the longest main of those it is joined to."""
    pipes = register.pipes
    groups, pairs = pipes.table.ids("group"), touching_pipes(register, model, context)
    ungrouped = np.array([not group for group in groups])
    one, other = pairs[ungrouped[pairs].all(axis=1)].T
    alike = (pipes.material[one] == pipes.material[other]) & (
        np.abs(pipes.installed[one] - pipes.installed[other]) <= _LAID_WITHIN
    )
    alike &= np.isclose(pipes.diameter_mm[one], pipes.diameter_mm[other], rtol=0.05)
    joined = Joined(pipes.length_m.tolist())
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


class Joined:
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


def touching_pipes(register: Register, model: File | None, context: Context) -> Ints:
    """Pairs of pipes whose lines end together, or else whose links share a node."""
    if register.pipes.table.has_lines:
        pipe, ends = register._assets(model).on_map().ends_m()
        cells = ends // _TOUCHING_M
        _, place, crowd = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
        heaped = crowd[place.ravel()] > _MOST_AT_A_JUNCTION
        problem = f"ending at one point with over {_MOST_AT_A_JUNCTION} others"
        which = register.pipes.ids[np.unique(pipe[heaped])]
        context.note(register.pipes.table.file, "pipe", problem, which, "not taken to touch there")
        return touching(pipe[~heaped], ends[~heaped], _TOUCHING_M)
    if register.network is None:
        cause = "it needs the mains' lines, or a network"
        remedy = "Give a GIS register or a model, or else a `group` column, and remove this key."
        raise InputError(Fault(cause, remedy, key="projects.join_touching"))
    nodes = np.array(register.network.link_ends(), float)[register._shares.link]
    return touching(np.repeat(register._shares.asset, 2), nodes.reshape(-1, 1), 0)
