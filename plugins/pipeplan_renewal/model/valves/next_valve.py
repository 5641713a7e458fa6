"""Where one more valve would spare customers the most."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Floats, Ints
from pipeplan_renewal.model.valves.dominators import depth_first
from pipeplan_renewal.model.valves.segments import Segments

# Work is counted in elements searched. These keep a network with few valves to a few seconds.
_WORK_A_SEGMENT, _WORK_IN_ALL, _WORK_A_TRIAL = 8_000_000, 60_000_000, 4000
_LEAST_TRIALS = 8


@dataclass(frozen=True)
class Site:
    """A valve on a link, at a node's end, that parts a segment in two."""

    link: int
    node: int  # as an element
    gain: float  # the fall in Σ breaks · customers cut off
    sides: tuple[Ints, Ints]  # the elements of each part
    dry: tuple[Ints, Ints]  # and those that shutting it leaves without water


def best_sites(
    segments: Segments, breaks: Floats, customers: Floats, risk: Floats, most: int
) -> tuple[list[Site], bool]:
    """The best site in each of the segments that gain most, and whether none was left untried.

    `breaks` and `customers` are by element. `risk` is Σ breaks · customers cut off, by segment.
    """
    customers = customers * segments.supplied
    joints = csr_array(segments.joints + segments.joints.T)
    found: list[Site] = []
    work, complete = 0, True
    risk = risk * (np.bincount(segments.of) > 1)  # a lone pipe already has both its valves
    for segment in np.argsort(-risk, kind="stable").tolist():
        to_beat = found[-1].gain if len(found) == most else 0.0
        if risk[segment] <= to_beat:
            break
        if work > _WORK_IN_ALL:
            return found, False
        search = _SegmentSearch(segments, segment, joints, breaks, customers)
        if site := search.best(risk[segment], to_beat):
            found = sorted([*found, site], key=lambda each: -each.gain)[:most]
        work, complete = work + search.work, complete and search.complete
    return found, complete


class _SegmentSearch:
    def __init__(
        self, segments: Segments, segment: int, joints: csr_array, breaks: Floats, customers: Floats
    ) -> None:
        self._segments, self._segment = segments, segment
        self._breaks, self._customers = breaks, customers
        members = segments.members(segment)
        order, bridges = _bridges(csr_array(joints[members][:, members]))
        self._order, self._bridges = members[order], np.array(bridges, np.intp).reshape(-1, 3)
        self.work, self.complete = 0, True

    def best(self, risk: float, to_beat: float) -> Site | None:
        segments, order, best = self._segments, self._order, None
        # No part of a segment can cut off more than the whole does.
        district = segments.paths.district(segments.dry_without(self._segment))
        trial = 2 * len(district.elements) + _WORK_A_TRIAL
        self.work += trial
        for tried, (bound, (parent, first, last)) in enumerate(self._by_promise(risk)):
            if bound <= to_beat:
                break
            if tried >= _LEAST_TRIALS and self.work > _WORK_A_SEGMENT:
                self.complete = False
                break
            self.work += trial
            sides = order[first:last], np.append(order[:first], order[last:])
            one, other = (district.dry(side[segments.supplied[side]]) for side in sides)
            left = sum(
                self._breaks[side].sum() * self._customers[dry].sum()
                for side, dry in zip(sides, (one, other), strict=True)
            )
            if risk - left > to_beat + 1e-9 * risk:
                link, node = sorted(order[[parent, first]].tolist())
                best = Site(link, node, float(risk - left), sides, (one, other))
                to_beat = best.gain
        return best

    def _by_promise(self, risk: float) -> Iterator[tuple[float, list[int]]]:
        """Each bridge with the most that it could gain: each part cuts off its own at least."""
        _, first, last = self._bridges.T
        breaks, own = (
            np.append(0, each[self._order].cumsum()) for each in (self._breaks, self._customers)
        )
        its_breaks, its_own = breaks[last] - breaks[first], own[last] - own[first]
        bound = risk - its_breaks * its_own - (breaks[-1] - its_breaks) * (own[-1] - its_own)
        for place in np.argsort(-bound, kind="stable").tolist():
            yield bound[place], self._bridges[place].tolist()


def _bridges(joints: csr_array) -> tuple[Ints, list[tuple[int, int, int]]]:
    """A connected graph's vertices in depth-first order, and the joints with no way round.

    Each is given by places in that order: its near vertex, and the run of those beyond it.
    """
    order, parent = depth_first(joints, 0)
    starts, others = joints.indptr.tolist(), np.argsort(order)[joints.indices].tolist()
    # Tarjan's method: `reach` is the earliest place that a subtree has another way to.
    reach, end = list(range(len(order))), list(range(1, len(order) + 1))
    for here in range(len(order) - 1, 0, -1):
        up, vertex = parent[here], order[here]
        ways = (each for each in others[starts[vertex] : starts[vertex + 1]] if each != up)
        reach[here] = min([reach[here], *ways])
        reach[up], end[up] = min(reach[up], reach[here]), max(end[up], end[here])
    bridges = [(up, here, end[here]) for here, up in enumerate(parent) if reach[here] > up]
    return order, sorted(bridges, key=lambda each: (each[2], -each[1]))
