"""A design study as an optimizer sees it."""

from contextlib import closing
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import (
    Assessment,
    Context,
    Evidence,
    Floats,
    Ints,
    Result,
    SearchProblem,
    Solver,
    Variant,
)
from pipeplan_design.checks import Case
from pipeplan_design.judging import Verdict
from pipeplan_design.result import FrontPoint
from pipeplan_design.space import Design, Space

if TYPE_CHECKING:
    from pipeplan_design.study import DesignStudy
    from pipeplan_design.trials import Trials


class DesignProblem(SearchProblem[Design]):
    def __init__(
        self, study: "DesignStudy", space: Space, cases: list[Case], context: Context
    ) -> None:
        self.study, self.space, self.cases, self.context = study, space, cases, context
        self.front: tuple[FrontPoint, ...] = ()
        self._latest: Verdict | None = None
        network, main = space.network, cases[0]
        sizes = np.array([pipe.diameter_mm for pipe in network.pipes])
        sizes[space.sized] = space.sizes_mm[-1]
        with closing(
            context.registry.find(Solver, "epanet")().open(network, main.loading)
        ) as model:
            state = model.solve(diameters_mm=sizes)
        self.backward = state.flows_m3s[: len(sizes)] < 0
        dry = (
            j.id
            for j, head in zip(network.junctions, state.heads_m, strict=False)
            if np.isnan(head)
        )
        context.note(study.network.file, "junction", "that no open path reaches", dry, "not served")

    def close(self) -> None:
        if "trials" in vars(self):
            self.trials.close()

    def prepare(self) -> None:
        from pipeplan_design.island import Island

        largest, trials = self.choices - 1, self.trials
        with self.context.compiling("the search"):
            trials.evaluate(largest[None], resilient=True)
            Island(self, largest[None], 0).advance(1, 1.0)
        for each in self.verdict(self.plan_of(largest)).violations:
            if each.limit.endswith("min_pressure_m"):
                self.context.warn(f"Even with the largest sizes, {each.message.partition(': ')[2]}")

    @cached_property
    def trials(self) -> "Trials":
        from pipeplan_design.trials import Trials

        return Trials(self, self.context.open_batch)

    @property
    def choices(self) -> Ints:
        return self.space.choices

    def plan_of(self, genes: Ints) -> Design:
        return self.space.design_of(genes)

    def starting_genes(self) -> Ints:
        return (self.choices - 1)[None]

    def evaluate(self, genes: Ints, cutoff: float = np.inf) -> tuple[Floats, Floats]:
        cost, violation = self.space.cost[self.space.every, genes].sum(axis=1), np.zeros(len(genes))
        if (cheap := cost <= cutoff).any():
            cost[cheap], violation[cheap], _ = self.trials.evaluate(genes[cheap])
        return cost, violation

    def verdict(self, design: Design) -> Verdict:
        latest = self._latest
        if not (
            latest and all(map(np.array_equal, vars(latest.design).values(), vars(design).values()))
        ):
            latest = self._latest = Verdict(self, design)
        return latest

    def assess(self, plan: Design) -> Assessment:
        verdict = self.verdict(plan)
        return Assessment(verdict.weighed, sum(verdict.costs.values()))

    def why_not_linear(self) -> str | None:
        """None if the flows are the same in every design, which makes the problem linear."""
        from pipeplan_design.branched import objection

        return objection(self)

    def report(self, plan: Design, evidence: Evidence) -> Result:
        from pipeplan_design.report import report

        return report(self, self.verdict(plan), evidence)

    def variant(self, result: Result, year: int | None) -> Variant:
        from pipeplan_design.stored import variant

        return variant(self, result)
