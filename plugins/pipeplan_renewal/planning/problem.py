"""What an optimizer sees of a renewal study: its paths, and the verdict on any plan."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import (
    Assessment,
    Evidence,
    Ints,
    PathProblem,
    PathSpace,
    Result,
)
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.baselines import oldest_first, worst_first
from pipeplan_renewal.pressure.checks import Pressure

if TYPE_CHECKING:
    from pipeplan_renewal.planning.path_space import RenewalSpace
    from pipeplan_renewal.pressure.rows import PressureRows


class PlanningProblem(PathProblem):
    """Its items are the pipes, then the shared projects, each choosing its dig."""

    def __init__(
        self,
        model: RenewalModel,
        pressure: Pressure | None,
        prices: Mapping[Hashable, float] | None = None,
    ) -> None:
        self.out_of_reach: str | None = None  # why no works can hold pressure, once that is found
        self._prices = dict(prices or {})
        self.model, self.pressure = model, pressure
        self.ties, self.several_works = model.projects.ties(), model.rules.several_works

    @cached_property
    def space(self) -> "RenewalSpace":
        from pipeplan_renewal.planning.path_space import RenewalSpace  # it brings in numba

        return RenewalSpace(self.model)

    def close(self) -> None:
        if self.pressure:
            self.pressure.close()

    def paths_of(self, plan: Ints) -> Paths:
        """The pipes' part of a plan, from which all else follows."""
        pipes, most = self.model.choices.first.shape
        options = np.asarray(plan)[:pipes]
        is_shaped = len(options) == pipes and options.ndim <= 2 and options.dtype.kind in "iu"
        if not (is_shaped and 0 <= options.min() <= options.max() < most):
            raise ValueError(
                f"it is not one option, or one path, for each of {pipes} pipes, nor a list of "
                "PlannedWork"
            )
        if options.ndim == 2:
            return Paths(options, self.model.years)
        return self.model.starting_with(options)

    def with_projects(self, paths: Paths) -> Ints:
        """Items × works."""
        dug = self.model.projects.options_taken(paths)[:, None]
        return np.vstack([paths.options, np.pad(dug, ((0, 0), (0, paths.options.shape[1] - 1)))])

    def assess(self, plan: Ints) -> Assessment:
        paths = self.paths_of(plan)
        violation = self.model.violation(paths)
        if self.pressure:
            violation += self.pressure.violation_m(paths)
        charge = self.model.charge(paths)
        return Assessment(violation, self.model.cost(paths) + charge, charge)

    def is_feasible(self, plan: Ints) -> bool:
        paths = self.paths_of(plan)
        if self.model.violation(paths):
            return False
        return self.pressure is None or self.pressure.holds(paths)

    def space_around(
        self, plan: Ints, keep: Sequence[Hashable] = (), cautious: bool = False
    ) -> PathSpace | None:
        if self.pressure is None:
            return None
        return self.space.with_pressure(
            self._pressure_rows.around(self.paths_of(plan), keep, cautious)
        )

    def is_hopeless(self, plan: Ints) -> bool:
        if self.pressure and self.out_of_reach is None:
            from pipeplan_renewal.pressure.out_of_reach import OutOfReach  # it brings in SciPy

            model, works = self.model, self.model.choices.ever
            may_have = works[:, 1:].reshape(len(works), -1, model.years)
            self.out_of_reach = OutOfReach(self.pressure, may_have, model.calendar).reason(
                self.paths_of(plan)
            )
        return self.out_of_reach is not None

    @cached_property
    def worst_first(self) -> Paths:
        return worst_first(self.model)

    @cached_property
    def oldest_first(self) -> Paths:
        return oldest_first(self.model)

    def starting_paths(self) -> Iterator[Ints]:
        """None where judging one would take longer than finding a better."""
        return iter(()) if self.pressure and self.pressure.is_slow else self._usual_plans()

    def _usual_plans(self) -> Iterator[Ints]:
        yield self.with_projects(self.worst_first)
        if self.model.lifetimes.service_life is not None:
            yield self.with_projects(self.oldest_first)
        if self.model.choices.first[:, 0].all():
            yield self.with_projects(self.model.repair_only())

    def starting_prices(self) -> dict[Hashable, float]:
        return self._prices

    def start_from(self, prices: Mapping[Hashable, float]) -> None:
        self._prices = dict(prices)

    def report(self, plan: Ints, evidence: Evidence) -> Result:
        return Result(cost=self.model.cost(self.paths_of(plan)))

    @cached_property
    def _pressure_rows(self) -> "PressureRows":
        from pipeplan_renewal.pressure.rows import PressureRows  # it brings in SciPy

        assert self.pressure is not None
        return PressureRows(self.pressure, self.model.choices.first.shape)
