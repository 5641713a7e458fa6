"""The model as a table of items × options, for optimizers that choose one work a pipe.

That is the pipe's first work; each later one comes at its own cheapest date. After the pipes come
the shared projects, each choosing the year in which it is dug.
"""

from functools import cached_property

import numpy as np

from pipeplan import Floats, Ints, PathSpace, Rows
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel


class OptionTable:
    def __init__(self, model: RenewalModel) -> None:
        self._model = model

    def with_projects(self, paths: Paths) -> Ints:
        """Items × works: the pipes' paths, then the projects' years."""
        projects = self._model.projects
        dug = np.zeros((projects.count, paths.options.shape[1]), np.intp)
        project, year = projects.digs(paths)
        dug[project, 0] = 1 + year
        return np.vstack([paths.options, dug[projects.shared]])

    def plan_of(self, paths: Paths) -> Ints:
        return self.with_projects(paths)[:, 0].copy()

    @cached_property
    def cost(self) -> Floats:
        model, projects = self._model, self._model.projects
        pipes = np.where(model.choices.first, model.cost_by_first_work(), np.inf)
        if model.announced:
            pipes += model.announced.charge[model.announced.row]
        digs = np.full((int(projects.shared.sum()), pipes.shape[1]), np.inf)
        fees = np.append(0, projects.fee * model.costs.worth[: projects.binding_years])
        digs[:, : len(fees)] = np.where(projects.dig_options(), fees, np.inf)
        return np.vstack([pipes, digs])

    def rows(self, space: PathSpace, first_row: int = 0, items: Ints | None = None) -> Rows:
        """The space's rows from this one on, in which no other items have a part."""
        from scipy.sparse import csr_array

        items = np.arange(len(self.cost)) if items is None else items
        place, option = np.nonzero(np.isfinite(self.cost[items]))
        item, pipes = items[place], len(self._model.pipes)
        paths = self._model.starting_with(option[item < pipes], item[item < pipes]).options
        path = np.pad(paths, ((0, len(item) - len(paths)), (0, 0)))
        path[:, 0] = option
        use = space.columns(item, path)[1][:, first_row:].tocoo()
        columns = item[use.row] * self.cost.shape[1] + option[use.row]
        matrix = csr_array((use.data, (use.col, columns)), shape=(use.shape[1], self.cost.size))
        own = slice(first_row, None)
        return Rows(
            matrix, space.upper[own], space.weight[own], np.arange(use.shape[1]), space.keys[own]
        )
