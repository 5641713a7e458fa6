"""Why a plan treats one pipe as it does. Each reason is tested on the plan, not presumed."""

import numpy as np

from pipeplan import Record, Result
from pipeplan.wording import count
from pipeplan_renewal.answers.violations import in_words
from pipeplan_renewal.features.explain.alternatives import Miss, Path, PipeInPlan
from pipeplan_renewal.figures.money import NOTICEABLE
from pipeplan_renewal.model.limits import BREAK_TARGET

WAIT = 5


class Option(Record):
    """One year of the pipe's life. Each intervention adds a field: its cost if done first, then."""

    model_config = {"extra": "allow"}

    year: int
    breaks_if_left: float
    breaks: float
    chosen: str


class PathWork(Record):
    action: str
    year: int
    capital_cost: float
    new_diameter_mm: float | None  # only where it changes
    after_horizon: bool  # it is costed, but held to no limit


class Explanation(Result):
    pipe: str
    action: str | None  # of its first work within the horizon, as is the year
    year: int | None
    reason: str
    break_years: tuple[int, ...]
    repair_only_cost: float
    waiting_cost: float | None
    options: tuple[Option, ...]
    works: tuple[PathWork, ...]
    years_left: float | None  # at the start
    pays_for_itself: bool | None  # None with no works within the horizon
    segment: int | None = None  # given valves
    customers_cut_off: int | float | None = None  # by one break, where the study counts them


def works_of(case: PipeInPlan) -> tuple[PathWork, ...]:
    model, pipe = case.model, case.pipe
    works = model.extended(case.plan).works
    its = works.pipe == pipe
    return tuple(
        PathWork(
            action=model.interventions[intervention].name,
            year=case.years.start + year,
            capital_cost=float(model.costs.price(pipe, intervention, year)),
            new_diameter_mm=model.interventions[intervention].new_diameter_mm(pipe),
            after_horizon=year >= len(case.years),
        )
        for intervention, year in np.column_stack(works[1:])[its].tolist()
    )


def reason_for(case: PipeInPlan) -> tuple[str, str]:
    """In a word, and in a sentence."""
    choices = case.model.choices
    if choices.excluded[case.pipe]:
        return "excluded", "controls.exclude leaves it out of the plan and its totals."
    if hasattr(case.result, "programme"):
        return "given", _Rivals(case).as_given()
    if not case.allowed[1:].any():
        return "barred", "No works are open to it: none suits it, or every year is barred."
    if not choices.committed[case.pipe]:
        return _Rivals(case).reason()
    if not case.terms.whole_life:
        return "committed", "These works were committed in the study."
    reason, why = _Rivals(case).reason()
    rest = "From then on it has the works that cost least." if reason == "economics" else why
    return "committed", f"Its first work was committed in the study. {rest}"


