"""The best route of a grouping, as the rows of a result."""

from itertools import pairwise

import numpy as np

from pipeplan_canal.answers.result import (
    CanalResult,
    CountCost,
    LateralRow,
    ReachRow,
    RoutePoint,
    UserRow,
)
from pipeplan_canal.answers.view import view_of
from pipeplan_canal.routing.recursion import Cuts, best_route
from pipeplan_canal.routing.scheme import Scheme


def result_of(scheme: Scheme, cuts: Cuts, by_laterals: tuple[CountCost, ...]) -> CanalResult:
    stages, legs, rows = scheme.stages(cuts), scheme.legs(cuts), _Rows(scheme)
    cost, points = best_route(stages)
    for leg, group, ends in zip(legs, pairwise(cuts), pairwise(points), strict=True):
        rows.reach(*leg, *ends)
        rows.lateral(group, ends[1])
    # The top route is the highest that the limits allow, and the cheapest of those.
    heights = [scheme.points(x_m)[1] for _, x_m, _ in legs]
    top = best_route([stage / cost * 1e-6 - z for stage, z in zip(stages, heights, strict=True)])[1]
    result = CanalResult(
        currency=scheme.study.money.currency,
        cost=cost,
        laterals=len(legs),
        route=tuple(rows.route),
        reaches=tuple(rows.reaches),
        offtakes=tuple(rows.offtakes),
        users=tuple(rows.users),
        by_laterals=by_laterals,
        cost_by_item={name: value for name, value in rows.items.items() if value},
        top_route_cost=sum(
            reversed([stage[ends] for stage, ends in zip(stages, pairwise(top), strict=True)])
        ),
    )
    return result.model_copy(update={"view": view_of(result, scheme.study)})


class _Rows:
    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme
        self.route: list[RoutePoint] = []
        self.reaches: list[ReachRow] = []
        self.offtakes: list[LateralRow] = []
        self.users: list[UserRow] = []
        self.items: dict[str, float] = {}

    def _charge(self, items: dict[str, np.ndarray], place: int) -> float:
        for name, values in items.items():
            self.items[name] = self.items.get(name, 0) + float(values[place])
        return sum(float(values[place]) for values in items.values())

    def reach(
        self, upstream: float | None, x_m: float, flow_m3s: float, start: int, end: int
    ) -> None:
        scheme, reach = self._scheme, self._scheme.reach(upstream, x_m)
        pair = int(np.flatnonzero((reach.start == start) & (reach.end == end))[0])
        prices, sums = scheme.priced(reach, flow_m3s)
        priced, line = prices[way := int(sums[:, pair].argmin())], reach.ways[way]
        sizes = {
            name: float(np.broadcast_to(each, sums.shape[1])[pair])
            for name, each in priced.sizes.items()
        }
        cost = self._charge(scheme.present_values.items(priced), pair)
        x = line.x_m
        y = line.y_m[pair]
        row = {
            "reach": len(self.reaches) + 1,
            "length_m": line.length_m[pair],
            "flow_m3s": flow_m3s,
            "cost": cost,
        }
        self.reaches.append(ReachRow.model_validate(sizes | row))
        z = np.linspace(scheme.points(upstream)[1][start], scheme.points(x_m)[1][end], len(x))
        so_far = self.route[-1].chainage_m if self.route else 0
        chainage = np.append(so_far, np.hypot(np.diff(x), np.diff(y))).cumsum()
        places = np.column_stack([x, y, z, scheme.ground.height(x, y), chainage])
        if self.route:  # which already ends where this reach starts
            places = places[1:]
        self.route += [
            RoutePoint(**dict(zip(RoutePoint.model_fields, each, strict=True)))
            for each in places.round(3).tolist()
        ]

    def lateral(self, group: tuple[int, int], point: int) -> None:
        scheme, number, here = self._scheme, len(self.offtakes) + 1, self.route[-1]
        lateral, supply = scheme.lateral(*group), scheme.supply(*group)
        pumped, power = supply.pumped[point], supply.power_kw[point]
        self.offtakes.append(
            LateralRow(
                lateral=number,
                x_m=here.x_m,
                y_m=here.y_m,
                z_m=here.z_m,
                users=len(pumped),
                flow_m3s=lateral.flow_m3s,
                pump_head_m=supply.head_m[point] if pumped.any() else None,
                pump_kw=power if pumped.any() and np.isfinite(power) else None,
                cost=self._charge(supply.items, point),
            )
        )
        self.users += [
            UserRow(
                user=scheme.users.ids[user],
                lateral=number,
                supply="pumped" if lifted else "gravity",
                lift_m=max(lift, 0) if lifted else None,
                flow_m3s=scheme.flow_m3s[user],
                x_m=scheme.users.x_m[user],
                y_m=scheme.users.y_m[user],
            )
            for user, lifted, lift in zip(lateral.users, pumped, supply.lift_m[point], strict=True)
        ]
