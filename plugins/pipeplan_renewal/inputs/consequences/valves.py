"""Reads the isolation valves, and parts the network into segments by them."""

from collections import defaultdict
from collections.abc import Sequence
from math import dist
from unicodedata import normalize

import numpy as np

from pipeplan import (
    Bools,
    Context,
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
)
from pipeplan._assets.joins import AssetMap, places_by_id
from pipeplan._kit.names import is_placeholder
from pipeplan.wording import count, some
from pipeplan_renewal.inputs.consequences.link_directions import entries
from pipeplan_renewal.model.valves.customers import Isolation
from pipeplan_renewal.model.valves.segments import Segments
from pipeplan_renewal.settings.valves import VALVE_COLUMNS, Valves

_LEFT_OUT = "left out"
_MAP_UNITS = dict.fromkeys(("m", "ft", "°", "deg"), 1.0)  # the table's `crs` says which
_MANY_PIPES = 50  # in one segment


def isolation_of(
    settings: Valves, register: Register, model: File | None, context: Context
) -> Isolation:
    network = register.network
    if network is None:
        remedy = 'Add network = "model.inp", or remove this table.'
        raise InputError(Fault("valve segments need a network", remedy, key="valves"))
    valved = np.zeros((len(network.links), 2), bool)
    if settings.file:
        table = context.read_table(settings.file, (), VALVE_COLUMNS)
        valved = _from_table(table, settings.snap_m, register, model, context)
    if settings.in_model:
        valved[_of_kind(network, settings.in_model), 0] = True
    segments = segments_of(network, valved)
    sizes = np.bincount(segments.of[: len(network.pipes)])
    if sizes.max() > max(_MANY_PIPES, len(network.pipes) / 4):
        context.warn(
            f"Segment {sizes.argmax() + 1} holds {sizes.max():,} of the {len(network.pipes):,} "
            "pipes. If valves are missing from [valves], a break there cuts off fewer than it says."
        )
    return Isolation(network, segments, register._shares)


def segments_of(network: Network, valved: Bools) -> Segments:
    """`valved` is links × (start, end)."""
    sources = np.arange(len(network.nodes)) >= len(network.junctions)
    return Segments(np.array(network.link_ends(), np.intp), valved, entries(network), sources)


def _of_kind(network: Network, kind: str) -> Ints:
    kinds = [valve.kind for valve in network.valves]
    if kind not in kinds:
        has = f"It has: {some(sorted(set(kinds)), 7)}. " if kinds else ""
        remedy = f'{has}Give file = "valves.csv", a table of link and node.'
        raise InputError(Fault(f"the model has no {kind}", remedy, key="valves.in_model"))
    return len(network.pipes) + len(network.pumps) + np.flatnonzero(np.array(kinds) == kind)


def _from_table(
    table: Table, snap_m: float, register: Register, model: File | None, context: Context
) -> Bools:
    network = register.network
    assert network
    if not len(table):
        raise InputError(Fault("it lists no valves", "Add a row for each valve.", table.file))
    table.refuse_long("id")
    rows = zip(table.ids("id"), table.lines, strict=True)
    names = np.array([name or f"line {line}" for name, line in rows])
    ends, is_named = np.full(len(table), -1), np.zeros(len(table), bool)
    has_names = "link" in table and "node" in table
    if has_names:
        ends, is_named = _named_ends(table, network, names, context)
    points = _points(table) if not is_named.all() else np.full((len(table), 2), np.nan)
    is_placed = ~is_named & ~np.isnan(points).any(axis=1)
    if not has_names and not is_placed.any():
        remedy = (
            'Name yours with columns = { link = "HEADER", node = "HEADER" }, or with x and y. '
            f"The file has: {some(filter(None, table.header), 12)}."
        )
        cause = "it has neither the columns link and node, nor points"
        raise InputError(Fault(cause, remedy, table.file))
    nowhere = names[~is_named & ~is_placed]
    context.note(table.file, "valve", "with no link and node, and no point", nowhere, _LEFT_OUT)
    if is_placed.any():
        ends[is_placed] = _snapped(
            points[is_placed], names[is_placed], table, snap_m, register, model, context
        )
    if (ends < 0).all():
        cause = f"none of its {count(len(table), 'valve')} is on a link of the network"
        remedy = f"Use the model's IDs of links ({some((k.id for k in network.links), 3)})"
        remedy += ", each with the node at one of its ends."
        if is_placed.any():
            remedy = "Give the valves and the network each its `crs`, or raise valves.snap_m."
        raise InputError(Fault(cause, remedy, table.file))
    again = ends >= 0
    again[np.unique(ends, return_index=True)[1]] = False
    problem = "at the same end of a link as an earlier one"
    context.note(table.file, "valve", problem, names[again], "counted once")
    valved = np.zeros(2 * len(network.links), bool)
    valved[ends[ends >= 0]] = True
    return valved.reshape(-1, 2)


def _named_ends(
    table: Table, network: Network, names: Texts, context: Context
) -> tuple[Ints, Bools]:
    """By row: twice its link's place, plus 1 at that link's end, or -1; and if it names both."""
    links, unknown, astray = network.links, [], []
    # An ID is taken as it is written, or else with 12.0 as 12 and wide characters as plain ones.
    plain = {key: [normalize("NFKC", cell) for cell in table.ids(key)] for key in ("link", "node")}
    places = places_by_id((each.id for each in links), table.texts("link"), plain["link"]).tolist()
    ends, is_named = np.full(len(table), -1), np.zeros(len(table), bool)
    cells = zip(places, table.texts("link"), table.texts("node"), plain["node"], strict=True)
    for row, (number, link, node, plain_node) in enumerate(cells):
        if not (link and node) or (number < 0 and is_placeholder(link)):
            continue
        is_named[row] = True
        if number < 0:
            unknown.append(f"{names[row]}: {link}")
            continue
        its = links[number].start, links[number].end
        if node in its or plain_node in its:
            ends[row] = 2 * number + its.index(node if node in its else plain_node)
        else:
            astray.append(f"{names[row]}: {node} on {link}")
    context.note(table.file, "valve", "on a link that the network lacks", unknown, _LEFT_OUT)
    context.note(table.file, "valve", "whose node is not an end of its link", astray, _LEFT_OUT)
    return ends, is_named


def _points(table: Table) -> Floats:
    """Rows × (x, y); NaN for a row that is no point."""
    shapes = table.shapes()
    if not any(shapes):
        return np.column_stack([table.numbers(axis, _MAP_UNITS) for axis in "xy"])
    return np.array([s[0][0] if s and len(s[0]) == 1 else (np.nan, np.nan) for s in shapes])


def _snapped(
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
    # Only a line that is a whole link ends where that link does.
    if pipes.table.has_lines and register._shares.is_one_to_one:
        drawn, link = register._assets(model).on_map(), register.link
        backward = _drawn_backward(drawn.shapes, link, network)
    else:
        length_m = np.array([pipe.length_m for pipe in network.pipes])
        drawn = AssetMap(network.link_shapes()[: len(length_m)], model.crs, length_m)
        link, backward = np.arange(len(length_m)), np.zeros(len(length_m), bool)
    if drawn.is_blank:
        remedy = "Give the model [COORDINATES], or give each valve's link and node."
        raise InputError(Fault("its valves are points, but the pipes have no map", remedy, file))
    line, along, is_tied = drawn.nearest(drawn.placed(points, table.crs, file), snap_m)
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


def _drawn_backward(shapes: Sequence[Shape], link: Ints, network: Network) -> Bools:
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
