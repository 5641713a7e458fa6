"""Finds the mains that lie, under new IDs, where those that have left the register lay."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pipeplan import DrawnLines, File, Floats, Register, Shape, reprojected
from pipeplan._assets.joins import metres_per_unit
from pipeplan._kit.names import name_key, names_in

_BESIDE_M = 10  # a new main is often laid across the street from the old one
_POINTS = 9  # along a line
_MOST_OF_IT = 0.6
_PARALLEL = 0.8  # the cosine of the angle between two lines

Found = dict[int, list[int]]


def successors(
    old: Register, new: Register, gone: list[int], fresh: list[int], models: Sequence[File | None]
) -> tuple[Found, str]:
    """For each of the old register's `gone` pipes that has any: which of the new one's `fresh`
    pipes took its place. And by what that was judged, where there were no lines to go by."""
    if not gone or not fresh:
        return {}, ""
    found = _by_nodes(old, new, gone, fresh)
    (before, old_crs), (after, new_crs) = old.outline(models[0]), new.outline(models[1])
    if any(before[pipe] for pipe in gone) and any(after[pipe] for pipe in fresh):
        lines = [before[pipe] for pipe in gone]
        if old_crs and new_crs and old_crs != new_crs:
            file = old.pipes.table.file
            lines = [_moved(shape, old_crs, new_crs, file) for shape in lines]
        drawn = _by_lines(lines, [after[pipe] for pipe in fresh], old.pipes.length_m[gone], new_crs)
        return {gone[a]: [fresh[b] for b in each] for a, each in drawn.items()} | found, ""
    if found:
        return found, ""
    if "group" in old.pipes.table and "group" in new.pipes.table:
        return _by_group(old, new, gone, fresh), "their group"
    return _by_length(old, new, gone, fresh), "their length"


def _by_nodes(old: Register, new: Register, gone: list[int], fresh: list[int]) -> Found:
    def ends(register: Register, pipe: int) -> frozenset[str]:
        if register.network is None or register.link[pipe] < 0:
            return frozenset()
        link = register.network.pipes[register.link[pipe]]
        return frozenset((link.start, link.end))

    between = {ends(new, pipe): pipe for pipe in fresh}
    return {pipe: [between[its]] for pipe in gone if (its := ends(old, pipe)) and its in between}


def _moved(shape: Shape, source: str, target: str, file: str) -> Shape:
    lines = (reprojected(np.array(line, float), source, target, file) for line in shape)
    return tuple(tuple((x, y) for x, y in line.tolist()) for line in lines)


def _by_lines(before: list[Shape], after: list[Shape], length_m: Floats, crs: str | None) -> Found:
    """An old main is replaced if most of it has a new one beside it that runs the same way."""
    olds, news = (DrawnLines(each, may_be_degrees=bool(crs)) for each in (before, after))
    if not (drawn := olds.lengths > 0).any() or not news.lengths.any():
        return {}
    reach = _BESIDE_M / metres_per_unit(length_m, olds.lengths)
    found = {}
    for pipe in np.flatnonzero(drawn).tolist():
        points, ways = _along(before[pipe])
        nearest = np.full(_POINTS, -1)
        point, line, distance = news.within(points, reach)
        for at in np.argsort(-distance).tolist():
            theirs, their_ways = _along(after[line[at]], 5 * _POINTS)
            offsets = points[point[at]] - theirs
            closest = int(np.hypot(*offsets.T).argmin())
            # One that only carries on from its end is no successor.
            step = float(np.hypot(*(theirs[1] - theirs[0])))
            is_abreast = abs(offsets[closest] @ their_ways[closest]) <= step
            if is_abreast and abs(their_ways[closest] @ ways[point[at]]) >= _PARALLEL:
                nearest[point[at]] = line[at]
        if (nearest >= 0).mean() >= _MOST_OF_IT:
            lines, times = np.unique(nearest[nearest >= 0], return_counts=True)
            found[pipe] = lines[np.argsort(-times, kind="stable")].tolist()
    return found


def _along(shape: Shape, number: int = _POINTS) -> tuple[Floats, Floats]:
    """Evenly spaced points, and the line's direction at each."""
    steps = np.array([pair for line in shape for pair in pairwise(line) if pair[0] != pair[1]])
    spans = steps[:, 1] - steps[:, 0]
    lengths = np.hypot(*spans.T)
    at = (np.arange(number) + 0.5) / number * lengths.sum()
    step = np.searchsorted(lengths.cumsum(), at)
    ways = spans[step] / lengths[step, None]
    return steps[step, 1] - ways * (lengths.cumsum()[step] - at)[:, None], ways


def _by_group(old: Register, new: Register, gone: list[int], fresh: list[int]) -> Found:
    groups, laid = _streets(new), defaultdict[str, list[int]](list)
    for pipe in fresh:
        laid[groups[pipe]].append(pipe)
    groups = _streets(old)
    return {
        pipe: sorted(there, key=lambda n: abs(new.pipes.length_m[n] - old.pipes.length_m[pipe]))
        for pipe in gone
        if groups[pipe] and (there := laid[groups[pipe]])
    }


def _streets(register: Register) -> list[str]:
    return list(map(name_key, names_in(register.pipes.table.ids("group"))))


def _by_length(old: Register, new: Register, gone: list[int], fresh: list[int]) -> Found:
    """Only where no other main that came or went is as long, to the centimetre."""
    by_length = defaultdict[float, tuple[list[int], list[int]]](lambda: ([], []))
    for side, (register, pipes) in enumerate(((old, gone), (new, fresh))):
        for pipe in pipes:
            by_length[round(float(register.pipes.length_m[pipe]), 2)][side].append(pipe)
    return {went[0]: came for went, came in by_length.values() if len(went) == len(came) == 1}
