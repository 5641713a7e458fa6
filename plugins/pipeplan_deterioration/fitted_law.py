"""The fitted break law: for today's pipes, for renewed ones, and at ages not yet seen."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from pipeplan import BreakLog, Context, Floats, Ints, Pipes
from pipeplan.wording import count, some
from pipeplan_deterioration.likelihood import Fit, Records, bend
from pipeplan_deterioration.predictors import columns_of, group_materials, places
from pipeplan_deterioration.published import TYPICAL_PER_KM, published_per_km

if TYPE_CHECKING:
    from pipeplan_deterioration.fitted import Fitted

_FEW_BREAKS = 30
# Shapes of ageing. The first stands unless another is clearly better.
_OFFSETS = 30.0, 5.0, np.inf
_CLEARLY = 2.0  # in log likelihood
_NEW_MATERIAL_AGE = 25.0  # the age that a published rate is taken to stand for, with no such pipes


class FittedLaw:
    def __init__(self, settings: "Fitted", pipes: Pipes, context: Context) -> None:
        self._context = context
        self._groups = group_materials(pipes, settings.rare_below, context)
        self._names = sorted(set(self._groups.values()))
        self._known: dict[int, tuple[Pipes, Ints, Floats]] = {}
        group = places(pipes.material, self._groups, self._names)
        self._usual_size = np.bincount(group, np.log(pipes.diameter_mm)) / np.bincount(group)
        self._vintages = np.array(
            [np.quantile(pipes.installed[group == g], [0.02, 0.5, 0.98]) for g in np.unique(group)]
        )
        self._columns = columns_of(pipes, settings.columns, context)
        records = self._read(pipes, group)
        offsets = _OFFSETS if pipes.log else _OFFSETS[:1]
        with threadpool_limits(1):  # on sums this small, threads take eight times as long
            fits = [Fit(records, offset, settings.max_growth) for offset in offsets]
        self._fit = min(fits, key=lambda fit: fit.misfit - _CLEARLY * (fit is fits[0]))
        # Past the ages that a material has been seen at, its rate grows in a straight line.
        self._oldest = np.array(
            [np.quantile(records.age_now[group == g], 0.95) for g in range(len(self._names))]
        )
        self.year_spread = self._weather(pipes)
        self._own_up(pipes.log)

    def __call__(self, pipes: Pipes, age: Floats) -> Floats:
        return self._breaks(pipes, age, self._fit.best, None)

    def sample(self, pipes: Pipes, age: Floats, random: np.random.Generator) -> Floats:
        fit = self._fit
        drawn = np.clip(
            fit.best + self._spread @ random.standard_normal(len(fit.best)), fit.low, fit.high
        )
        return self._breaks(pipes, age, drawn, random)

    @cached_property
    def _spread(self) -> Floats:
        return self._fit.spread()

    def _described(self, pipes: Pipes) -> tuple[Ints, Floats]:
        """Each pipe's group and terms."""
        if id(pipes) not in self._known:  # kept with its pipes, so that the id stays theirs
            group = places(pipes.material, self._groups, self._names)
            self._known[id(pipes)] = pipes, group, self._terms(pipes, group)
        return self._known[id(pipes)][1:]

    def _terms(self, pipes: Pipes, group: Ints) -> Floats:
        usual = np.where(group >= 0, self._usual_size[group], self._usual_size.mean())
        # Old pipes may break more because of how they were made. Without a term for that, it would
        # pass for ageing, and the forecast would climb faster than the records ever did.
        first, middle, last = self._vintages[group].T
        made = last if pipes.action == "replace" else np.clip(pipes.installed, first, last)
        vintage = (group[:, None] == np.arange(len(self._names))) * (made - middle)[:, None] / 25
        return np.column_stack([np.log(pipes.diameter_mm) - usual, vintage, self._columns])

    def _read(self, pipes: Pipes, group: Ints) -> Records:
        log, nothing = pipes.log, np.zeros(0, np.intp)
        first = np.maximum(log.since - pipes.installed, 1) if log else np.ones(len(pipes), np.intp)
        return Records(
            group=group,
            km=pipes.length_m / 1000 * np.maximum(pipes.break_factor, 1e-9),
            terms=self._terms(pipes, group),
            first_age=first,
            end_age=np.maximum(log.until + 1 - pipes.installed, first) if log else first,
            break_pipe=log.pipe if log else nothing,
            break_age=(log.year - pipes.installed[log.pipe] if log else nothing).astype(float),
            published=np.array([published_per_km(name) or TYPICAL_PER_KM for name in self._names]),
            age_now=np.maximum(log.until - pipes.installed, 0.0) if log else pipes.age,
        )

    def _breaks(
        self, pipes: Pipes, age: Floats, parameters: Floats, random: np.random.Generator | None
    ) -> Floats:
        fit, (group, terms) = self._fit, self._described(pipes)
        levels, growths, effects, shape = fit.split(parameters)
        level, growth, oldest = levels[group], growths[group], self._oldest[group]
        for material in np.unique(pipes.material[group < 0]):
            these, rate = pipes.material == material, published_per_km(material) or TYPICAL_PER_KM
            growth[these], oldest[these] = fit.prior[fit.groups], _NEW_MATERIAL_AGE
            level[these] = np.log(rate) - growth[these] * bend(oldest[these], fit.offset)
            self._context.warn(
                f"The register has no {material}, so new pipes of it are taken to break "
                f"{rate * 100:.1f} times per 100 km a year at age {_NEW_MATERIAL_AGE:g}."
            )
        scale = pipes.length_m / 1000 * np.exp(level + terms @ effects)
        if pipes.action != "replace":  # a pipe's own history, shrunk toward its peers'
            seen, due = shape + fit.counts, shape + fit.on_record(parameters)[0]
            scale *= (seen if random is None else random.gamma(seen)) / due
        slope = growth * (bend(oldest + 1, fit.offset) - bend(oldest, fit.offset))
        within = np.minimum(age, oldest[:, None])
        ageing = np.exp(growth[:, None] * bend(within, fit.offset)) * (
            1 + slope[:, None] * (age - within)
        )
        return np.asarray(scale[:, None] * ageing)

    def _weather(self, pipes: Pipes) -> float:
        """How far whole years stray from the model, beyond chance."""
        if pipes.log is None or pipes.log.until - pipes.log.since < 3:
            return 0.2
        age = np.arange(pipes.log.since, pipes.log.until + 1.0) - pipes.installed[:, None]
        due = pipes.break_factor @ (self(pipes, np.maximum(age, 0)) * (age >= 1))
        seen = np.bincount(pipes.log.year - pipes.log.since, minlength=len(due))
        return float(
            np.sqrt(np.clip(((seen - due) ** 2 - due).sum() / max(due @ due, 1e-9), 0, 0.5))
        )

    def _own_up(self, log: BreakLog | None) -> None:
        if log and len(log.pipe) >= _FEW_BREAKS:
            return
        source = "published rates by material (Barfuss 2023), not on this network's own"
        if log:
            self._context.warn(
                f"With only {count(len(log.pipe), 'break')} on record, the forecast leans on "
                f"{source}."
            )
        else:
            self._context.warn(f"With no break records, the forecast rests on {source}.")
        if unknown := [name for name in self._names if published_per_km(name) is None]:
            self._context.warn(
                f"No rate is published for the material {some(unknown)}, so it starts from "
                f"{TYPICAL_PER_KM * 100:.1f} breaks per 100 km a year, between those that are."
            )
