"""The model as a table of items × options, for optimizers that choose one work a pipe.

After the pipes come the projects of several pipes, each choosing the year in which it is dug.
"""

from functools import cached_property

import numpy as np

from pipeplan import Floats, Ints, Rows, Ties
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel


class OptionTable:
    def __init__(self, model: RenewalModel) -> None:
        self._model, projects, years = model, model.projects, model.years
        self._shared = np.flatnonzero(projects.shared)
        self._alone = ~projects.shared[projects.of]
        # By option: the project's option that it needs, which is 1 + its year.
        self._needs = np.append(0, np.tile(1 + np.arange(years), len(model.interventions)))
        self.ties = None
        if len(self._shared):
            project_item = len(model.pipes) + np.searchsorted(self._shared, projects.of)
            leader = np.where(self._alone, -1, project_item)
            self.ties = Ties(
                np.pad(leader, (0, len(self._shared)), constant_values=-1), self._needs
            )

    def plan_of(self, paths: Paths) -> Ints:
        """The pipes' first works, then the projects' years."""
        dug = np.zeros(self._model.projects.count, np.intp)
        project, year = self._model.projects.digs(paths)
        dug[project] = 1 + year
        return np.append(paths.first, dug[self._shared])

    def _with_projects(self, by_pipe: Floats) -> Floats:
        return np.pad(by_pipe, ((0, len(self._shared)), (0, 0)))

    def _fees(self) -> Floats:
        """Items × options. A pipe on its own bears the set-up cost itself."""
        bears = np.pad(self._alone, (0, len(self._shared)), constant_values=True)
        return np.asarray(np.outer(bears, self._needs > 0) * self._model.projects.fee)

    @cached_property
    def cost(self) -> Floats:
        model, projects = self._model, self._model.projects
        may_dig = np.zeros((len(self._shared), len(self._needs)), bool)
        may_dig[:, 0] = ~projects.forced[self._shared]
        may_dig[:, 1 : model.years + 1] = projects.open[self._shared]
        cost = self._with_projects(model.costs.by_option)
        cost += self._fees() * model.costs.worth[self._needs - 1]
        return np.where(np.vstack([model.choices.first, may_dig]), cost, np.inf)

    @cached_property
    def rows(self) -> Rows:
        from scipy.sparse import csr_array

        model = self._model
        places, values = [np.zeros(0, np.int32)], [np.zeros(0)]
        keys, upper, weight = [], [], []
        spend = self._with_projects(model.costs.capital_by_option()) + self._fees()
        for target in model.targets:
            for year in np.flatnonzero(np.isfinite(target.most)).tolist():
                room = target.most[year]
                if curve := target.tally.curve:  # counted from repair only, to keep the row sparse
                    by_option = curve.in_year(year)
                    row, room = by_option - by_option[:, :1], room - by_option[:, 0].sum()
                else:
                    row = spend * (self._needs == 1 + year)
                used = np.flatnonzero((row != 0) & np.isfinite(self.cost[: len(row)]))
                places.append(used.astype(np.int32))
                values.append(row.flat[used])
                keys.append((target.name, year))
                upper.append(room)
                weight.append(target.weight[year])
        starts = np.cumsum([len(row) for row in values], dtype=np.int32)
        entries = np.concatenate(values), np.concatenate(places), starts
        matrix = csr_array(entries, shape=(len(keys), self.cost.size))
        return Rows(
            matrix, np.array(upper, float), np.array(weight, float), np.arange(len(keys)), keys
        )