class _Rivals:
    """The paths that the study allows the pipe, and what keeps it from the cheaper ones."""

    def __init__(self, case: PipeInPlan) -> None:
        self.case = case
        allowed = (case.by_first_work[option] for option in np.flatnonzero(case.allowed))
        paths = list(dict.fromkeys([*allowed, case.chosen]))
        costs, spend = case.costs(paths), case.spend(paths)
        self.budget_value = np.array([y["budget_value"] or 0 for y in case.result.rows("years")])
        self.cost = dict(zip(paths, costs.tolist(), strict=True))
        self.spend = dict(zip(paths, spend, strict=True))
        # With what its spend would save on other pipes.
        self.priced = dict(zip(paths, (costs + spend @ self.budget_value).tolist(), strict=True))
        self.best = min(paths, key=self.cost.__getitem__)
        self.saving = self.cost[case.chosen] - self.cost[self.best]

    def reason(self) -> tuple[str, str]:
        case, best = self.case, self.best
        if self.saving < NOTICEABLE:
            return "economics", self._own_best()
        but = f"{self._rather()}, but"
        if announced := case.model.announced:
            firsts = np.array([path[0] if path else 0 for path in (case.chosen, best)])
            charged, instead_charged = announced.charges(firsts, np.full(2, case.pipe))
            if self.saving <= instead_charged - charged:
                least = case.money(announced.unless_saving)
                why = f"this work was announced, and stays unless over {least} is saved."
                return "steady", f"{but} {why}"
        within_reach = (p for p in self.cost if p == case.chosen or self._could_be_done(p))
        rival = min(within_reach, key=self.priced.__getitem__)
        for other in dict.fromkeys(path for path in (best, rival) if path != case.chosen):
            instead = but if other == best else f"{but} with that, or with {case.name(other)},"
            if other != best and case.terms.whole_life:
                reason, obstacle = self._obstacle()
                if reason not in ("budget", "project"):
                    break
                instead = f"{but} {obstacle} With {case.name(other)} instead,"
            if failure := case.pressure_failure(other):
                return "pressure", f"{instead} pressure would fail. {failure.message}"
            if self.priced[other] < self.priced[case.chosen] and case.targets_missed(other):
                return "target", f"{instead} {self._targets(other)}"
        reason, obstacle = self._obstacle()
        if reason == "method":
            return reason, f"{self._rather()}, and {obstacle}"
        return reason, f"{but} {obstacle}"

    def as_given(self) -> str:
        said = f"The programme that was scored gives it {self.case.name(self.case.chosen)}."
        if not self.case.is_allowed(self.case.chosen):
            said += " The study does not allow that."
        if self.saving < NOTICEABLE:
            return f"{said} Nothing that is open to it costs less."
        return f"{said} {self._rather()}."

    def _rather(self) -> str:
        case, best = self.case, self.best
        saving, done = case.money(self.saving), _shared_works(case.chosen, best)
        if not done:
            return f"On its own, {case.name(best)} would be {saving} cheaper"
        rest = case.name(best[done:]) if best[done:] else f"no more works until {case.years[-1]}"
        return f"After {case.name(best[:done])}, {rest} would be {saving} cheaper on its own"

    def _could_be_done(self, path: Path) -> bool:
        most = self.case.model.spending.most_in_a_year
        return bool((self.spend[path] <= most).all()) and self.case.in_step(path)

    def _obstacle(self) -> tuple[str, str]:
        """What stands in the way of its cheapest path, other than pressure."""
        case, best = self.case, self.best
        if case.dug is not None and not case.in_step(best):
            street, mates = case.model.projects.group[case.pipe], len(case.mates)
            when = f"{case.years[case.dug]}"
            if case.model.projects.one_method:
                when += f" and by one method ({case.street_action})"
            return "project", f"{street} is dug once, in {when}, with {count(mates, 'other pipe')}."
        if asked := case.length_asked(best):
            street = case.model.projects.group[case.pipe]
            return "project", f"a dig in {street} must be at least {asked:,.0f} m long."
        if len(too_dear := self.spend[best][self.spend[best] > case.model.spending.most_in_a_year]):
            return "budget", f"its {case.money(too_dear[0])} is over a year's budget."
        if (year := case.year_uneven(best)) is not None:
            return "even spending", f"the spend of {case.years[year]} would then be too uneven."
        if (year := case.year_over_budget(best)) is not None:
            return "budget", f"the budget of {case.years[year]} is taken{self._taken_by(year)}."
        if case.targets_missed(best):
            return "target", self._targets(best)
        return "method", "no limit forbids that: the search did not find this change."

    def _taken_by(self, year: int) -> str:
        value, gain = self.budget_value[year], self.saving / self.spend[self.best][year]
        if self.priced[self.case.chosen] > self.priced[self.best] or gain > value:
            return ""
        if any(target.key != BREAK_TARGET for target in self.case.model.targets):
            return " by works that save more, or that the targets need"
        theirs, its = (f"{100 * each:,.0f} %" for each in (value, gain))
        return f" by works that save more: {theirs} of their price, against {its}"

    def _targets(self, path: Path) -> str:
        misses = self.case.targets_missed(path)
        names = dict.fromkeys(
            "break" if each.target.key == BREAK_TARGET else in_words(each.target.indicator)
            for each in misses
        )
        noun = "targets" if len(names) > 1 else "target"
        said = f"the {' and '.join(names)} {noun} would be missed."
        first = min(misses, key=lambda each: each.year)
        return " ".join(
            [said, *(each.message for each in misses), *self._why_so_early(path, first)]
        )

    def _why_so_early(self, path: Path, miss: Miss) -> list[str]:
        """A work may come years before the target needs it."""
        case, step = self.case, _shared_works(self.case.chosen, path)
        if miss.target.key == BREAK_TARGET or step == len(case.chosen):
            return []
        years_early = miss.year - case.year_of(case.chosen[step])
        put_off = (*case.chosen[:step], case.chosen[step] + years_early, *case.chosen[step + 1 :])
        if years_early <= 0 or not case.is_allowed(put_off) or case.targets_missed(put_off):
            return []
        if case.year_uneven(put_off) is not None:
            return [f"It could wait until {case.years[miss.year]}, but spending is kept even."]
        if case.year_over_budget(put_off) != miss.year:
            return []
        return [f"It could wait until {case.years[miss.year]}, but that year's budget is taken."]

    def _own_best(self) -> str:
        case = self.case
        if not case.chosen:
            next_best = min((path for path in self.cost if path), key=self.cost.__getitem__)
            extra = case.money(self.cost[next_best] - self.cost[()])
            return (
                f"Repairs cost less than any works{case.terms.by_then}. The cheapest, "
                f"{case.name(next_best)}, costs {extra} more."
            )
        if not case.allowed[0]:
            return "It must be renewed, and this is the cheapest way."
        saving = case.money(self.cost[()] - self.cost[case.chosen])
        return f"This is its cheapest option: it saves {saving} against {case.name(())}."


