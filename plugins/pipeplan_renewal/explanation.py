"""Why a plan treats one pipe as it does. Each reason is tested on the plan, not presumed."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Column, Fault, InputError, Record, Result, TableView, View, Violation
from pipeplan.wording import count, suggest
from pipeplan_renewal.problem import RenewalProblem
from pipeplan_renewal.stored import stored_works
from pipeplan_renewal.violations import violations_of

_WAIT = 5


class Option(Record):
    """One year of the pipe's life. Each measure adds a field: its cost if done in that year."""

    model_config = {"extra": "allow"}

    year: int
    breaks_if_left: float
    breaks: float
    chosen: str


class Explanation(Result):
    pipe: str
    action: str | None
    year: int | None
    reason: str
    break_years: tuple[int, ...]
    repair_only_cost: float
    waiting_cost: float | None
    options: tuple[Option, ...]


def explain(problem: RenewalProblem, result: Result, item: str) -> Explanation:
    ids = problem.pipes.ids.tolist()
    if item not in ids:
        near = suggest(item, ids)
        remedy = near if near.endswith("?") else "Use its ID in the register."
        raise InputError(Fault(f"run {result.run} has no pipe '{item}'", remedy))
    return _Case(problem, result, ids.index(item)).explanation()


class _Case:
    def __init__(self, problem: RenewalProblem, result: Result, pipe: int) -> None:
        self.problem = problem
        self.economics = problem.economics
        self.result = result
        self.pipe = pipe
        self.years, self.works = problem.study.horizon.years, stored_works(problem, result)
        self.chosen, self.allowed = int(self.works[pipe]), problem.economics.allowed[pipe]
        self.year_of = self.economics.split(np.arange(len(self.allowed)))[1]
        self.is_work = np.arange(len(self.allowed)) > 0
        self.standing = {(v.limit, v.year): v.amount for v in violations_of(problem, self.works)}
        mates = (
            (problem.projects.of == problem.projects.of[pipe])
            & (problem.every != pipe)
            & (self.works > 0)
        )
        self.mates = np.flatnonzero(mates)
        # With other works in its street, the set-up is paid for, but the year is not its own.
        self.dug = int(self.year_of[self.works[self.mates[0]]]) if len(self.mates) else -1
        self.fee = problem.fee * self.is_work * (self.year_of != self.dug)
        self.cost = self.economics.cost[pipe] + self.fee * self.economics.worth[self.year_of]

    def money(self, amount: float) -> str:
        return f"{amount:,.0f} {self.result.currency}"

    def label(self, measure: int) -> str:
        each = self.economics.measures[measure]
        return each.action + f" at {each.after.diameter_mm[self.pipe]:g} mm" * bool(each.steps_up)

    def name(self, option: int) -> str:
        measure, year = divmod(option - 1, len(self.years))
        return f"{self.label(measure)} in {self.years[year]}" if option else "repair only"

    def broken_by(self, option: int, kind: str) -> Violation | None:
        """The first limit of a kind that changing this pipe alone would break, or break further."""
        works = self.works.copy()
        works[self.pipe] = option
        return next(
            (
                each
                for each in violations_of(self.problem, works)
                if kind in each.limit
                and each.amount > self.standing.get((each.limit, each.year), 0) + 1e-9
            ),
            None,
        )

    def prices(self, field: str) -> np.ndarray:
        return np.array([year[field] or 0 for year in self.result.rows("years")])

    def reason(self) -> tuple[str, str]:
        chosen, item = self.chosen, self.problem.pipes.ids[self.pipe]
        if self.economics.excluded[self.pipe]:
            return "excluded", "controls.exclude leaves it out of the plan and its totals."
        if item in self.problem.study.controls.committed:
            return "committed", "These works were committed in the study."
        if not self.allowed[1:].any():
            return "barred", "No works are open to it: none suits it, or every year is barred."
        own = np.where(self.allowed, self.cost, np.inf)
        best = int(own.argmin())
        saving = self.money(own[chosen] - own[best])
        if own[chosen] - own[best] < 0.5:
            return "economics", self.own_best(own)
        rather = f"On its own, {self.name(best)} would be {saving} cheaper"
        budget_price = self.prices("budget_value")[self.year_of]
        spend = self.economics.capital[self.pipe] + self.fee
        priced = own + budget_price * spend
        fits = self.is_work * spend <= self.problem.budget[self.year_of]
        in_step = (self.dug < 0) | ~self.is_work | (self.year_of == self.dug)
        rival = int(
            np.where(fits & in_step | (np.arange(len(own)) == chosen), priced, np.inf).argmin()
        )
        for other in dict.fromkeys(option for option in (best, rival) if option != chosen):
            instead = f"{rather}, but" + f" with that, or with {self.name(other)}," * (
                other != best
            )
            if broken := self.broken_by(other, "pressure"):
                return "pressure", f"{instead} pressure would fail. {broken.message}"
            if (broken := self.broken_by(other, "targets")) and priced[other] < priced[chosen]:
                return "target", f"{instead} the break target would be missed. {broken.message}"
        if self.dug >= 0 and not in_step[best]:
            street = (
                f"{self.problem.projects.group[self.pipe]} is dug once, in {self.years[self.dug]}"
            )
            return (
                "project",
                f"{rather}, but {street}, with {count(len(self.mates), 'other pipe')}.",
            )
        if not fits[best]:
            return "budget", f"{rather}, but its {self.money(spend[best])} is over a year's budget."
        if broken := self.broken_by(best, "budget"):
            said = f"{rather}, but the budget of {broken.year} is taken"
            if priced[chosen] <= priced[best]:
                gain = (own[chosen] - own[best]) / spend[best]
                said += (
                    f" by works that save more: {budget_price[best]:.2f} for each 1 spent, "
                    f"against {gain:.2f}"
                )
            return "budget", f"{said}."
        return (
            "method",
            f"{rather}, and no limit forbids that: the search did not find this change.",
        )

    def own_best(self, own: np.ndarray) -> str:
        if not self.chosen:
            next_best = int(own[1:].argmin()) + 1
            extra = self.money(own[next_best] - own[0])
            return (
                f"Repairs cost less than any works. The cheapest, {self.name(next_best)}, costs "
                f"{extra} more."
            )
        if not self.allowed[0]:
            return "It must be renewed, and this is the cheapest way."
        return (
            f"This is its cheapest option: it saves {self.money(own[0] - own[self.chosen])} "
            "against repair only."
        )

    def waiting(self) -> tuple[float | None, str]:
        if not self.chosen:
            spent = float(
                self.economics.risk.old[self.pipe, :_WAIT] @ self.economics.worth[:-1][:_WAIT]
            )
            return (
                None,
                f"It waits anyway. Its breaks until {self.years[:_WAIT][-1]} cost about "
                f"{self.money(spent)}.",
            )
        within = self.year_of[self.chosen] + _WAIT < len(self.years)
        later = self.chosen + _WAIT if within else 0
        extra = float(self.cost[later] - self.cost[self.chosen])
        more = self.economics.breaks.total(np.ones(len(self.years)))[self.pipe]
        said = (
            f"{self.name(later).capitalize()}{'' if within else ', as the plan ends first,'} would "
        )
        said += f"cost {self.money(extra)} more" if extra >= 0 else f"save {self.money(-extra)}"
        said += f", with {more[later] - more[self.chosen]:+.2f} breaks."
        said += "" if self.allowed[later] else " The study does not allow it."
        broken = (self.broken_by(later, kind) for kind in ("pressure", "targets"))
        return extra, " ".join([said, *(each.message for each in broken if each)])

    def facts(self, history: tuple[int, ...]) -> Iterator[tuple[str, str]]:
        pipes, pipe, economics = self.problem.pipes, self.pipe, self.economics
        filled, group = self.problem.register.filled[pipe], self.problem.projects.group[pipe]
        assumed = filled.replace(" ", " and ").replace("installed", "year").removesuffix("_mm")
        yield (
            "Pipe",
            (
                f"{pipes.length_m[pipe]:,.0f} m of {pipes.diameter_mm[pipe]:.0f} mm "
                f"{pipes.material[pipe]}, "
                f"laid in {pipes.installed[pipe]}{f', in {group}' * bool(group)}"
                f"{f' (assumed: {assumed})' * bool(filled)}"
            ),
        )
        if pipes.log is None:
            yield "History", "the study has no break records"
        else:
            listed = f": {', '.join(map(str, history))}" * bool(history)
            yield (
                "History",
                f"{count(len(history), 'break')} from {pipes.log.since} to "
                f"{pipes.log.until}{listed}",
            )
        if not economics.excluded[pipe]:
            now, then = economics.breaks.old[pipe, [0, -1]]
            typical = economics.breaks.old[:, 0].sum() / pipes.length_m[~economics.excluded].sum()
            times = (
                f"; per km, {now / pipes.length_m[pipe] / typical:.1f} times the average"
                if typical
                else ""
            )
            yield (
                "Forecast",
                f"{now:.3g} breaks a year now, {then:.3g} by {self.years[-1]} if left{times}",
            )
            yield (
                "Risk",
                f"a break costs {self.money(economics.per_break[pipe])}, so "
                f"{self.money(economics.risk.old[pipe, 0])} a year",
            )
        works = f"for {self.money(economics.capital[pipe, self.chosen])}; " * bool(self.chosen)
        yield (
            "Plan",
            f"{self.name(self.chosen)}, {works}lifetime cost {self.money(self.cost[self.chosen])}",
        )

    def explanation(self) -> Explanation:
        economics = self.economics
        pipe = self.pipe
        log = self.problem.pipes.log
        years = len(self.years)
        history = tuple(sorted(log.year[log.pipe == pipe].tolist())) if log else ()
        (reason, why), (waiting_cost, waiting) = self.reason(), self.waiting()
        labels = {m: self.label(m) for m, each in enumerate(economics.measures) if each.suits[pipe]}
        keys = {measure: label.replace(" ", "_") for measure, label in labels.items()}
        cost = [
            each if open_ else None for each, open_ in zip(self.cost, self.allowed, strict=True)
        ]
        planned = economics.breaks.under(self.works)[pipe]
        measure, year = divmod(self.chosen - 1, years)
        options = tuple(
            Option(
                year=calendar,
                breaks_if_left=economics.breaks.old[pipe, t],
                breaks=planned[t],
                chosen=labels[measure] if self.chosen and t == year else "",
                **{key: cost[1 + m * years + t] for m, key in keys.items()},
            )
            for t, calendar in enumerate(self.years)
        )
        columns = (
            Column(key="year", heading="Year", style="whole"),
            Column.number("breaks_if_left", "Breaks if left", 3),
            Column.number("breaks", "As planned", 3),
            *(Column.number(keys[m], label.capitalize()) for m, label in labels.items()),
            Column(key="chosen", heading="Chosen"),
        )
        title = f"Lifetime cost by year of works (repair only: {self.money(self.cost[0])})"
        facts = (*self.facts(history), (f"Why: {reason}", why), (f"Waiting {_WAIT} years", waiting))
        same = np.isclose(self.problem.total(self.works), self.result.cost or 0, rtol=1e-6)
        return Explanation(
            title=f"Pipe {self.problem.pipes.ids[pipe]} in run {self.result.run}",
            pipe=self.problem.pipes.ids[pipe],
            action=economics.measures[measure].action if self.chosen else None,
            year=self.years[year] if self.chosen else None,
            reason=reason,
            break_years=history,
            repair_only_cost=self.cost[0],
            waiting_cost=waiting_cost,
            options=options,
            warnings=()
            if same
            else ("A model has changed since this run, so these figures differ from its.",),
            view=View(
                facts=facts, tables=(TableView(field="options", title=title, columns=columns),)
            ),
        )
