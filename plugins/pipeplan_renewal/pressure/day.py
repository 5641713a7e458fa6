"""From the steps of a day's simulation to each node's worst moment."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pipeplan import Floats, Ints, Network, SteadyState, Steps
from pipeplan_renewal.pressure.solved import Solved

EMPTY_M = 0.01  # a tank this near its minimum level counts as empty
_KEPT_STEPS = 5  # for the junctions, and as many for the tanks


class HeadLimits(NamedTuple):
    """By node; NaN where there is none."""

    least_m: Floats
    most_m: Floats


class _Lowest:
    """Of each column, over stretches of rows. A NaN, once met, stays."""

    def __init__(self, nodes: int) -> None:
        self.value, self.at_s = np.full(nodes, np.inf), np.zeros(nodes, np.intp)

    def add(self, times_s: Ints, rows: Floats) -> None:
        step = rows.argmin(axis=0)  # the first NaN, if there is one
        least = rows[step, np.arange(len(step))]
        lower = ~(least >= self.value) & ~np.isnan(self.value)
        self.value[lower], self.at_s[lower] = least[lower], times_s[step[lower]]


def day_of(
    stretches: Iterable[Steps], network: Network, duration_s: int, limits: HeadLimits | None
) -> Solved:
    nodes = len(network.junctions) + len(network.reservoirs) + len(network.tanks)
    first_tank, low, high = nodes - len(network.tanks), _Lowest(nodes), _Lowest(nodes)
    states: dict[int, SteadyState] = {}
    series = []
    for steps in stretches:
        series.append((steps.times_s, steps.converged, steps.heads_m[:, first_tank:].copy()))
        if not steps.converged.any():
            continue
        counted = slice(None) if steps.converged.all() else steps.converged
        low.add(steps.times_s[counted], steps.heads_m[counted])
        high.add(steps.times_s[counted], -steps.heads_m[counted])
        if limits:
            states = _worth_keeping(states, steps, low, high, limits, first_tank)
    times_s, converged, tank_heads = map(np.concatenate, zip(*series, strict=True))
    lasts_s = np.diff(times_s, append=max(duration_s, times_s[-1]))
    lowest, highest = (np.where(np.isinf(each), np.nan, each) for each in (low.value, -high.value))
    lowest[first_tank:], low.at_s[first_tank:], refilling_s = _tanks(
        network, times_s, lasts_s, tank_heads
    )
    unsettled_s = int(np.maximum(lasts_s[~converged], 1).sum())
    unsettled_at_s = tuple(times_s[~converged].tolist())
    return Solved(
        lowest, highest, low.at_s, high.at_s, states, unsettled_at_s, unsettled_s, refilling_s
    )


def _worth_keeping(
    states: dict[int, SteadyState],
    steps: Steps,
    low: _Lowest,
    high: _Lowest,
    limits: HeadLimits,
    first_tank: int,
) -> dict[int, SteadyState]:
    """The steps at which the nodes nearest their limits are at their worst so far."""
    under, over = low.value - limits.least_m, high.value + limits.most_m
    margin, at_s = np.fmin(under, over), np.where(over == np.fmin(under, over), high.at_s, low.at_s)
    place = {time_s: step for step, time_s in enumerate(steps.times_s.tolist())}
    checked, kept = np.flatnonzero(~np.isnan(margin)), {}

    def nearest(nodes: Ints) -> list[int]:
        in_order = at_s[nodes[np.argsort(margin[nodes], kind="stable")]]
        return list(in_order[np.sort(np.unique(in_order, return_index=True)[1])][:_KEPT_STEPS])

    for time_s in map(int, nearest(checked[checked < first_tank])):
        if time_s in place or time_s in states:
            kept[time_s] = states.get(time_s) or steps.state(place[time_s])
    for time_s in map(int, nearest(checked[checked >= first_tank])):
        # Once a tank is empty, its pipes are shut: the step before shows what drained it.
        if time_s in place or time_s in states:
            kept[time_s] = states.get(time_s) or steps.state(max(place[time_s] - 1, 0))
    return kept or states or {int(steps.times_s[0]): steps.state(0)}


def _tanks(
    network: Network, times_s: Ints, lasts_s: Ints, heads_m: Floats
) -> tuple[Floats, Ints, Floats]:
    """Each tank's lowest head, its time, and the time since the tank was last full.

    For a tank that runs empty, that head is about how far it would have gone on falling, so that
    one which is empty for long ranks below one that is empty for a moment.
    """
    bottom = np.array([tank.elevation_m + tank.min_level_m for tank in network.tanks])
    top = np.array([tank.elevation_m + tank.max_level_m for tank in network.tanks])
    empty, fall_m = heads_m <= bottom + EMPTY_M, np.maximum(-np.diff(heads_m, axis=0), 0)
    falling_m_per_s = fall_m.sum(axis=0) / np.maximum(lasts_s[:-1] @ (fall_m > 0), 1)
    lowest = heads_m.min(axis=0) - falling_m_per_s * (lasts_s @ empty)
    at_s = times_s[np.where(empty.any(axis=0), empty.argmax(axis=0), heads_m.argmin(axis=0))]
    full_before = (heads_m >= top - EMPTY_M) & (times_s[:, None] < at_s)
    return lowest, at_s, (at_s - (times_s[:, None] * full_before).max(axis=0)).astype(float)
