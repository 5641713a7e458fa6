"""The stages of the recursion, for any grouping of the districts."""

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np

from pipeplan import Fault, Floats, InputError, Ints
from pipeplan_canal.costs import Channels, Priced
from pipeplan_canal.routing.laterals import PresentValues, Supply, supply
from pipeplan_canal.routing.recursion import Cuts, weighted_median
from pipeplan_canal.settings import CanalSettings
from pipeplan_canal.site.terrain import Ground, Lines
from pipeplan_canal.site.users import Users

_MOST_POINTS = 600  # on one lateral


@dataclass(frozen=True)
class Lateral:
    x_m: float
    users: Ints  # in order of y
    flow_m3s: float


@dataclass(frozen=True)
class Reach:
    """The ways from one lateral to the next that the slopes and the ground allow."""

    start: Ints
    end: Ints
    ways: list[Lines]
    slopes: list[Floats]
    open: list[np.ndarray]


class Scheme:
    def __init__(self, study: CanalSettings, users: Users, ground: Ground) -> None:
        self.study = study
        self.users = users
        self.ground = ground
        self.present_values = PresentValues(study)
        self.flow_m3s, source = users.demand_m3s * self.present_values.peak, study.source
        district = np.unique(users.district, return_inverse=True)[1]
        demand = np.bincount(district, self.flow_m3s).astype(float)
        distance = np.bincount(district, self.flow_m3s * np.abs(users.x_m - source.x_m)) / demand
        order = np.argsort(distance, kind="stable")  # from the source on
        self.district, self.demand_m3s = np.argsort(order)[district], demand[order]
        heights, step = ground.height(users.x_m, users.y_m), study.terrain.contour_step_m
        intake = [] if source.y_m is None else [float(ground.height(source.x_m, source.y_m))]
        top = max([heights.max(), *intake])
        bottom = np.floor(min([heights.min(), *intake]) / step) - len(demand)
        if top / step - bottom > _MOST_POINTS:
            cause = f"it gives over {_MOST_POINTS} contours"
            raise InputError(Fault(cause, "Use a larger step.", key="terrain.contour_step_m"))
        contours_m = np.arange(bottom, top / step - 1e-9) * step
        self._levels_m = np.append(contours_m, top)
        self.points = cache(self._points)
        self.lateral = cache(self._lateral)
        self.supply = cache(self._supply)
        self.reach = lru_cache(200)(self._reach)

    def _points(self, x_m: float | None) -> tuple[Floats, Floats]:
        """The y and z of the candidate points on the line at x; or, for None, of the intake."""
        source = self.study.source
        if x_m is None and source.y_m is not None:
            return np.array([source.y_m]), self.ground.height(source.x_m, np.array([source.y_m]))
        y, z = self.ground.crossings(source.x_m if x_m is None else x_m, self._levels_m)
        every = len(y) // _MOST_POINTS + 1  # rough ground crosses a contour many times over
        return y[::every], z[::every]

    def _lateral(self, first: int, end: int) -> Lateral:
        these = np.flatnonzero((first <= self.district) & (self.district < end))
        these, flow = these[np.argsort(self.users.y_m[these], kind="stable")], self.flow_m3s
        return Lateral(
            weighted_median(self.users.x_m[these], flow[these]), these, flow[these].sum()
        )

    def _supply(self, first: int, end: int) -> Supply:
        lateral, users = self.lateral(first, end), self.users
        served = users.x_m[lateral.users], users.y_m[lateral.users], self.flow_m3s[lateral.users]
        return supply(self.study, self.ground, lateral.x_m, self.points(lateral.x_m), served)

    def _reach(self, upstream: float | None, downstream: float) -> Reach:
        (y0, z0) = self.points(upstream)
        (y1, z1) = self.points(downstream)
        limits = self.study.canal
        x = self.study.source.x_m if upstream is None else upstream, downstream
        fall, straight = z0[:, None] - z1, np.hypot(x[1] - x[0], y0[:, None] - y1)
        start, end = np.nonzero(
            (limits.min_ground_slope * straight <= fall)
            & (fall <= limits.max_ground_slope * straight)
        )
        ways = self.ground.lines(x, np.array([y0[start], y1[end]]), np.array([z0[start], z1[end]]))
        slopes = [
            np.where(
                w.length_m > 0, fall[start, end] / np.maximum(w.length_m, 1e-9), limits.max_slope
            )
            for w in ways
        ]
        allowed = [
            (slope >= limits.min_ground_slope)
            & (way.deepest_m <= limits.max_cut_m)
            & (way.highest_m <= limits.max_fill_m)
            for way, slope in zip(ways, slopes, strict=True)
        ]
        return Reach(start, end, ways, slopes, allowed)

    def legs(self, cuts: Cuts) -> list[tuple[float | None, float, float]]:
        """Each reach's ends and inflow. Empty if the laterals are out of order."""
        laterals, source = [self.lateral(*group) for group in pairwise(cuts)], self.study.source.x_m
        along = np.abs([0, *(each.x_m - source for each in laterals)])
        if (np.diff(along[1:]) <= 0).any():
            return []
        flows = [0.0]
        for lateral, km in zip(reversed(laterals), np.diff(along)[::-1] / 1000, strict=True):
            kept = (1 - self.study.canal.seepage_per_km) ** km
            flows.append((flows[-1] + lateral.flow_m3s) / kept)
        places = [each.x_m for each in laterals]
        return list(zip([None, *places], places, flows[:0:-1], strict=False))

    def priced(self, reach: Reach, flow_m3s: float) -> tuple[list[Priced], Floats]:
        """Each way's prices, and ways × pairs of their sums."""
        prices, sums, limits = [], [], self.study.canal
        for way, slope, allowed in zip(reach.ways, reach.slopes, reach.open, strict=True):
            cut_m = way.cut_m + np.maximum(limits.min_slope - slope, 0) * way.length_m / 2
            slope = np.maximum(slope, limits.min_slope)
            channels = Channels(
                np.array(flow_m3s), way.length_m, slope, limits.max_slope, cut_m, way.fill_m
            )
            prices.append(priced := self.study.costs.channels(channels))
            total = sum(self.present_values.items(priced).values())
            sums.append(np.where(allowed & priced.workable, total, np.inf))
        return prices, np.array(sums)

    def stages(self, cuts: Cuts) -> list[Floats]:
        stages = []
        for (upstream, x_m, flow), group in zip(self.legs(cuts), pairwise(cuts), strict=False):
            stage = np.full((len(self.points(upstream)[0]), len(self.points(x_m)[0])), np.inf)
            if stage.size:
                reach = self.reach(upstream, x_m)
                stage[reach.start, reach.end] = self.priced(reach, flow)[1].min(axis=0)
                stage += sum(self.supply(*group).items.values())
            stages.append(np.where(np.isnan(stage), np.inf, stage))
        return stages or [np.full((1, 1), np.inf)]
