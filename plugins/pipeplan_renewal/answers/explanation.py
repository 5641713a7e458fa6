"""Why a plan treats one pipe as it does. Each reason is tested on the plan, not presumed."""

import numpy as np

from pipeplan import Fault, InputError, Record, Result, Violation
from pipeplan.wording import count, suggest
from pipeplan_renewal.answers.stored_plan import stored_paths
from pipeplan_renewal.answers.violations import violations_of
from pipeplan_renewal.model.paths import Paths, split
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure

WAIT = 5


class Option(Record):
    """One year of the pipe's life. Each intervention adds a field: its cost if done then."""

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


class Case:
    """One pipe in a stored plan, beside the other options that it has."""

    def __init__(
        self, model: RenewalModel, pressure: Pressure | None, result: Result, item: str
    ) -> None:
        ids = model.pipes.ids.tolist()
        if item not in ids:
            near = suggest(item, ids)
            remedy = near if near.endswith("?") else "Use its ID in the register."
            raise InputError(Fault(f"run {result.run} has no pipe '{item}'", remedy))
        self.model, self._pressure, self.result = model, pressure, result
        self.pipe = pipe = ids.index(item)
        self.years, self.paths = model.calendar, stored_paths(model, result)
        self.chosen, self.allowed = int(self.paths.first[pipe]), model.choices.first[pipe]
        self.year_of = split(np.arange(len(self.allowed)), model.years)[1]
        self.is_work = np.arange(len(self.allowed)) > 0
        standing = violations_of(model, pressure, self.paths)
        self.standing = {(each.limit, each.year): each.amount for each in standing}
        works, project = self.paths.works, model.projects.of
        self.mates = works.year[(project[works.pipe] == project[pipe]) & (works.pipe != pipe)]
        # With other works in its street, the set-up is paid for, but the year is not its own.
        self.dug = int(self.mates[0]) if len(self.mates) else -1
        self.fee = model.projects.fee * self.is_work * (self.year_of != self.dug)
        self.capital = np.append(0, np.repeat(model.costs.capital[pipe], model.years))
        self.cost = model.costs.by_option[pipe] + self.fee * model.costs.worth[self.year_of]

    def money(self, amount: float) -> str:
        return f"{amount:,.0f} {self.result.currency}"

    def label(self, intervention: int) -> str:
        each = self.model.interventions[intervention]
        return each.name + f" at {each.after.diameter_mm[self.pipe]:g} mm" * bool(each.steps_up)

    def name(self, option: int) -> str:
        intervention, year = divmod(option - 1, len(self.years))
        return f"{self.label(intervention)} in {self.years[year]}" if option else "repair only"

    def broken_by(self, option: int, kind: str) -> Violation | None:
        """The first limit of a kind that changing this pipe alone would break, or break further."""
        paths = self.paths.changed(self.pipe, np.array([option]))
        return next(
            (
                each
                for each in violations_of(self.model, self._pressure, paths)
                if kind in each.limit
                and each.amount > self.standing.get((each.limit, each.year), 0) + 1e-9
            ),
            None,
        )

    def prices(self, field: str) -> np.ndarray:
        return np.array([year[field] or 0 for year in self.result.rows("years")])

    def reason(self) -> tuple[str, str]:
        chosen = self.chosen
        if self.model.choices.excluded[self.pipe]:
            return "excluded", "controls.exclude leaves it out of the plan and its totals."
        if self.model.choices.committed[self.pipe]:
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
        spend = self.capital + self.fee
        priced = own + budget_price * spend
        fits = self.is_work * spend <= self.model.budget[self.year_of]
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
                f"{self.model.projects.group[self.pipe]} is dug once, in {self.years[self.dug]}"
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
                self.model.costs.risk.old[self.pipe, :WAIT] @ self.model.costs.worth[:-1][:WAIT]
            )
            return (
                None,
                f"It waits anyway. Its breaks until {self.years[:WAIT][-1]} cost about "
                f"{self.money(spent)}.",
            )
        within = self.year_of[self.chosen] + WAIT < len(self.years)
        later = self.chosen + WAIT if within else 0
        extra = float(self.cost[later] - self.cost[self.chosen])
        more = self.model.breaks.under(
            Paths.single(np.arange(len(self.allowed)), len(self.years)),
            np.full(len(self.allowed), self.pipe),
        ).sum(axis=1)
        said = (
            f"{self.name(later).capitalize()}{'' if within else ', as the plan ends first,'} would "
        )
        said += f"cost {self.money(extra)} more" if extra >= 0 else f"save {self.money(-extra)}"
        said += f", with {more[later] - more[self.chosen]:+.2f} breaks."
        said += "" if self.allowed[later] else " The study does not allow it."
        broken = (self.broken_by(later, kind) for kind in ("pressure", "targets"))
        return extra, " ".join([said, *(each.message for each in broken if each)])
