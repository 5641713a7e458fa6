"""A small model in which each cohort stands as one pipe, with the sums of its pipes' figures.

So a share of a cohort is that share of each of its pipes, and every total is exact. Streets are
not dug together: each work bears its share of the set-up. Only what the relaxation reads is by
cohort: of `pipes`, just the IDs.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Floats, Ints
from pipeplan_renewal.model.choices import Choices
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.indicators import Indicator, Outlook, Zones
from pipeplan_renewal.model.limits import BUDGET, Limit, Term
from pipeplan_renewal.model.path_costs import PathCosts
from pipeplan_renewal.model.projects import Projects
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.roadworks import Roadworks
from pipeplan_renewal.model.ruled_out import ruled_out
from pipeplan_renewal.planning.cohorts import told_apart


@dataclass(frozen=True)
class _CohortIndicator(Indicator):
    """A cohort has no one condition, so all but its works are counted from its curves."""

    def sums(self, outlook: Outlook, zones: Zones) -> Floats:
        total = super().sums(outlook, zones)
        return sum((zones.sum(curve.under(outlook.paths)) for curve in self.curves), total)


def cohort_model(
    model: RenewalModel, alike: Ints, names: list[str], *, splits_mains: bool
) -> RenewalModel:
    """From the cohorts of pipes that are `alike`, cut where their choices or zones differ."""
    choices, costs, announced = _open_choices(model, splits_mains), model.costs, model.announced
    marks: list[np.ndarray] = [
        choices.first,
        choices.succession.follows,
        choices.excluded,
        choices.later,
    ]
    marks += [target.zones.of for target in model.targets if target.zones.column]
    marks += [each.row for each in (costs.roads, announced) if each]
    sums = _Sums(told_apart(alike, *marks))
    one, rules = sums.one_of_each, choices.succession
    indicators = {name: sums.indicator(model.indicators[name], model) for name in names}
    length_m = sums.of(model.pipes.length_m)
    projects = Projects(
        [""] * len(one), length_m, model.projects.fee, choices.first[one], model.years, 0
    )
    projects.share = sums.of(model.projects.share)
    if announced:  # each of its pipes is charged
        charge = announced.charge[announced.row[one]] * sums.of(np.ones(len(alike)))[:, None]
        announced = replace(announced, row=np.arange(len(one)), charge=charge)
    roads = costs.roads and sums.roads(costs.roads)

    def on_cohorts(limit: Limit) -> Limit:
        terms = tuple(Term(indicators[limit.indicator], t.weights) for t in limit.terms)
        return replace(limit, terms=terms, zones=replace(limit.zones, of=limit.zones.of[one]))

    by_cohort: dict[str, Any] = {
        "pipes": replace(model.pipes, ids=model.pipes.ids[one]),
        "choices": Choices(
            first=choices.first[one],
            later=choices.later[one],
            succession=replace(rules, follows=rules.follows[one], age=rules.age[one]),
            committed=choices.committed[one],
            excluded=choices.excluded[one],
        ),
        "projects": projects,
        "costs": replace(costs, capital=sums.of(costs.capital), roads=roads),
        "by_path": sums.path_costs(model.by_path),
        "indicators": indicators,
        "spending": replace(model.spending, also=tuple(map(on_cohorts, model.spending.also))),
        "targets": tuple(map(on_cohorts, model.targets)),
        "announced": announced,
    }
    return replace(model, is_divisible=True, **by_cohort)


def _open_choices(model: RenewalModel, splits_mains: bool) -> Choices:
    """Less the works that alone break a limit, unless the pipe must have one."""
    choices = model.choices
    fits = np.ones(choices.first.shape, bool)
    for key, options in ruled_out(model).items():
        if not (splits_mains and key == BUDGET):
            fits &= ~options
    fits[~(choices.first & fits).any(axis=1)] = True
    return replace(choices, first=choices.first & fits, later=choices.later & fits)


class _Sums:
    def __init__(self, cohort: Ints) -> None:
        self._cohort, self.one_of_each = cohort, np.unique(cohort, return_index=True)[1]

    def of(self, values: Floats, row: Ints | None = None) -> Floats:
        """From values by pipe, or by each pipe's `row`."""
        row = np.arange(len(self._cohort)) if row is None else row
        shape = len(self.one_of_each), len(values)
        return np.asarray(csr_array((np.ones(len(row)), (self._cohort, row)), shape) @ values)

    def curve(self, curve: Curve) -> Curve:
        after = [replace(e, values=self.of(e.values, e.row), row=None) for e in curve.after]
        return Curve(self.of(curve.old), after, curve.lag)

    def path_costs(self, costs: PathCosts) -> PathCosts:
        works = [
            part._replace(amount=self.of(part.amount), roads=part.roads and self.roads(part.roads))
            for part in costs.works
        ]
        curves = [part._replace(curve=self.curve(part.curve)) for part in costs.curves]
        return replace(costs, works=works, curves=curves, end=self.of(costs.end))

    def roads(self, roads: Roadworks) -> Roadworks:
        return replace(roads, row=roads.row[self.one_of_each])

    def indicator(self, indicator: Indicator, model: RenewalModel) -> Indicator:
        return _CohortIndicator(
            name=indicator.name,
            heading=indicator.heading,
            decimals=indicator.decimals,
            per_work=None if indicator.per_work is None else self.of(indicator.per_work),
            counts_set_up=indicator.counts_set_up,
            divisor=None if indicator.divisor is None else self.of(indicator.divisor),
            curves=[self.curve(each) for each in model.curves_of(indicator)],
            saved=indicator.saved and (self.roads(indicator.saved[0]), self.of(indicator.saved[1])),
        )
