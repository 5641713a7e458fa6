"""Segments, whom they cut off and the best new valve, against brute force on random networks."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeplan import DrawnLines
from pipeplan_renewal.model.valves.next_valve import best_sites
from pipeplan_renewal.model.valves.segments import Segments


class Plain:
    """Links, then nodes, as plain sets. Some links are one-way and some closed."""

    def __init__(self, seed):
        draw = random.Random(seed)
        nodes, share = draw.randint(2, 22), draw.choice([0.1, 0.3, 0.6, 1])
        self.ends = [(draw.randint(max(n - 3, 0), n - 1), n) for n in range(1, nodes)]
        self.ends += [draw.sample(range(nodes), 2) for _ in range(draw.randint(0, nodes))]
        ways = [(True, True), (True, False), (False, False)]
        self.enters = draw.choices(ways, [7, draw.choice([0, 3]), 1], k=len(self.ends))
        self.valved = [[draw.random() < share for _ in range(2)] for _ in self.ends]
        self.sources = [n == 0 or draw.random() < 0.08 for n in range(nodes)]
        self.links, self.size = len(self.ends), len(self.ends) + nodes
        self.customers = np.array([draw.randint(0, 9) for _ in range(self.size)], float)
        self.breaks = np.array([draw.random() * (e < self.links) for e in range(self.size)])

    def product(self):
        return Segments(*map(np.array, (self.ends, self.valved, self.enters, self.sources)))

    def segments(self, *more):
        """By element: its segment's elements."""
        group = [frozenset([element]) for element in range(self.size)]
        for link, ends in enumerate(self.ends):
            for node, has_valve in zip(ends, self.valved[link], strict=True):
                if not has_valve and (link, self.links + node) not in more:
                    for element in (joined := group[link] | group[self.links + node]):
                        group[element] = joined
        return group

    def wet(self, shut):
        wet = {self.links + n for n, source in enumerate(self.sources) if source} - shut
        before = None
        while before != wet:
            before = set(wet)
            for link, ends in enumerate(self.ends):
                for side in (0, 1):
                    if self.enters[link][side] and self.links + ends[side] in wet:
                        wet |= set() if link in shut else {link, self.links + ends[1 - side]} - shut
        return wet

    def cut_off(self, *more):
        """By element."""
        groups, before = self.segments(*more), self.wet(set())
        lost = {
            group: self.customers[list(before - self.wet(group))].sum() for group in set(groups)
        }
        return np.array([lost[group] for group in groups])


@given(st.integers(0, 10**6))
def test_segments_and_what_they_cut_off(seed):
    for plain in map(Plain, range(seed, seed + 3)):
        found, groups = plain.product(), plain.segments()
        numbers = {group: number for number, group in enumerate(dict.fromkeys(groups))}
        assert found.of.tolist() == [numbers[group] for group in groups]
        cut_off = found.cut_off(plain.customers[:, None])[found.of, 0]
        assert cut_off.tolist() == plain.cut_off().tolist()
        for group, number in numbers.items():
            assert set(found.dry_without(number).tolist()) == plain.wet(set()) - plain.wet(group)


@given(st.integers(0, 10**6))
def test_no_other_site_gains_more(seed):
    plain = Plain(seed)
    found, today = plain.product(), plain.breaks * plain.cut_off()
    gain = {
        (link, plain.links + node): today.sum()
        - plain.breaks @ plain.cut_off((link, plain.links + node))
        for link, ends in enumerate(plain.ends)
        for node in ends
    }
    best = {}
    for (link, node), amount in gain.items():
        if amount > 1e-9:
            best[found.of[node]] = max(best.get(found.of[link], 0), amount)
    risk = np.bincount(found.of, today)
    sites, complete = best_sites(found, plain.breaks, plain.customers, risk, 3)
    assert complete
    assert [site.gain for site in sites] == pytest.approx(sorted(best.values())[::-1][:3])
    assert [site.gain for site in sites] == pytest.approx([gain[s.link, s.node] for s in sites])


@given(st.integers(0, 10**6))
def test_the_nearest_line_and_the_place_along_it(seed):
    draw = np.random.default_rng(seed)
    lines = [
        draw.normal(0, draw.choice([2, 60]), (3, 2)) + draw.uniform(0, 99, 2) for _ in range(9)
    ]
    points = draw.uniform(0, 99, (25, 2))
    shapes = [(tuple(map(tuple, line.tolist())),) for line in lines]
    found, along, _ = DrawnLines([(), *shapes], may_be_degrees=False).nearest(points, 8)
    shares, dots = np.linspace(0, 1, 2001), []
    for line in lines:
        walked = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
        dots.append([np.interp(shares * walked[-1], walked, each) for each in line.T])
    for point, line, share in zip(points, found, along, strict=True):
        distance = np.linalg.norm(np.array(dots) - point[:, None], axis=1)
        if line < 0:
            assert distance.min() > 8
        else:
            at_share = distance[line - 1, round(share * 2000)]
            assert at_share == pytest.approx(distance.min(), abs=0.3) and at_share < 8.3
