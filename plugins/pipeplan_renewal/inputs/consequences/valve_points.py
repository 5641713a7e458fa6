"""Puts valves that are points on a map at the ends of the network's pipes."""

from collections import defaultdict
from math import dist

import numpy as np

from pipeplan import (
    Bools,
    Context,
    DrawnLines,
    Fault,
    File,
    Floats,
    InputError,
    Ints,
    Network,
    Register,
    Shape,
    Table,
    Texts,
    reprojected,
)
from pipeplan.wording import count


def snapped(
    points: Floats,
    names: Texts,
    table: Table,
    snap_m: float,
    register: Register,
    model: File | None,
    context: Context,
) -> Ints:
    """By point: twice its link's place, plus 1 at that link's end; or -1.

    The pipes are where the plan's map has them: on the register's lines, or else the network's.
    """
    network, pipes, file = register.network, register.pipes, table.file
    assert network and model
    if pipes.table.has_lines:
        shapes, crs, link = pipes.table.shapes(), pipes.table.crs, register.link
        length_m, backward = pipes.length_m, _drawn_backward(shapes, link, network)
    else:
        shapes, crs = network.link_shapes()[: len(network.pipes)], model.crs
        length_m = np.array([pipe.length_m for pipe in network.pipes])
        link, backward = np.arange(len(shapes)), np.zeros(len(shapes), bool)
    lines = DrawnLines(shapes, may_be_degrees=crs is not None)
    drawn = lines.lengths > 0
    if not drawn.any():
        remedy = "Give the model [COORDINATES], or give each valve's link and node."
        raise InputError(Fault("its valves are points, but the pipes have no map", remedy, file))
    if table.crs and crs:
        points = reprojected(points, table.crs, crs, file)
    # A model seldom says what its map's unit is, but its pipes' lengths do.
    unit_m = float(np.median(length_m[drawn] / lines.lengths[drawn]))
    line, along, is_tied = lines.nearest(points, snap_m / unit_m)
    near = line >= 0
    on_link = near & (link[line] >= 0)
    if on_link.any():
        context.warn(
            f"{file}: {count(int(on_link.sum()), 'valve')} within {snap_m:g} m of a pipe: each is "
            "put at the nearer end of the nearest."
        )
    problem = f"over {snap_m:g} m from any pipe"
    context.note(file, "valve", problem, names[~near], "left out; see valves.snap_m and `crs`")
    problem = "on a pipe that the network lacks"
    context.note(file, "valve", problem, names[near & ~on_link], "left out")
    problem, action = "right on a junction of three pipes or more", "put on the first of them"
    context.note(file, "valve", problem, names[on_link & is_tied], action)
    return np.where(on_link, 2 * link[line] + ((along > 0.5) != backward[line]), -1)


def _drawn_backward(shapes: list[Shape], link: Ints, network: Network) -> Bools:
    """By line: whether it runs from its link's end to its start, going by the lines it meets."""
    ends, places = network.link_ends(), link.tolist()
    tips = {
        row: (shape[0][0], shape[-1][-1])
        for row, shape in enumerate(shapes)
        if shape and places[row] >= 0
    }
    # A pump or a valve has no line, so the lines at its two nodes are taken to meet.
    across = defaultdict(list)
    for start, end in ends[len(network.pipes) :]:
        across[start].append(end)
        across[end].append(start)
    meeting = defaultdict(list)
    for row in tips:
        for node in ends[places[row]]:
            for each in (node, *across.get(node, ())):
                meeting[each].append(row)

    def gap(row: int, tip: tuple[float, float], node: int) -> float:
        others = (tips[other] for other in meeting[node] if other != row)
        return sum(min(dist(tip, first), dist(tip, last)) for first, last in others)

    backward = np.zeros(len(shapes), bool)
    for row, (first, last) in tips.items():
        start, end = ends[places[row]]
        as_drawn = gap(row, first, start) + gap(row, last, end)
        backward[row] = gap(row, last, start) + gap(row, first, end) < as_drawn
    return backward
