"""What every option of every pipe costs over the horizon."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import (
    BreakLaw,
    Context,
    Fault,
    Floats,
    InputError,
    Ints,
    Life,
    Pipes,
    Prices,
    Register,
)
from pipeplan.wording import count, some
from pipeplan_renewal import controls
from pipeplan_renewal.consequence import damage
from pipeplan_renewal.course import Course
from pipeplan_renewal.measures import measures_of
from pipeplan_renewal.projects import Projects
from pipeplan_renewal.service import service

if TYPE_CHECKING:
    from pipeplan_renewal.study import RenewalStudy

# Breaks per km a year. The worst real mains reach about 5.
_UNLIKELY_RATE, _ABSURD_RATE = 50, 1e6


class Economics:
    """Arrays of pipes × options follow `Course`. A project's set-up cost is not in them."""

    def __init__(self, study: "RenewalStudy", register: Register, context: Context) -> None:
        self.years = years = len(study.horizon.years)
        self._study, self._context, pipes = study, context, register.pipes
        self.measures = measures = measures_of(study.interventions, pipes, context)
        self.excluded = controls.excluded(study, pipes, context)
        self.allowed = controls.allowed(study, pipes, measures, self.excluded, context)
        self.projects = Projects(pipes, self.allowed, years, context)
        with context.collecting():
            capital, repairs = self._prices(pipes)
        with context.collecting():
            old, *new = self._lives(pipes, study.breakage.law(pipes, context))
            running = self._running_costs(old, register)
        with context.collecting():
            harm = damage(study, register, context)
        context.stop_on_faults()

        ours, scenario = ~self.excluded[:, None], study.scenario
        capital = [each * scenario.works_factor for each in capital]
        harm, *repairs = (each * scenario.break_cost_factor for each in (harm, *repairs))

        def course(values: list[Floats], lag: int = 0) -> Course:
            return Course(values[0] * ours, [each * ours for each in values[1:]], lag)

        breaks = [life.breaks for life in (old, *new)]
        self.per_break = repairs[0] + harm
        self.breaks = course(breaks, lag=1)
        self.risk = course(
            [b * (r + harm)[:, None] for b, r in zip(breaks, repairs, strict=True)], lag=1
        )
        self.roughness = self._roughness(old, new)
        self.new_size = self._new_size(old.breaks.shape)
        self.worth = self._present_value("construction")
        self._benefits = {
            name: (
                course(
                    [
                        context.vetted(study.benefits[name], "costs", cost(life), old.breaks.shape)
                        for life in (old, *new)
                    ]
                ),
                self._present_value(study.benefits[name].inflation)[:-1],
            )
            for name, cost in running.items()
        }
        self.capital = np.repeat(
            np.column_stack([0 * harm, *capital]), [1, *[years] * len(new)], axis=1
        )
        self.cost = sum(self.terms().values(), np.zeros(self.allowed.shape))
        if not np.isfinite(self.cost).all():
            bad = some(pipes.ids[~np.isfinite(self.cost).all(axis=1)])
            remedy = "Check their sizes, and the cost, breakage and benefit models."
            raise InputError(Fault(f"the costs of these pipes are not finite: {bad}", remedy))

    def terms(self) -> dict[str, Floats]:
        """The parts of the cost, at present value."""
        worth, left = self.worth[:-1], self.years - np.arange(self.years)
        lives = [measure.settings.life for measure in self.measures]
        unused = [np.maximum(0, 1 - left / life) if life else 0 * left for life in lives]
        terms = {
            "works": self.capital * np.concatenate([[0], *[worth] * len(unused)]),
            "breaks": self.risk.total(worth),
            "residual value": -self.capital * np.concatenate([[0], *unused]) * self.worth[-1],
        }
        for name, (course, its_worth) in self._benefits.items():
            total = course.total(its_worth)
            terms[f"{name} benefit"] = total - total[:, :1]
        return terms

    def split(self, plan: Ints) -> tuple[Ints, Ints]:
        """Each pipe's measure and year, counted from 0. The measure is -1 for repair only."""
        return np.divmod(plan - 1, self.years)

    def _present_value(self, prices: str) -> Floats:
        money = self._study.money
        ratio = (1 + getattr(money, f"{prices}_inflation")) / (1 + money.discount_rate)
        return np.array([ratio**year for year in range(self.years + 1)])

    def _priced(self, pipes: Pipes) -> Prices:
        model, context = self._study.costs, self._context
        prices = model.prices(pipes, context)
        if not isinstance(prices, Prices):
            cause = f"{context.registry.describe(model)} did not give Prices"
            raise InputError(Fault(cause, "Tell its author."))
        if context.faults:
            return prices
        return Prices(
            *(
                context.vetted(
                    model,
                    f"{name} prices",
                    values,
                    (len(pipes),),
                    gaps=name != "repair_per_break" and bool(np.isnan(values).all()),
                )
                for name, values in vars(prices).items()
            )
        )

    def _prices(self, pipes: Pipes) -> tuple[list[Floats], list[Floats]]:
        """Each measure's capital; and the cost of a repair, before and after each."""
        today = self._priced(pipes)
        capital, repairs = [], [today.repair_per_break]
        for measure in self.measures:
            action = measure.action
            prices = self._priced(measure.after) if measure.steps_up else today
            capital.append(getattr(prices, action))
            repairs.append(prices.repair_per_break)
            if np.isnan(capital[-1]).all() and not self._context.faults:
                remedy = f"Add {action}_per_m to the cost table, or remove this intervention."
                raise InputError(Fault("it has no price", remedy, key=f"interventions.{action}"))
        return capital, repairs

    def _lives(self, pipes: Pipes, law: BreakLaw) -> list[Life]:
        """The old pipes' life, then one for each measure."""
        years, model, lives = np.arange(float(self.years)), self._study.roughness, []
        vetted, shape = self._context.vetted, (len(pipes), self.years)
        for these in [pipes, *(measure.after for measure in self.measures)]:
            roughness = None
            with self._context.collecting():
                if model:
                    roughness = vetted(
                        model, "roughness", model.roughness(these, years, self._context), shape
                    )
            age = these.age[:, None] + years
            factor = these.break_factor * self._study.scenario.break_factor
            breaks = (
                vetted(self._study.breakage, "breaks", law(these, age), shape) * factor[:, None]
            )
            lives.append(Life(these, breaks, roughness))
        rate = lives[0].breaks[:, -1] / pipes.length_m * 1000
        worst = count(int((rate > _UNLIKELY_RATE).sum()), "pipe")
        if rate.max() > _ABSURD_RATE:
            cause = f"the breaks per km a year come out absurd for {worst}"
            raise InputError(Fault(cause, "Lower the growth, or correct the ages.", key="breakage"))
        if rate.max() > _UNLIKELY_RATE:
            self._context.warn(
                f"By the end, breaks pass {_UNLIKELY_RATE} per km a year on {worst}, up to "
                f"{rate.max():,.0f}. "
                "Check the break law against your records."
            )
        return lives

    def _running_costs(self, old: Life, register: Register) -> dict[str, Callable[[Life], Floats]]:
        costs = {}
        if self._study.benefits and not self._context.faults:
            in_service = service(register, self._context)
            for name, benefit in self._study.benefits.items():
                with self._context.collecting():
                    costs[name] = benefit.running_cost(old, in_service, self._context)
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

    def _new_size(self, shape: tuple[int, ...]) -> Course | None:
        """A pipe's diameter once it is larger than it was; NaN until then."""
        if not any(measure.steps_up for measure in self.measures):
            return None
        sizes = [m.after.diameter_mm[:, None] if m.steps_up else np.nan for m in self.measures]
        return Course(
            np.broadcast_to(np.nan, shape), [np.broadcast_to(size, shape) for size in sizes]
        )
