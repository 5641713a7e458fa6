"""Plans each funding option for its own aim.

An option is the study with another budget and other targets. Pressure limits, pins, bars and
committed works hold in every one.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from math import ceil
from typing import Any, cast

import numpy as np

from pipeplan import Floats, Optimizer, Result
from pipeplan.wording import briefly, some
from pipeplan_renewal.answers.further_searches import FurtherSearches, rounded_up
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.display.spending import spending_rules
from pipeplan_renewal.display.words import terms_of
from pipeplan_renewal.features.funding.budget_estimate import BudgetEstimate
from pipeplan_renewal.features.funding.shortfalls import broken_limits, missed_targets
from pipeplan_renewal.features.funding.table import (
    CUT,
    HOLD_BACKLOG,
    HOLD_BREAKS,
    LESS,
    OPTIONS,
    PAYS,
    TODAY,
    OptionRun,
    option_row,
)
from pipeplan_renewal.figures.network import Mains
from pipeplan_renewal.figures.plan import PlanFigures
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.inputs.targets import with_limits_of
from pipeplan_renewal.model.limits import BUDGET, FLOOR, MOST_CHANGE
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.settings.targets import Targets

_MANY_PIPES = 1000
_GAP = 0.01  # with many pipes; a proof of more would double the time
_NEAR = 0.02  # how near the least budget, or the least easing, is near enough
_SPENT = (0.98, 0.9, 0.7)  # of a year's budget: the shares that count as spending it, in turn
_LEAST_SPEND = "targets.spend.min"

Found = tuple[RenewalResult, str, list[str]]  # the plan, its aim, and notes


class Funding:
    def __init__(self, study: OpenStudy) -> None:
        self._study = study

    def funding_names(self) -> list[str]:
        return _names(self._study.model)

    def plan_funding(self, option: str, plan: Callable[[Mapping[str, Any]], Result]) -> Result:
        return _Planner(self._study, plan).option(option)


def _names(model: RenewalModel) -> list[str]:
    lacking = [TODAY, LESS] if not np.isfinite(model.budget).all() else []
    lacking += [HOLD_BACKLOG] if "backlog_km" not in model.indicators else []
    return [name for name in OPTIONS if name not in lacking]


class _Planner:
    def __init__(self, study: OpenStudy, plan: Callable[[Mapping[str, Any]], Result]) -> None:
        self._open, self._run = study, plan
        self._study, self._model, self._context = study.settings, study.model, study.context
        self._large = len(study.model.pipes) > _MANY_PIPES
        self._always: dict[str, Any] = {"brief": True}
        optimizer = study.settings.optimizer
        if optimizer.name != "milp":
            milp = study.context.registry.find(Optimizer, "milp")
            optimizer = milp(time_limit_s=optimizer.time_limit_s)
            self._always["optimizer"] = optimizer.model_dump(exclude_none=True)
        if self._large and "gap" not in optimizer.model_fields_set:
            self._always["optimizer.gap"] = _GAP
        self._optimizer = optimizer

    def option(self, name: str) -> Result:
        ways: dict[str, Callable[[], Found]] = {
            PAYS: self._what_pays,
            TODAY: lambda: self._spending(self._model.budget, []),
            LESS: self._cut,
            HOLD_BREAKS: lambda: self._holding("breaks", "breaks"),
            HOLD_BACKLOG: lambda: self._holding("backlog_km", "the length past its service life"),
        }
        result, aim, notes = ways[name]()
        note = " ".join(filter(None, [*notes, broken_limits(result.violations)]))
        plan = PlanFigures(result, self._model)
        kept = OptionRun(
            row=option_row(name, aim, note, plan),
            title=result.title,
            years=tuple(self._model.calendar),
            whole_life=terms_of(self._model).whole_life,
            backlog_today=plan.backlog_trend.today if plan.backlog_trend else None,
            options=tuple(_names(self._model)),
            notes=tuple(self._notes()),
        )
        title = f"{result.title} ({name})"
        return result.model_copy(
            update={"option": name, "funding": kept.model_dump(), "title": title}
        )

    def _plan(
        self, budget: object, targets: Mapping[str, Any], *, hasty: bool = False
    ) -> RenewalResult:
        overrides = {**self._always, BUDGET: budget, "targets": targets}
        money = self._study.money
        if money.most_change is not None and budget != money.budget:
            # Another budget is a break with last year's spend, and no budget has no rule at all.
            overrides["money.spent_last_year"] = None
            overrides |= {MOST_CHANGE: None} if budget is None else {}
        if budget is None:
            overrides |= {FLOOR: None} if money.spend_at_least else {}
            overrides |= {"money.carry_over": False} if money.carry_over else {}
        overrides |= {"optimizer.first_feasible": True} if hasty else {}
        return cast(RenewalResult, self._run(overrides))

    def _estimate(self, model: RenewalModel) -> BudgetEstimate:
        return BudgetEstimate(
            model, model.targets[0], whole_mains=not self._study.projects.split_dear_mains
        )

    def _easing(self, model: RenewalModel) -> tuple[float, bool]:
        """Where the search for the least easing starts, and whether the targets take the money."""
        if len(model.targets) == 1 and BudgetEstimate.suits(model.targets[0]):
            estimate = self._estimate(model)
            return estimate.easing(model.budget), estimate.easing(_SPENT[1] * model.budget) > 0
        searches = FurtherSearches(replace(self._open, model=model, pressure=None), self._optimizer)
        floor = searches.least_easing(_NEAR)
        return floor, floor > 0

    def _committed(self) -> Floats:
        """By year: what the committed works cost."""
        model = self._model
        first = np.where(model.choices.committed, model.choices.first.argmax(axis=1), 0)
        return model.by_year("spend", model.outlook(Paths.single(first, model.years)))

    def _money(self, amount: float) -> str:
        return f"{briefly(amount)} {self._model.currency}"

    def _what_pays(self) -> Found:
        result, notes = self._plan(None, {}), []
        spend = np.array([year.spend for year in result.years])
        if (over := spend - self._model.budget).max() > 0:
            year = int(over.argmax())
            notes.append(
                f"It needs {self._money(spend[year])} in {self._model.calendar[year]}, which is "
                "more than that year's budget."
            )
        aim = "Do only the works that save more than they cost"
        if self._study.limits.on_pressure or not self._model.choices.first[:, 0].all():
            aim += ", and those that are committed or that the limits require"
        return result, f"{aim}, with no budget and no targets.", notes

    def _cut(self) -> Found:
        model, notes = self._model, []
        cut = np.round((1 - CUT) * model.budget, 2)
        budget = np.clip(np.ceil(self._committed()), cut, model.budget)
        if len(years := np.flatnonzero(budget > cut)):
            when = some(model.calendar[year] for year in years)
            notes.append(f"Committed works allow less of a cut, or none, in {when}.")
        return self._spending(budget, notes)

    def _spending(self, budget: Floats, notes: list[str]) -> Found:
        """The budget is spent, and the study's targets are eased as little as it allows."""
        steps = {
            year: float(budget[t])
            for t, year in enumerate(self._model.calendar)
            if t == 0 or budget[t] != budget[t - 1]
        }
        setting = steps if len(steps) > 1 else float(budget[0])
        own, model = self._study.targets, self._model.with_budget(budget)
        targets = own.model_dump(mode="json", exclude_defaults=True)
        can_ease = any(target.indicator != "spend" for target in model.targets)
        floor, are_hungry = self._easing(model) if can_ease else (0.0, False)
        # Where the targets take the money anyway, a least spend only slows the search.
        forced = "spend" not in targets and not are_hungry and self._can_spend(budget)
        shares = list(_SPENT) if forced and not model.spending.is_even else []

        def eased_by(ease: float) -> RenewalResult:
            eased = targets | ({"eased_by": ease} if ease else {})
            while shares:
                least = {year: round(shares[0] * amount, 2) for year, amount in steps.items()}
                result = self._plan(setting, eased | {"spend": {"min": least}})
                limits = {each.limit for each in result.violations}
                # In a small network the works may be too lumpy to fill each year's budget.
                if not limits or (self._large and not limits <= {_LEAST_SPEND, BUDGET}):
                    return result
                if self._study.limits.on_pressure and _LEAST_SPEND in limits:
                    shares.clear()  # each further try would take many rounds of simulation
                if len(shares) <= 1 or not self._large:
                    break
                shares.pop(0)
            return self._plan(setting, eased)

        ease = own.eased_by or 0.0
        if floor > 0:
            ease = min(ceil(100 * (ease + (1 - ease) * floor + _NEAR / 2)) / 100, 1)
        result, step, too_little = eased_by(ease), _NEAR, ease
        while can_ease and result.violations and ease < 1 and not result.out_of_reach:
            too_little, ease, step = ease, min(round(ease + step, 2), 1), 3 * step
            result = eased_by(ease)
        while not result.violations and ease - too_little > 1.5 * _NEAR:
            middle = round((too_little + ease) / 2, 2)
            if (nearer := eased_by(middle)).violations:
                too_little = middle
            else:
                result, ease = nearer, middle
        if ease:
            notes += missed_targets(model.targets, result, model)
        spent = sum(year.spend for year in result.years)
        if spent < _SPENT[1] * budget.sum() and not result.violations:
            notes.append(
                f"The works that suit it use only {100 * spent / budget.sum():.0f} % of the money."
            )
        aim = f"Spend {self._money(budget.mean())} a year{' on average' if len(steps) > 1 else ''}"
        aim += ", first to come as near the study's targets as it can, then" if can_ease else ""
        return result, f"{aim} where it does most good.", notes

    def _can_spend(self, budget: Floats) -> bool:
        """Money that would renew the network more than once over is not forced on it."""
        value = self._model.replacement_cost[self._model.choices.first[:, 1:].any(axis=1)].sum()
        return bool(0 < budget.sum() <= value)

    def _holding(self, indicator: str, what: str) -> Found:
        targets = {indicator: {"max": "today"}}
        study = self._study.model_copy(update={"targets": Targets.model_validate(targets)})
        model = with_limits_of(study, self._model, self._context)
        estimate = self._estimate(model)
        floor = max(estimate.budget_floor(), self._committed().max())
        aim = f"Keep {what} from rising above today's, on the least level budget found"
        if floor == np.inf:
            result = self._plan(None, targets)
        else:
            result = self._least_plan(floor, estimate.budget(floor), targets)
        if (budget := result.years[0].budget) is not None:
            return result, f"{aim}: {self._money(budget)} a year.", []
        said = "No budget was found that is enough, so this plan has no limit on money."
        return result, f"{aim}.", [said]

    def _least_plan(self, floor: float, guess: float, targets: Mapping[str, Any]) -> RenewalResult:
        """Each budget is tried as a whole study, since it decides which mains are split."""
        if floor < 1 and not (best := self._plan(0, targets)).violations:
            return best
        low = max(floor, 1)
        high, hasty = max(guess, low), not self._large

        def trial(budget: float | None) -> RenewalResult:
            return self._plan(budget, targets, hasty=hasty)

        if self._large:  # the guess is then close, and a budget that barely does takes minutes
            low = high
        for step in (_NEAR, 2 * _NEAR) if self._large else (_NEAR, 0.15, 0.15):
            high = rounded_up(high * (1 + step), 3)
            if not (best := trial(high)).violations:
                break
            low = high
        else:  # the guess is far off, as where pressure or one dear main decides
            if (free := self._plan(None, targets)).violations:
                return free
            high = rounded_up(max(low, *(year.spend for year in free.years)) * (1 + _NEAR), 3)
            if (best := trial(high)).violations:
                return free
        # With pressure, a budget that just fails takes many rounds of simulation to give up on.
        while high > low * (1.1 if self._study.limits.on_pressure else 1.05):
            middle = rounded_up((low * high) ** 0.5, 3)
            if (result := trial(middle)).violations:
                low = middle
            else:
                best, high = result, middle
        return best if not hasty or (full := self._plan(high, targets)).violations else full

    def _notes(self) -> Iterator[str]:
        study, model = self._study, self._model
        if study.draft:
            yield "This study is a draft: its prices and limits are placeholders."
        if rules := spending_rules(replace(model.spending, spent_last_year=None)):
            yield f"In each option that has a budget, {rules}."
        if study.money.spent_last_year is not None:
            yield "An option with another budget than the study's is not held to last year's spend."
        if TODAY not in _names(model):
            yield f"Set money.budget to add the options “{TODAY}” and “{LESS}”."
        if HOLD_BACKLOG not in _names(model):
            yield (
                "The backlog is not known without service lives. Add [service_life] for it, and "
                f"for the option “{HOLD_BACKLOG}”."
            )
        if not Mains(model).customers:
            yield "Add [consequence.customers] for customer minutes and the cost per customer."
        elif "customer_minutes" not in model.indicators:
            yield "Set consequence.customers.hours for customer minutes."
        if not terms_of(model).whole_life:
            yield (
                f"No cost after {model.calendar[-1]} is counted, which favours spending less. Set "
                "horizon.whole_life = true for whole-life costs."
            )
        if study.optimizer.name != "milp":
            yield f"The options are planned by the milp optimizer, not by {study.optimizer.name}."
