"""The parts of the model, together."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeplan import Bools, BreakLaw, Floats, Ints, Pipes
from pipeplan_renewal.model.announced import Announced
from pipeplan_renewal.model.choices import Choices
from pipeplan_renewal.model.costs import Costs
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.indicators import Indicator, Outlook, Zones
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.lifetimes import Lifetimes
from pipeplan_renewal.model.limits import Limit
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.path_costs import PathCosts, cheapest_paths
from pipeplan_renewal.model.path_rules import PathRules
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.projects import Projects
from pipeplan_renewal.model.spending import Spending
from pipeplan_renewal.model.valves.customers import Customers

# Violation is in metres of missing pressure. This is for each control that is broken.
FORBIDDEN = 1e6


@dataclass(frozen=True)
class PipeHydraulics:
    """What the hydraulics depend on."""

    roughness: Curve
    larger_mm: Curve | None  # NaN until a work changes a pipe's size; None if none can
    renews: Bools  # by intervention: it leaves a new pipe, without the old one's leaks
    today_mm: Floats  # by pipe

    def first_renewal(self, paths: Paths) -> Ints:
        """By pipe: its year, or one past the horizon."""
        pipe, intervention, year = paths.works
        first = np.full(len(paths.options), paths.years)
        np.minimum.at(first, pipe, np.where(self.renews[intervention], year, paths.years))
        return first


@dataclass(frozen=True)
class RenewalModel:
    pipes: Pipes
    calendar: range  # the years of the horizon
    currency: str
    interventions: list[Intervention]
    choices: Choices
    projects: Projects
    costs: Costs
    rules: PathRules
    by_path: PathCosts
    breaks: Curve
    break_law: BreakLaw  # that they come from
    curves_by: Callable[[BreakLaw], tuple[Curve, Curve]]  # the breaks and their cost, by another
    per_break: Floats  # by pipe: the cost of one break today
    replacement_cost: Floats  # by pipe
    hydraulics: PipeHydraulics
    lifetimes: Lifetimes
    indicators: dict[str, Indicator]
    spending: Spending
    targets: tuple[Limit, ...] = ()
    customers: Customers | None = None  # only where the study counts them
    announced: Announced | None = None  # only in a steady plan
    is_divisible: bool = False  # each pipe stands for many, so any share of it may have works

    @property
    def years(self) -> int:
        return len(self.calendar)

    @property
    def budget(self) -> Floats:
        """By year; infinite where there is none."""
        return self.spending.budget

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """The budget, even where there is none; any other limits on money; then the targets."""
        return (*self.spending.limits(self.indicators["spend"], self.whole_network), *self.targets)

    @cached_property
    def whole_network(self) -> Zones:
        return Zones(-self.choices.excluded.astype(np.intp), [""])

    @property
    def added_indicators(self) -> list[str]:
        return [name for name, indicator in self.indicators.items() if indicator.is_added]

    def repair_only(self) -> Paths:
        return Paths.repair_only(len(self.pipes), self.years)

    def outlook(self, paths: Paths) -> Outlook:
        return Outlook(paths, self.breaks, self.lifetimes, self.projects)

    def by_year(self, indicator: str, outlook: Outlook) -> Floats:
        return np.asarray(self.indicators[indicator].by_zone(outlook, self.whole_network)[0])

    def curves_of(self, indicator: Indicator) -> list[Curve]:
        """Its parts that follow from a pipe's latest work. They are made once."""
        if not indicator.curves:
            if indicator.per_break is not None:
                indicator.curves.append(self.breaks.times(indicator.per_break))
            if indicator.of_year:
                indicator.curves.append(self.lifetimes.curve(indicator.of_year, self.years))
        return indicator.curves

    def extended(self, paths: Paths) -> Paths:
        """Over all the costed years."""
        return self.by_path.extended(paths, self.costs.years)

    @cached_property
    def _own_cheapest(self) -> tuple[Floats, np.ndarray]:
        return cheapest_paths(self.by_path, self.choices, self.projects)

    @property
    def following(self) -> np.ndarray:
        """Pipes × options: the work that is cheapest after each, within the horizon; or 0."""
        return self._own_cheapest[1]

    def starting_with(self, options: Ints, pipes: Ints | None = None) -> Paths:
        """The paths that have these first works, and each later one at its own cheapest date."""
        return Paths.single(options, self.years).continued(self.following, pipes)

    def cost_by_first_work(self) -> Floats:
        """Pipes × options: the cost of each of those paths, as in `path_costs`."""
        return self._own_cheapest[0]

    def path_costs(self, paths: Paths, pipes: Ints | None = None) -> Floats:
        """By path: its whole cost, but for the set-up of a project that it shares."""
        pipes = np.arange(len(self.pipes)) if pipes is None else pipes
        cost = self.by_path.of(paths, pipes)
        if self.projects.fee:
            works = paths.works
            fees = self.projects.own_fees(works._replace(pipe=pipes[works.pipe]))
            cost += np.bincount(works.pipe, fees * self.costs.worth[works.year], len(pipes))
        return cost

    def cost(self, paths: Paths) -> float:
        digs = self.projects.fee * self.costs.worth[self.projects.digs(paths)[1]]
        return float(self.path_costs(paths).sum() + digs.sum())

    def charge(self, paths: Paths) -> float:
        """For the announced works that a plan does not keep. It is no part of `cost`."""
        return float(self.announced.charges(paths.first).sum()) if self.announced else 0.0

    def cost_items(self, paths: Paths) -> dict[str, Floats]:
        """The parts of the cost, at present value: by costed year, then at the end."""
        extended = self.extended(paths)
        items = self.costs.items(extended)
        if self.projects.fee:
            items["set-up"] = np.append(self.projects.fees(extended), 0) * self.costs.worth
        return items

    def pays_for_itself(self, paths: Paths) -> Bools:
        """By pipe: its path costs less than having no works within the horizon."""
        return self.path_costs(paths) < self.path_costs(self.repair_only())

    def violation(self, paths: Paths) -> float:
        """Of every limit but pressure."""
        forbidden = np.count_nonzero(self.choices.broken_by(paths))
        forbidden += len(self.projects.dug_twice(paths)) + len(self.projects.too_short(paths))
        outlook = self.outlook(paths)
        missed = sum((limit.excess(outlook) * limit.weight).sum() for limit in self.limits)
        return float(FORBIDDEN * forbidden + missed)

    def affordable(self, *, whole_mains: bool = False) -> Bools:
        """Pipes × interventions × years: there is the money for that work alone."""
        projects, budget = self.projects, self.spending.most_in_a_year * (1 + 1e-12)
        capital = self.costs.prices(self.years)
        if whole_mains and (parts := parts_of(self.pipes)):
            capital = capital / parts.share[:, None, None]
        if not projects.fee:
            return np.asarray(capital <= budget)
        return np.asarray(capital <= (budget - projects.least_fees())[:, None])

    def dear_mains(self) -> Bools:
        """The pipes that could be renewed, but not within any one year's budget.

        A split main counts as a whole, so that splitting never makes a target harder to keep.
        """
        renewals = self.choices.first[:, 1:].reshape(len(self.pipes), -1, self.years)
        renewals = renewals & self.choices.succession.renews[:, None]
        fits = renewals & self.affordable(whole_mains=True)
        return np.asarray(renewals.any(axis=(1, 2)) & ~fits.any(axis=(1, 2)))

    def with_targets(self, *targets: Limit) -> "RenewalModel":
        """Those that allow for dear mains are eased to suit it."""
        model = replace(self, targets=targets)
        if any(each.allows_for_dear_mains for each in targets):
            dear, untouched = model.dear_mains(), self.outlook(self.repair_only())
            eased = (
                t.allowing_for(dear, untouched) if t.allows_for_dear_mains else t for t in targets
            )
            model = replace(self, targets=tuple(eased))
        return model

    def with_break_law(self, law: BreakLaw) -> "RenewalModel":
        """To judge a plan by, not to search: its works after the horizon stay as they are."""
        breaks, risk = self.curves_by(law)
        return replace(self, break_law=law, breaks=breaks, costs=replace(self.costs, risk=risk))

    def with_budget(self, amount: float | Floats) -> "RenewalModel":
        """A level one, or one by year; infinite for none."""
        spending = replace(self.spending, budget=np.full(self.years, amount, float))
        return replace(self, spending=spending).with_targets(*self.targets)
