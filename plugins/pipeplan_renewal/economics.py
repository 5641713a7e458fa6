"""What every option of every pipe costs over the horizon.

Option 0 is repair only; option `1 + a * T + y` is action `a` in year `y` of `T`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import (
    Action,
    Bools,
    BreakLaw,
    Context,
    Fault,
    Floats,
    InputError,
    Ints,
    Life,
    Pipes,
    count,
    some,
)
from pipeplan_renewal.register import Register
from pipeplan_renewal.settings import Intervention, Replacement

if TYPE_CHECKING:
    from pipeplan_renewal.study import RenewalStudy

# Breaks per km a year. The worst real mains reach about 5.
_UNLIKELY_RATE, _ABSURD_RATE = 50, 1e6


@dataclass(frozen=True)
class Course:
    """A value by pipe and year: for the old pipe, and for each action by years since it."""

    old: Floats
    new: list[Floats]
    lag: int = 0  # years after the action that the old value still holds for

    def under(self, plan: Ints) -> Floats:
        """Pipes × years."""
        values, years = self.old.copy(), self.old.shape[1]
        for option in np.unique(plan[plan > 0]):
            action, year = divmod(int(option) - 1, years)
            chosen = np.flatnonzero(plan == option)
            values[chosen, year + self.lag :] = self.new[action][chosen, self.lag : years - year]
        return values

    def in_year(self, year: int, pipes: Ints | slice = slice(None)) -> Floats:
        """Pipes × options."""
        years = self.old.shape[1]
        values = np.repeat(self.old[pipes, year, None], 1 + len(self.new) * years, axis=1)
        for action, new in enumerate(self.new):
            since = new[pipes, self.lag : year + 1][:, ::-1]
            values[:, 1 + action * years :][:, : since.shape[1]] = since
        return values

    def total(self, worth: Floats) -> Floats:
        """Pipes × options: the sum over the years, each times its worth."""
        years = len(worth)
        step, start = np.arange(years)[:, None], np.arange(years)
        before = np.where(step < start + self.lag, worth[step], 0)
        after = np.where(
            (step >= self.lag) & (step + start < years), worth[(step + start) % years], 0
        )
        until = self.old @ before
        return np.hstack([self.old @ worth[:, None], *(until + new @ after for new in self.new)])


class Economics:
    def __init__(self, study: "RenewalStudy", register: Register, context: Context) -> None:
        self.years = len(study.horizon.years)
        self._study, self._context, pipes = study, context, register.pipes
        self.interventions: dict[Action, Intervention] = {
            action: settings
            for action in ("replace", "reline")
            if (settings := getattr(study.interventions, action))
        }
        with context.collecting():
            prices = study.costs.prices(pipes, context)
            self.capital = [self._priced(getattr(prices, a), a) for a in self.interventions]
        self.allowed = self._allowed(pipes)
        with context.collecting():
            old, *new = self._lives(pipes, study.breakage.law(pipes, context))
            running = self._running_costs(old, register)
        context.stop_on_faults()

        self.breaks = Course(old.breaks, [life.breaks for life in new], lag=1)
        self.roughness = self._roughness(old, new)
        self.per_break = prices.repair_per_break + study.costs.damage_per_break
        self.worth = self._present_value("construction")
        self.benefits = {
            name: (
                Course(np.zeros_like(old.breaks) + cost(old), [cost(life) for life in new]),
                self._present_value(study.benefits[name].inflation)[:-1],
            )
            for name, cost in running.items()
        }
        self.spend = np.hstack(
            [
                np.zeros((len(pipes), 1)),
                *(np.repeat(c[:, None], self.years, 1) for c in self.capital),
            ]
        )
        self.cost = sum(self.terms().values(), np.zeros(self.allowed.shape))
        if not np.isfinite(self.cost).all():
            bad = some(pipes.ids[~np.isfinite(self.cost).all(axis=1)])
            remedy = "Check their sizes, and the cost, breakage and benefit models."
            raise InputError(Fault(f"the costs of these pipes are not finite: {bad}", remedy))
        self.repair_only = self.cost[:, 0].copy()
        self.cost[~self.allowed] = np.inf

    def terms(self) -> dict[str, Floats]:
        """The parts of the cost, each pipes × options, at present value."""
        worth, left = self.worth[:-1], self.years - np.arange(self.years)
        unused = [
            np.maximum(0, 1 - left / each.life) if each.life else 0 * left
            for each in self.interventions.values()
        ]
        terms = {
            "works": self.spend * np.concatenate([[0], *[worth] * len(unused)]),
            "breaks": self.breaks.total(worth) * self.per_break[:, None],
            "residual value": -self.spend * np.concatenate([[0], *unused]) * self.worth[-1],
        }
        for name, (course, its_worth) in self.benefits.items():
            total = course.total(its_worth)
            terms[f"{name} benefit"] = total - total[:, :1]
        return terms

    def split(self, plan: Ints) -> tuple[Ints, Ints]:
        """Each pipe's action and year, counted from 0. The action is -1 for repair only."""
        return np.divmod(plan - 1, self.years)

    def _present_value(self, prices: str) -> Floats:
        money = self._study.money
        ratio = (1 + getattr(money, f"{prices}_inflation")) / (1 + money.discount_rate)
        return np.array([ratio**year for year in range(self.years + 1)])

    def _priced(self, capital: Floats, action: Action) -> Floats:
        if np.isnan(capital).all() and not self._context.faults:
            remedy = f"Add {action}_per_m to the cost table, or remove this intervention."
            raise InputError(Fault("it has no price", remedy, key=f"interventions.{action}"))
        return capital

    def _allowed(self, pipes: Pipes) -> Bools:
        context, must = self._context, self._study.limits.must_renew
        forced = np.isin(pipes.ids, must) if isinstance(must, list) else np.full(len(pipes), must)
        columns, materials = [~forced[:, None]], np.char.lower(pipes.material)
        for action, each in self.interventions.items():
            suits = np.ones(len(pipes), bool)
            if each.applies_to is not None:
                suits = np.isin(materials, [name.lower() for name in each.applies_to])
                if absent := [name for name in each.applies_to if name.lower() not in materials]:
                    context.warn(f"interventions.{action} names {some(absent)}, which no pipe is.")
            oldest = np.inf if each.max_pipe_age is None else each.max_pipe_age
            columns.append(suits[:, None] & (pipes.age[:, None] + np.arange(self.years) <= oldest))
        allowed, key = np.hstack(columns), "limits.must_renew"
        if isinstance(must, list) and (unknown := sorted(set(must) - set(pipes.ids))):
            cause = f"the register has no pipe {some(unknown)}"
            context.faults.append(Fault(cause, "Correct the IDs.", key=key))
        if (stuck := ~allowed.any(axis=1)).any():
            cause = f"no intervention suits {some(pipes.ids[stuck])}, which must be renewed"
            context.faults.append(Fault(cause, "Widen applies_to or max_pipe_age.", key=key))
        return allowed

    def _lives(self, pipes: Pipes, law: BreakLaw) -> list[Life]:
        """The old pipes' life, then one for each action."""
        years, model, lives = np.arange(float(self.years)), self._study.roughness, []
        for these in [pipes, *(_after(pipes, *each) for each in self.interventions.items())]:
            roughness = None
            with self._context.collecting():
                roughness = model.roughness(these, years, self._context) if model else None
            breaks = law(these, these.age[:, None] + years) * these.break_factor[:, None]
            lives.append(Life(these, breaks, roughness))
        rate = lives[0].breaks[:, -1] / pipes.length_m * 1000
        worst = f"{count(int((rate > _UNLIKELY_RATE).sum()), 'pipe')}, up to {rate.max():,.3g}"
        if rate.max() > _ABSURD_RATE:
            cause = f"the breaks per km a year come out absurd for {worst}"
            raise InputError(Fault(cause, "Lower the growth, or correct the ages.", key="breakage"))
        if rate.max() > _UNLIKELY_RATE:
            self._context.warn(
                f"By the end, breaks pass {_UNLIKELY_RATE} per km a year on {worst}. "
                "Check the break law against your records."
            )
        return lives

    def _running_costs(self, old: Life, register: Register) -> dict[str, Callable[[Life], Floats]]:
        costs = {}
        if self._study.benefits and not self._context.faults:
            service = register.service(self._context)
            for name, benefit in self._study.benefits.items():
                with self._context.collecting():
                    costs[name] = benefit.running_cost(old, service, self._context)
        return costs

    def _roughness(self, old: Life, new: list[Life]) -> Course:
        def by_year(life: Life) -> Floats:
            if life.roughness is not None:
                return life.roughness
            # With no model nothing roughens, and an action changes only what it says.
            own = life.pipes.roughness
            own = np.where(np.isnan(own), old.pipes.roughness, own)
            return np.broadcast_to(own[:, None], life.breaks.shape)

        return Course(by_year(old), [by_year(life) for life in new])


def _after(pipes: Pipes, action: Action, settings: Intervention) -> Pipes:
    ones = np.ones(len(pipes))
    roughness = ones * (settings.roughness or np.nan)
    pipes = replace(pipes, action=action, age=ones * settings.effective_age, roughness=roughness)
    if isinstance(settings, Replacement):
        material = np.full(len(pipes), settings.material) if settings.material else pipes.material
        return replace(pipes, break_factor=ones, material=material)
    return pipes
