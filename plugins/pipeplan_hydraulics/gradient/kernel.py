"""Newton's method on the loop flows, for several designs at once: one in each SIMD lane.

These are the global gradient method's steps, taken in the null space of continuity. There the
matrix has a row for each loop, branches drop out, and a still pipe is not singular.
numba's cache watches only this file: after changing one that it imports, touch this.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numba.extending import register_jitable

from pipeplan import Floats, compiler
from pipeplan_hydraulics import head_loss as laws
from pipeplan_hydraulics.gradient.simd import WIDTH, gather, load, scatter, splat, store
from pipeplan_hydraulics.gradient.sparsity import Sparsity
from pipeplan_hydraulics.head_loss import (
    anywhere,
    first_guess,
    pipe_loss,
    pipe_terms,
    pump_loss,
    where,
)
from pipeplan_hydraulics.network_arrays import LEAK_M3S, ROUNDING, TOLERANCE_M

Function = TypeVar("Function", bound=Callable[..., Any])
_MOST_ITERATIONS, _DAMP_AFTER = 80, 20
CONVERGED, ITERATIONS, ERROR_M, WORST_LOOP = range(4)  # the columns of `Outputs.report`


def _inner(function: Function) -> Function:
    # Nothing in here allocates, so it can do without reference counts.
    register_jitable(forceinline=True, _nrt=False, error_model="numpy")(function)
    return function


for _law in (
    pipe_terms,
    pipe_loss,
    first_guess,
    pump_loss,
    laws._swamee_jain,
    laws._friction_factor,
):
    _inner(_law)


class KernelNetwork(NamedTuple):
    law: int
    viscosity_m2s: float
    pipes: Floats  # length, length that the law acts on, minor loss, fixed friction
    way: Floats
    drive_m: Floats
    curves: Floats
    duty_m3s: Floats
    tree: Any
    chords: Any  # each one's link, start and end


class Inputs(NamedTuple):
    diameters_mm: Floats
    roughness: Floats
    demands_m3s: Floats
    speeds: Floats
    start_m3s: Floats


class Outputs(NamedTuple):
    heads_m: Floats
    flows_m3s: Floats
    report: Floats


class Workspace(NamedTuple):
    """Rows of lanes."""

    terms: Floats  # five a pipe; a pump's first is its speed
    flow: Floats
    loss: Floats
    node: Floats
    matrix: Floats
    diagonal: Floats
    step: Floats  # each loop's imbalance, then its correction
    change: Floats  # by chain


def workspace_for(net: KernelNetwork, sparsity: Sparsity, junctions: int) -> Workspace:
    links, loops = len(net.way), len(sparsity.order)
    entries, chains = loops + len(sparsity.below.place), len(sparsity.links.start)
    ends = np.cumsum([5 * links, links, links, junctions + 1, entries, loops, loops, chains])
    memory = np.zeros((ends[-1] + 1) * WIDTH)
    skip = -memory.ctypes.data % 64 // 8  # so that no row straddles two cache lines
    return Workspace(*np.split(memory[skip:][: ends[-1] * WIDTH].reshape(-1, WIDTH), ends[:-1]))


@_inner
def _terms(work: Workspace, link: int) -> tuple[Any, ...]:
    terms, at = work.terms, 5 * link
    return (
        load(terms, at),
        load(terms, at + 1),
        load(terms, at + 2),
        load(terms, at + 3),
        load(terms, at + 4),
    )


@_inner
def _prepare(net: KernelNetwork, given: Inputs, first: int, work: Workspace) -> None:
    """Each link's terms, and flows that keep continuity."""
    pipes, node = net.pipes, work.node
    for pipe in range(len(pipes)):
        size, rough = gather(given.diameters_mm, first, pipe), gather(given.roughness, first, pipe)
        own = pipes[pipe, 1], pipes[pipe, 2], pipes[pipe, 3]
        terms = pipe_terms(net.law, size, rough, own[0], own[1], own[2], net.viscosity_m2s)
        for term in range(5):
            store(work.terms, 5 * pipe + term, terms[term])
    for pump in range(len(net.curves)):
        store(work.terms, 5 * (len(pipes) + pump), gather(given.speeds, first, pump))
    for junction in range(len(node) - 1):
        store(node, junction, gather(given.demands_m3s, first, junction))
    for chord in range(len(net.chords)):
        link, start, end = net.chords[chord, 0], net.chords[chord, 1], net.chords[chord, 2]
        flow = gather(given.start_m3s, first, link) if len(given.start_m3s) else splat(0.0)
        store(work.flow, link, flow)
        store(node, start, load(node, start) + flow)
        store(node, end, load(node, end) - flow)
    for row in range(len(net.tree) - 1, -1, -1):
        drawn, before = load(node, net.tree[row, 0]), net.tree[row, 1]
        store(work.flow, net.tree[row, 2], drawn * net.tree[row, 3])
        store(node, before, load(node, before) + drawn)


