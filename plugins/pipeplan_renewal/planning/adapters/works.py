"""The model as optimizers see it through `WorksProblem`."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pipeplan import Bools, Floats, Ints, Option, Pipes, PlannedWork, WorksProblem
from pipeplan.wording import some
from pipeplan_renewal.model.paths import Paths, Works
from pipeplan_renewal.planning.adapters.options import AsOptions


class AsWorks(AsOptions, WorksProblem):
    def paths_of(self, plan: Ints | Sequence[PlannedWork]) -> Paths:
        if isinstance(plan, list | tuple) and all(isinstance(w, PlannedWork) for w in plan):
            return self._from_list(plan)
        return super().paths_of(np.asarray(plan))

    def _from_list(self, works: Sequence[PlannedWork]) -> Paths:
        rows, taken = [], set()
        for work in works:
            if work.pipe not in self._places:
                raise ValueError(f"there is no pipe with the ID {work.pipe!r}")
            if work.year not in self.years:
                raise ValueError(f"{work.year} is not from {self.years[0]} to {self.years[-1]}")
            if (turn := (work.pipe, work.year if self.several_works else None)) in taken:
                when = f"in {work.year}" if self.several_works else "without horizon.whole_life"
                raise ValueError(f"{work.pipe} cannot have two works {when}")
            taken.add(turn)
            number = self._number(work.action, work.steps_up)
            rows.append((self._places[work.pipe], number, work.year - self.years[0]))
        listed = Works(*np.array(rows, np.intp).reshape(-1, 3).T)
        return Paths.of(listed, len(self.pipes), len(self.years))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.pipes.ids.tolist())}

    def _number(self, action: str, steps_up: int) -> int:
        kinds = [(each.name, each.steps_up) for each in self.model.interventions]
        if (action, steps_up) not in kinds:
            known = some(dict.fromkeys(name for name, _ in kinds))
            larger = f" with steps_up={steps_up}" if steps_up else ""
            raise ValueError(f"the study has no intervention {action!r}{larger}; it has {known}")
        return kinds.index((action, steps_up))

    @property
    def pipes(self) -> Pipes:
        return self.model.pipes

    @property
    def years(self) -> range:
        return self.model.calendar

    @property
    def budget(self) -> Floats:
        return self.model.budget

    @property
    def breaks(self) -> Floats:
        return self.model.breaks.old[:, : self.model.years].copy()

    @property
    def years_left(self) -> Floats | None:
        lives = self.model.lifetimes.service_life
        return None if lives is None else lives - self.pipes.age

    @property
    def must_have_works(self) -> Bools:
        return ~self.model.choices.first[:, 0]

    @property
    def project(self) -> Ints:
        return self.model.projects.of.copy()

    @property
    def set_up(self) -> float:
        return self.model.projects.fee

    @cached_property
    def options(self) -> Sequence[Option | None]:
        kinds = self.model.interventions
        return (None, *(Option(k.name, year, k.steps_up) for k in kinds for year in self.years))

    def prices(self, action: str, steps_up: int = 0) -> Floats:
        model, number = self.model, self._number(action, steps_up)
        allowed = model.choices.first[:, 1:].reshape(len(self.pipes), -1, model.years)
        return np.where(allowed[:, number], model.costs.prices(model.years)[:, number], np.inf)

    def by_year(self, indicator: str, works: Sequence[PlannedWork]) -> Floats:
        if indicator not in self.model.indicators:
            known = ", ".join(self.model.indicators)
            raise ValueError(f"the study has no indicator {indicator!r}; it has {known}")
        return self.model.by_year(indicator, self.model.outlook(self.paths_of(works)))

    def works_of(self, plan: Ints) -> list[PlannedWork]:
        ids, kinds = self.pipes.ids.tolist(), self.model.interventions
        return [
            PlannedWork(ids[pipe], kinds[kind].name, self.years[year], kinds[kind].steps_up)
            for pipe, kind, year in np.column_stack(self.paths_of(plan).works).tolist()
        ]
