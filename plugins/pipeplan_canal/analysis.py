"""The search over the number of laterals and their grouping."""

import math
from functools import cache
from itertools import combinations

import numpy as np

from pipeplan import Analysis, Context, Fault, InputError, Result, View, Violation
from pipeplan_canal.answers.result import CanalResult, CountCost
from pipeplan_canal.answers.result_rows import result_of
from pipeplan_canal.lined import Lined
from pipeplan_canal.routing.recursion import Cuts, best_route, equal_groups, regroupings
from pipeplan_canal.routing.scheme import Scheme
from pipeplan_canal.settings import CanalSettings
from pipeplan_canal.site.elevation_grid import read_grid
from pipeplan_canal.site.terrain import Ground
from pipeplan_canal.site.users import Users, read_users

_FEW_GROUPINGS = 40  # for one number of laterals; so few are all tried
_MOST_REGROUPINGS = 60


class CanalAnalysis(Analysis):
    def __init__(self, study: CanalSettings, context: Context) -> None:
        users, source = read_users(study.users, study.laterals.districts, context), study.source
        if users.x_m.min() < source.x_m < users.x_m.max():
            remedy = "Make a study for each side of the source."
            raise InputError(Fault("there are users on both sides of it", remedy, key="source.x_m"))
        ground = _ground(study, users, context)
        unknown = np.isnan(ground.height(users.x_m, users.y_m))
        users.table.reject(
            unknown, "id", "lies where the terrain has no height", "Check its x and y."
        )
        intake_y = ground.y_m if source.y_m is None else source.y_m
        if np.isnan(ground.height(source.x_m, intake_y)).all():
            remedy = "Move it, or widen the grid."
            context.faults.append(Fault("the terrain has no height there", remedy, key="source"))
        context.stop_on_faults()
        self._scheme, self._context, wanted = Scheme(study, users, ground), context, study.laterals
        districts = len(self._scheme.demand_m3s)
        if (wanted.count or 0) > districts:
            cause = f"there are only {districts} districts"
            raise InputError(Fault(cause, "Ask for fewer laterals.", key="laterals.count"))
        self._counts = (
            [wanted.count] if wanted.count else range(1, min(wanted.max_count, districts) + 1)
        )
        study.costs.vet(context)
        if isinstance(study.costs, Lined) and not study.costs.model_fields_set:
            context.warn("[costs] sets nothing, so all unit costs are the defaults, in US dollars.")

    def result(self) -> Result:
        scheme, best, rows = self._scheme, {}, []
        cost = cache(lambda cuts: best_route(scheme.stages(cuts))[0])
        for done, laterals in enumerate(self._counts):
            self._context.progress("Routing for each number of laterals", done / len(self._counts))
            best[laterals] = cuts = equal = equal_groups(scheme.demand_m3s, laterals)
            if scheme.study.laterals.grouping == "optimised":
                if math.comb(cuts[-1] - 1, laterals - 1) <= _FEW_GROUPINGS:
                    inner = combinations(range(1, cuts[-1]), laterals - 1)
                    cuts = min(((0, *each, cuts[-1]) for each in inner), key=cost)
                tried, waiting = 0, list(regroupings(cuts))
                while waiting and tried < _MOST_REGROUPINGS:
                    tried, other = tried + 1, waiting.pop(0)
                    if cost(other) < cost(cuts):
                        cuts, waiting = other, list(regroupings(other))
                best[laterals] = cuts
            found, plain = (c if math.isfinite(c := cost(each)) else None for each in (cuts, equal))
            rows.append(CountCost(laterals=laterals, cost=found, equal_groups_cost=plain))
        cuts = min(best.values(), key=cost)
        if math.isinf(cost(cuts)):
            return self._failure(cuts, rows)
        return result_of(scheme, cuts, tuple(rows))

    def _failure(self, cuts: Cuts, rows: list[CountCost]) -> CanalResult:
        """Where the simplest scheme first has no way on."""
        scheme, limit = self._scheme, "laterals.count"
        said, place, reached = "the laterals are not in order from the source", None, None
        for (upstream, x_m, _), stage in zip(scheme.legs(cuts), scheme.stages(cuts), strict=False):
            reached = np.ones(len(stage), bool) if reached is None else reached
            if not np.isfinite(stage[reached]).any():
                start = scheme.study.source.x_m if upstream is None else upstream
                limit, why = "terrain.contour_step_m", "one of them crosses no contour"
                if stage.size:
                    limit, why = self._why(upstream, x_m, reached)
                place = f"x = {start:,.0f} to {x_m:,.0f} m"
                said = f"there is no route from {place}: {why}"
                break
            reached = np.isfinite(stage[reached]).any(axis=0)
        broken = Violation(limit=limit, place=place, amount=1, message=f"{limit}: {said}.")
        view = View(
            headline="No route was found.",
            facts=(("Route", "none, with any number of laterals tried"),),
        )
        return CanalResult(
            status="infeasible",
            currency=scheme.study.money.currency,
            by_laterals=tuple(rows),
            violations=(broken,),
            view=view,
        )

    def _why(self, upstream: float | None, x_m: float, reached: np.ndarray) -> tuple[str, str]:
        reach, limits = self._scheme.reach(upstream, x_m), self._scheme.study.canal
        tried = reached[reach.start]
        if not tried.any():
            slopes = f"{limits.min_ground_slope:g} and {limits.max_ground_slope:g}"
            return "canal.max_ground_slope", f"no line falls by between {slopes}"
        cut = np.concatenate([way.deepest_m[tried] for way in reach.ways])
        fill = np.concatenate([way.highest_m[tried] for way in reach.ways])
        if np.isnan(cut).all():
            return "terrain.grid", "every line crosses ground with no height"
        best = int(np.nanargmin(np.maximum(cut / limits.max_cut_m, fill / limits.max_fill_m)))
        if cut[best] > limits.max_cut_m:
            return "canal.max_cut_m", f"the best line needs a cutting {cut[best]:.0f} m deep"
        if fill[best] > limits.max_fill_m:
            return "canal.max_fill_m", f"the best line needs an embankment {fill[best]:.0f} m high"
        return "costs", "on every line the water would run too slowly"


def _ground(study: CanalSettings, users: Users, context: Context) -> Ground:
    terrain, source = study.terrain, study.source
    if terrain.grid:
        return Ground(*read_grid(context.read_text(terrain.grid), terrain.grid.file))
    assert terrain.slope and terrain.z0_m is not None
    margin = terrain.contour_step_m / abs(terrain.slope) * (len(set(users.district)) + 2)
    xs, ys = np.append(users.x_m, source.x_m), np.append(users.y_m, source.y_m or users.y_m[0])
    x, y = np.array([xs.min() - 1, xs.max() + 1]), np.array([ys.min() - margin, ys.max() + margin])
    return Ground(x, y, np.repeat(terrain.z0_m + terrain.slope * y, 2).reshape(2, 2))
