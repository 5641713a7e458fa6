"""Why a project is in the plan, in a few words. The first reason that holds is given."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_renewal.answers.result import Work
from pipeplan_renewal.answers.violations import in_words
from pipeplan_renewal.model.indicators import Zones
from pipeplan_renewal.model.limits import Limit
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.renewal import RenewalSettings

REASONED_YEARS = 10
_SOON = 5  # years; a work that is needed no sooner is early
_TIGHT = 0.01  # of a target: with less to spare, the works that help it are there for it


class ProjectReasons:
    def __init__(
        self, study: RenewalSettings, model: RenewalModel, paths: Paths, pressure: Pressure | None
    ) -> None:
        self._model, self._paths = model, paths
        self._holds_pressure = study.limits.on_pressure
        self._pressure = pressure if pressure and not pressure.is_slow else None
        works = paths.works
        self._early = np.unique(works.pipe[works.year < REASONED_YEARS])

    def of(self, pipes: list[int], t: int, works: Sequence[Work]) -> str:
        model, choices = self._model, self._model.choices
        starts = [pipe for pipe in pipes if (self._paths.first[pipe] - 1) % model.years == t]
        if choices.committed[starts].any():
            return "committed"
        if 2 * sum(w.length_m for w in works if w.road_saving) >= sum(w.length_m for w in works):
            return "with roadworks"
        set_up = (
            model.projects.fee * model.costs.worth[t] * (t < model.projects.pays_from[pipes[0]])
        )
        if self._savings[pipes].sum() > set_up:
            return "pays for itself"
        if not choices.first[starts, 0].all():
            return "must be renewed"
        needs = self._needs(pipes, t)
        if needs and needs[0][0] <= t + _SOON:
            return self._for_target(needs[0][1], starts, t)
        if self._holds_pressure and self._pressure_needs(pipes, t, works):
            return "for pressure"
        helped = [target for _, target in needs]
        for_backlog = next(filter(_is_backlog, helped), None)
        if for_backlog and self._due(starts) <= t + _SOON:
            return self._for_target(for_backlog, starts, t)
        if model.spending.is_even:
            return "early, to keep spending even"
        if needs and needs[0][0] < model.years:
            return self._for_target(helped[0], starts, t)
        return "no one limit calls for it"

    def _for_target(self, target: Limit, pipes: list[int], t: int) -> str:
        if _is_backlog(target) and (due := self._due(pipes)) < self._model.years:
            year = self._model.calendar.start + int(due)
            return f"past its service life {'since' if due < t else 'by'} {year}"
        return f"for the {in_words(target.indicator)} target"

    def _due(self, pipes: list[int]) -> float:
        """The year, from the start, by which half their length is past its service life."""
        lifetimes = self._model.lifetimes
        if lifetimes.service_life is None or not pipes:
            return np.inf
        due = np.floor(lifetimes.service_life[pipes] - lifetimes.age[pipes]) + 1
        order = np.argsort(due)
        so_far = self._model.pipes.length_m[pipes][order].cumsum()
        return float(due[order][np.searchsorted(so_far, so_far[-1] / 2)])

    @cached_property
    def _savings(self) -> Floats:
        """By pipe: against having no works within the horizon."""
        model = self._model
        return model.path_costs(model.repair_only()) - model.path_costs(self._paths)

    def _needs(self, pipes: list[int], t: int) -> list[tuple[int, Limit]]:
        """The targets that these pipes' works help, the soonest first, each with the first year in
        which it cannot spare them; or else with one far past the horizon."""
        rows, found = np.searchsorted(self._early, pipes), []
        for target, (help_, spare) in zip(self._model.targets, self._standing, strict=True):
            zone: Ints = target.zones.of[pipes]
            for each in np.unique(zone[zone >= 0]):
                helps = help_[rows[zone == each], t:].sum(axis=0)
                margin = np.maximum(helps, _TIGHT * target.size[each, t:])
                is_helped = (helps > target.tolerance[each, t:]) & target.holds[each, t:]
                needed = is_helped & (spare[each, t:] < margin)
                if is_helped.any():
                    year = t + needed.argmax() if needed.any() else self._model.years + 2 * _SOON
                    found.append((int(year), target))
        return sorted(found, key=lambda need: need[0])

    @cached_property
    def _standing(self) -> list[tuple[Floats, Floats]]:
        """By target: how much each early pipe's works help it, and how much each zone has to
        spare; both by year."""
        model, early, found = self._model, self._early, []
        planned, untouched = model.outlook(self._paths), model.outlook(model.repair_only())
        own = np.full(len(model.pipes), -1)
        own[early] = np.arange(len(early))
        by_pipe = Zones(own, [""] * len(early))
        for target in model.targets:
            help_ = np.zeros((len(early), model.years))
            for term in target.terms:
                change = term.indicator.sums(untouched, by_pipe) - term.indicator.sums(
                    planned, by_pipe
                )
                help_ += term.weighted(
                    change / term.indicator.divisors(target.zones)[target.zones.of[early]]
                )
            spare = target.sign * (target.limit - target.values(planned))
            found.append((target.sign * help_, spare))
        return found

    def _pressure_needs(self, pipes: list[int], t: int, works: Sequence[Work]) -> bool:
        """Whether pressure would fail without them, or fail by more. With no solver at hand, it
        is so for a larger main, and where no other limit could be the reason."""
        if self._pressure is None:
            is_larger = any((work.new_diameter_mm or 0) > work.diameter_mm for work in works)
            return is_larger or not (self._model.targets or self._model.spending.is_even)
        last = self._model.years - 1
        soon = min(t + _SOON, last)
        years = sorted({t, soon, soon if self._model.spending.is_even else last})
        options = self._paths.options.copy()
        options[pipes] = 0
        plans = Paths(options, self._paths.years), self._paths
        without, planned = (self._pressure.shortfalls_m(each, years) for each in plans)
        return bool((without > planned + 1e-9).any())


def _is_backlog(target: Limit) -> bool:
    return target.indicator.startswith("backlog")
