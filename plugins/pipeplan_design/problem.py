"""A design study as an optimizer sees it."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Assessment, Evidence, Floats, Ints, Result, SearchProblem, Variant
from pipeplan_design.answers.exported_network import exported_network
from pipeplan_design.answers.result import FrontPoint
from pipeplan_design.answers.result_rows import result_of
from pipeplan_design.display.view import view_of
from pipeplan_design.hydraulics.epanet_verdict import EpanetVerdict
from pipeplan_design.model.brief import DesignBrief
from pipeplan_design.model.variables import Design

if TYPE_CHECKING:
    from pipeplan_design.hydraulics.batch_evaluator import BatchEvaluator


class DesignProblem(SearchProblem[Design]):
    def __init__(self, brief: DesignBrief) -> None:
        self.brief, self.variables = brief, brief.variables
        self.front: tuple[FrontPoint, ...] = ()
        self._latest: EpanetVerdict | None = None

    def close(self) -> None:
        if "evaluator" in vars(self):
            self.evaluator.close()

    def prepare(self) -> None:
        from pipeplan_design.annealing.chains import ChainPopulation  # loads numba

        largest, evaluator = self.choices - 1, self.evaluator
        with self.brief.context.compiling("the search"):
            evaluator.evaluate(largest[None], resilient=True)
            ChainPopulation(evaluator, largest[None], 0).advance(1, 1.0)
        for each in self.verdict(self.plan_of(largest)).violations:
            if each.limit.endswith("min_pressure_m"):
                shortfall = each.message.partition(": ")[2]
                self.brief.context.warn(f"Even with the largest sizes, {shortfall}")

    @cached_property
    def evaluator(self) -> "BatchEvaluator":
        from pipeplan_design.hydraulics.batch_evaluator import BatchEvaluator  # loads numba

        context, name = self.brief.context, self.brief.study.solver
        if name is None:
            return BatchEvaluator(self.brief, context.open_batch)
        return BatchEvaluator(self.brief, partial(context.solver(name).open_batch, context=context))

    @property
    def choices(self) -> Ints:
        return self.variables.choices

    def plan_of(self, genes: Ints) -> Design:
        return self.variables.design_of(genes)

    def starting_genes(self) -> Ints:
        return (self.choices - 1)[None]

    def evaluate(self, genes: Ints, cutoff: float = np.inf) -> tuple[Floats, Floats]:
        cost = self.variables.capital_of(genes)
        violation = np.zeros(len(genes))
        if (cheap := cost <= cutoff).any():
            cost[cheap], violation[cheap], _ = self.evaluator.evaluate(genes[cheap])
        return cost, violation

    def verdict(self, design: Design) -> EpanetVerdict:
        latest = self._latest
        if not (
            latest and all(map(np.array_equal, vars(latest.design).values(), vars(design).values()))
        ):
            latest = self._latest = EpanetVerdict(self.brief, design)
        return latest

    def assess(self, plan: Design) -> Assessment:
        verdict = self.verdict(plan)
        return Assessment(verdict.weighted_violation, sum(verdict.costs.values()))

    def report(self, plan: Design, evidence: Evidence) -> Result:
        result = result_of(self.brief, self.verdict(plan), evidence, self.front)
        return result.model_copy(update={"view": view_of(result, self.brief)})

    def variant(self, result: Result, year: int | None) -> Variant:
        return exported_network(self.brief, result)