@_inner
def _link_loss(
    net: KernelNetwork, work: Workspace, link: int, flow: Any, linear: bool
) -> tuple[Any, Any]:
    if link < len(net.pipes):
        if linear:
            slope = first_guess(net.law, _terms(work, link), net.pipes[link, 0])
            return slope * flow, slope
        return pipe_loss(net.law, flow, _terms(work, link), net.way[link])
    pump, speed = link - len(net.pipes), load(work.terms, 5 * link)
    at = speed * net.duty_m3s[pump] if linear else flow
    loss, slope = pump_loss(at, speed, net.curves[pump])
    return loss + slope * (flow - at), slope


@_inner
def _assemble(net: KernelNetwork, sparsity: Sparsity, work: Workspace, linear: bool) -> Any:
    """Apply the last change, then set up the equations. Gives the greatest loss in a chain."""
    links, loops, entries = sparsity.links, sparsity.loops, sparsity.entries
    greatest = zero = splat(0.0)
    for entry in range(len(work.matrix)):
        store(work.matrix, entry, zero)
    for loop in range(len(work.step)):
        store(work.step, loop, zero)
    for chain in range(len(loops.start) - 1):
        change, total, steepness = load(work.change, chain), zero, zero
        for i in range(links.start[chain], links.start[chain + 1]):
            link: Any = np.intp(links.place[i])
            flow = load(work.flow, link) + links.sign[i] * change
            loss, slope = _link_loss(net, work, link, flow, linear)
            loss = loss - net.drive_m[link]
            store(work.flow, link, flow)
            store(work.loss, link, loss)
            total, steepness = total + links.sign[i] * loss, steepness + slope
        greatest = where(abs(total) > greatest, abs(total), greatest)
        for i in range(loops.start[chain], loops.start[chain + 1]):
            store(
                work.step, loops.place[i], load(work.step, loops.place[i]) - loops.sign[i] * total
            )
        for i in range(entries.start[chain], entries.start[chain + 1]):
            entry = entries.place[i]
            store(work.matrix, entry, load(work.matrix, entry) + entries.sign[i] * steepness)
    return greatest


@_inner
def _eliminate(sparsity: Sparsity, work: Workspace) -> None:
    """Solve by LDLᵀ, in place."""
    matrix, step, below, size = work.matrix, work.step, sparsity.below, len(work.step)
    for k in range(size):
        store(work.diagonal, k, 1e-15 * load(matrix, k))
    update = np.uint64(0)
    for k in range(size):
        pivot, least = load(matrix, k), load(work.diagonal, k)  # rounding can eat a whole pivot
        inverse, known = 1.0 / where(pivot > least, pivot, least), load(step, k)
        store(step, k, known * inverse)
        for i in range(below.start[k], below.start[k + 1]):
            factor = load(matrix, size + i) * inverse
            store(step, below.place[i], load(step, below.place[i]) - factor * known)
            for j in range(i, below.start[k + 1]):
                entry = sparsity.updates[update]
                store(matrix, entry, load(matrix, entry) - factor * load(matrix, size + j))
                update += np.uint64(1)
            store(matrix, size + i, factor)
    for k in range(size - 1, -1, -1):
        known = load(step, k)
        for i in range(below.start[k], below.start[k + 1]):
            known = known - load(matrix, size + i) * load(step, below.place[i])
        store(step, k, known)


@_inner
def _plan_change(
    net: KernelNetwork, sparsity: Sparsity, work: Workspace, share: Any, guard: bool
) -> None:
    """Each chain's change of flow: this share of the full step, or less to spare a pump."""
    links, loops, chains = sparsity.links, sparsity.loops, len(sparsity.loops.start) - 1
    for chain in range(chains):
        change = splat(0.0)
        for i in range(loops.start[chain], loops.start[chain + 1]):
            change = change + loops.sign[i] * load(work.step, loops.place[i])
        store(work.change, chain, change)
        last = links.start[chain + 1] if guard and len(net.curves) else links.start[chain]
        for i in range(links.start[chain], last):
            pump = np.intp(links.place[i]) - len(net.pipes)
            if pump >= 0 and net.curves[pump, 0] == laws.CONSTANT_POWER:
                flow, fall = load(work.flow, links.place[i]), -1.0 * links.sign[i] * change
                most = where(flow > 1e-5, 0.75 * flow, np.inf)
                share = where(share * fall > most, most / fall, share)
    for chain in range(chains):
        store(work.change, chain, share * load(work.change, chain))


