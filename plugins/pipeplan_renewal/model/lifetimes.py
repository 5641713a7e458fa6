"""Each pipe's age and years left, as its works leave them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipeplan import Bools, Condition, Floats, Ints
from pipeplan_renewal.model.curves import SINCE_WORK, Curve, Effect
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.paths import Paths, split


@dataclass(frozen=True)
class Lifetimes:
    age: Floats  # by pipe, at the start
    service_life: Floats | None  # by pipe; None if the study gives none
    work_lives: Floats  # pipes × interventions; NaN where it is not known
    interventions: list[Intervention]

    def under(self, paths: Paths) -> Condition:
        """Pipes × years."""
        years = np.arange(paths.years, dtype=float)
        age, renewed, left, life = self._untouched(years)
        for options in paths.options.T:  # each work overwrites the years after it
            for number in np.unique((options[options > 0] - 1) // paths.years).tolist():
                pipes = np.flatnonzero((options > 0) & ((options - 1) // paths.years == number))
                since = years - (options[pipes, None] - 1) % paths.years
                acts = (since >= 0) & (since <= self.interventions[number].lasts)
                after = self._after(number, pipes, since, years)
                for values, new in zip((age, renewed, left, life), after, strict=True):
                    if values is not None and new is not None:
                        values[pipes] = np.where(acts, new, values[pipes])
        return Condition(age, renewed, left, life)

    def spans(self) -> Floats:
        """Pipes × (1 + interventions): the years until it is first past its life, from the start
        and from each work. A treatment with no life of its own has 0."""
        assert self.service_life is not None
        left = np.column_stack([self.service_life - self.age, self.work_lives])
        return np.asarray(np.nan_to_num(np.floor(left) + 1))

    def falls_due(self, options: Ints, years: int) -> Floats:
        """The first year in which a pipe is past its life, with that as its last work.

        `options` is pipes × anything, or one row for all.
        """
        spans, (intervention, year) = self.spans(), split(options, years)
        renews = np.array([each.renews for each in self.interventions])[intervention]
        by_work = year + np.take_along_axis(spans, 1 + intervention, axis=1)
        by_work = np.where(renews, by_work, np.maximum(by_work, spans[:, :1]))
        return np.where(options > 0, by_work, spans[:, :1])

    def curve(self, of_year: Callable[[Condition], Floats], years: int) -> Curve:
        """Of a value that follows from a pipe's condition."""
        after = []
        for number, each in enumerate(self.interventions):
            if each.renews:
                after.append(Effect(of_year(self.after(number, 0, years)), SINCE_WORK))
                continue
            # A treated pipe's condition depends both on the year and on the years since.
            span, suited = max(min(each.lasts + 1, years), 2), np.flatnonzero(each.suits)
            table = np.zeros((max(len(suited), 1), years, span))
            for year in range(years):
                table[: len(suited), year] = of_year(self.after(number, year, span))[suited]
            row = np.maximum(np.cumsum(each.suits) - 1, 0)
            after.append(Effect(table.reshape(len(table), -1), span, each.lasts, row))
        return Curve(of_year(self.under(Paths.repair_only(len(self.age), years))), after)

    def after(self, intervention: int, year: int, span: int) -> Condition:
        """Pipes × the first `span` years from a work in this year."""
        pipes, since = np.arange(len(self.age)), np.arange(span, dtype=float)
        age, renewed, left, life = (
            None if each is None else np.broadcast_to(each, (len(pipes), span))
            for each in self._after(intervention, pipes, since, year + since)
        )
        assert age is not None and renewed is not None
        return Condition(age, renewed, left, life)

    def _untouched(self, years: Floats) -> tuple[Floats, Bools, Floats | None, Floats | None]:
        age = self.age[:, None] + years
        if self.service_life is None:
            return age, np.zeros(age.shape, bool), None, None
        life = np.repeat(self.service_life[:, None], len(years), axis=1)
        return age, np.zeros(age.shape, bool), life - age, life

    def _after(
        self, intervention: int, pipes: Ints, since: Floats, years: Floats
    ) -> tuple[np.ndarray | None, ...]:
        """The fields of a `Condition`, in shapes that broadcast."""
        renews = self.interventions[intervention].renews
        its_life = self.work_lives[pipes, intervention, None]
        age = since if renews else self.age[pipes, None] + years
        if self.service_life is None:
            return age, np.array(renews), None, None
        if renews:
            return age, np.array(True), its_life - since, its_life
        own_life = self.service_life[pipes, None]
        return age, np.array(False), np.fmax(own_life - age, its_life - since), own_life