def _shared_works(one: Path, other: Path) -> int:
    """How many works two paths have in common before they part."""
    differing = (step for step, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def cost_of_waiting(case: PipeInPlan) -> tuple[float | None, str]:
    """Of putting off its first work: as a number, and in sentences."""
    costs, chosen = case.model.costs, case.chosen
    if not chosen:
        years = case.years[:WAIT]
        spent = float(costs.risk.old[case.pipe, : len(years)] @ costs.worth[: len(years)])
        cost = f"Its breaks until {years[-1]} cost about {case.money(spent)}."
        return None, f"It waits anyway. {cost}"
    year = case.year_of(chosen[0]) + WAIT
    later = _put_off(case) if year < len(case.years) else ()
    work = case.model.interventions[(chosen[0] - 1) // len(case.years)]
    if case.terms.whole_life and later and case.model.pipes.age[case.pipe] + year > work.oldest:
        return None, f"By {case.years[year]} it is too old for {work.name}."
    extra = float(np.diff(case.costs([chosen, later]))[0])
    breaks = np.diff(case.breaks([chosen, later]).sum(axis=1))[0]
    subject = case.name(later).capitalize() + (", as the plan ends first," if not later else "")
    effect = f"cost {case.money(extra)} more" if extra >= 0 else f"save {case.money(-extra)}"
    more = "more" if breaks >= 0 else "fewer"
    said = [f"{subject} would {effect}, with {abs(breaks):.2f} {more} breaks."]
    if not case.is_allowed(later):
        said.append("The study does not allow it.")
    if failure := case.pressure_failure(later):
        said.append(failure.message)
    return extra, " ".join([*said, *(each.message for each in case.targets_missed(later))])


def _put_off(case: PipeInPlan) -> Path:
    """Later works move to their cheapest dates, unless a limit holds them where they are."""
    first, *rest = case.chosen
    if case.allowed[first + WAIT] and case.chosen == case.by_first_work[first]:
        return case.by_first_work[first + WAIT]
    year = case.year_of(first) + WAIT
    return (first + WAIT, *(option for option in rest if case.year_of(option) > year))