@_inner
def _balance(
    net: KernelNetwork, sparsity: Sparsity, work: Workspace, cold: bool, first: int, out: Outputs
) -> Any:
    """Iterate until every lane's loops balance. Gives 1 for those that do.

    A lane stops once it balances, so its answer owes nothing to its neighbours.
    """
    for chain in range(len(work.change)):
        store(work.change, chain, splat(0.0))
    going, iterations, error, worst = splat(1.0), splat(0.0), splat(0.0), splat(0.0)
    for iteration in range(_MOST_ITERATIONS + 1):
        linear = cold and iteration == 0
        greatest, error = _assemble(net, sparsity, work, linear), splat(0.0)
        for loop in range(len(work.step)):
            imbalance = abs(load(work.step, loop))
            worst = where(imbalance > error, loop, worst)
            error = where(imbalance < error, error, imbalance + 0.0 * error)  # keeps a NaN
        if iteration:
            going = where(error < TOLERANCE_M + ROUNDING * greatest, 0.0, 1.0)
        if iteration == _MOST_ITERATIONS or not anywhere(going > 0.0):
            break
        _eliminate(sparsity, work)
        # Full steps can open and shut check valves for ever.
        share = 1.0 if iteration < _DAMP_AFTER or iteration % 3 == 0 else 0.5
        _plan_change(net, sparsity, work, share * going, not linear)
        iterations = iterations + going
    scatter(out.report, first, ITERATIONS, iterations)
    scatter(out.report, first, ERROR_M, error)
    scatter(out.report, first, WORST_LOOP, worst)
    return 1.0 - going


@_inner
def _write(
    net: KernelNetwork,
    sparsity: Sparsity,
    work: Workspace,
    converged: Any,
    first: int,
    out: Outputs,
) -> None:
    links = sparsity.links
    for i in range(links.start[-2], links.start[-1]):
        link: Any = np.intp(links.place[i])
        loss = _link_loss(net, work, link, load(work.flow, link), False)[0]
        store(work.loss, link, loss - net.drive_m[link])
    store(work.node, len(work.node) - 1, splat(0.0))
    for row in range(len(net.tree)):
        node, link = net.tree[row, 0], net.tree[row, 2]
        head = load(work.node, net.tree[row, 1]) - net.tree[row, 3] * load(work.loss, link)
        store(work.node, node, head)
    for junction in range(out.heads_m.shape[1]):
        scatter(out.heads_m, first, junction, load(work.node, junction))
    for link in range(len(net.way)):
        flow = load(work.flow, link)
        built = (
            load(work.terms, 5 * link + 2) < 1.0
            if link < len(net.pipes)
            else load(work.terms, 5 * link) > 0.0
        )
        forced = where(built, -net.way[link] * flow, abs(flow))
        store(work.loss, link, where(built, where(forced > 1e-13, 0.0, 1.0), 0.0))
        converged = where(forced < LEAK_M3S, converged, 0.0)
        if out.flows_m3s.shape[1]:
            scatter(out.flows_m3s, first, link, flow)
    scatter(out.report, first, CONVERGED, converged)


@_inner
def _blank_the_cut_off(net: KernelNetwork, work: Workspace, first: int, out: Outputs) -> None:
    """Behind shut links a head is arbitrary, so give none. `work.loss` holds 1 for an open link."""
    fed, is_open, whole = work.node, work.loss, splat(1.0)
    for row in range(len(net.tree)):
        whole = whole * load(is_open, net.tree[row, 2])
    if not anywhere(whole < 1.0):
        return
    for node in range(len(fed)):
        store(fed, node, splat(node == len(fed) - 1))
    spreading = True
    while spreading:
        spreading = False
        for links, a, b, k in ((net.tree, 0, 1, 2), (net.chords, 1, 2, 0)):
            for row in range(len(links)):
                here, there = load(fed, links[row, a]), load(fed, links[row, b])
                reaches = abs(here - there) * load(is_open, links[row, k]) > 0.0
                spreading |= anywhere(reaches)
                store(fed, links[row, a], where(reaches, 1.0, here))
                store(fed, links[row, b], where(reaches, 1.0, there))
    for junction in range(len(fed) - 1):
        head = where(load(fed, junction) > 0.0, gather(out.heads_m, first, junction), np.nan)
        scatter(out.heads_m, first, junction, head)


def _solve(
    net: KernelNetwork,
    sparsity: Sparsity,
    given: Inputs,
    out: Outputs,
    work: Workspace,
    start: int,
    stop: int,
) -> None:
    for first in range(start, stop, WIDTH):
        _prepare(net, given, first, work)
        converged = _balance(net, sparsity, work, len(given.start_m3s) == 0, first, out)
        _write(net, sparsity, work, converged, first, out)
        _blank_the_cut_off(net, work, first, out)


solve = compiler(nogil=True)(_solve)
