"""The model as a table of items × options, for optimizers that choose one work a pipe.

That is the pipe's first work; each later one comes at its own cheapest date.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from pipeplan import Floats, Ints, PathSpace, Rows
from pipeplan_renewal.planning.problem import PlanningProblem


class AsOptions(PlanningProblem):
    def starting_plans(self) -> Iterator[Ints]:
        return (plan[:, 0].copy() for plan in self._usual_plans())

    @cached_property
    def rows(self) -> Rows:  # type: ignore[override]
        return self._rows_of(self.space)

    def linearise(
        self, plan: Ints, keep: Sequence[Hashable] = (), cautious: bool = False
    ) -> Rows | None:
        if self.pressure is None:
            return None
        linear = self._pressure_rows.around(self.paths_of(plan), keep, cautious)
        felt = np.flatnonzero(np.diff(linear.entries.start))
        rows = self._rows_of(self.space.with_pressure(linear), len(self.space.keys), felt)
        return replace(rows, limit=np.array([key.year for key in linear.keys], np.intp))

    @cached_property
    def cost(self) -> Floats:  # type: ignore[override]
        model, projects = self.model, self.model.projects
        pipes = np.where(model.choices.first, model.cost_by_first_work(), np.inf)
        if model.announced:
            pipes += model.announced.charge[model.announced.row]
        digs = np.full((int(projects.shared.sum()), pipes.shape[1]), np.inf)
        fees = projects.by_option(projects.fee * model.costs.worth[None, projects.dig_year], 0)[0]
        digs[:, : len(fees)] = np.where(projects.dig_options(), fees, np.inf)
        return np.vstack([pipes, digs])

    def _rows_of(self, space: PathSpace, first_row: int = 0, items: Ints | None = None) -> Rows:
        """The space's rows from this one on, in which no other items have a part."""
        from scipy.sparse import csr_array

        items = np.arange(len(self.cost)) if items is None else items
        place, option = np.nonzero(np.isfinite(self.cost[items]))
        item, pipes = items[place], len(self.model.pipes)
        paths = self.model.starting_with(option[item < pipes], item[item < pipes]).options
        path = np.pad(paths, ((0, len(item) - len(paths)), (0, 0)))
        path[:, 0] = option
        use = space.columns(item, path)[1][:, first_row:].tocoo()
        columns = item[use.row] * self.cost.shape[1] + option[use.row]
        matrix = csr_array((use.data, (use.col, columns)), shape=(use.shape[1], self.cost.size))
        own = slice(first_row, None)
        return Rows(
            matrix, space.upper[own], space.weight[own], np.arange(use.shape[1]), space.keys[own]
        )
