"""One pipe in a stored plan, beside the other paths that it could take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeplan import Fault, Floats, InputError, Ints, Result, Violation
from pipeplan.wording import briefly, suggest
from pipeplan_renewal.answers.stored_plan import stored_paths
from pipeplan_renewal.answers.violations import TANKS, figure, in_words, violations_of
from pipeplan_renewal.display.words import terms_of
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.limits import BUDGET, FLOOR, MOST_CHANGE, Limit
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.paths import Paths

Path = tuple[int, ...]  # a pipe's works within the horizon, as options; empty for repair only


@dataclass(frozen=True)
class Miss:
    """The first year in which a change would miss a target, or miss it by more."""

    target: Limit
    year: int  # counted from 0
    message: str


class PipeInPlan:
    def __init__(self, study: OpenStudy, result: Result, item: str) -> None:
        model, pressure = study.model, study.pressure
        ids = model.pipes.ids.tolist()
        parts = parts_of(model.pipes)
        if item not in ids and parts and item in (mains := parts.mains.ids.tolist()):
            item = ids[parts.first[mains.index(item)]]
        if item not in ids:
            near = suggest(item, ids)
            remedy = near if near.endswith("?") else "Use its ID in the register."
            raise InputError(Fault(f"run {result.run} has no pipe '{item}'", remedy))
        self.model, self._pressure, self.result = model, pressure, result
        self.pipe, self.years = ids.index(item), model.calendar
        self.plan = stored_paths(model, result)
        self.chosen = _path(self.plan.options[self.pipe])
        self.allowed = model.choices.first[self.pipe]
        self.terms = terms_of(model)
        # With other works in its street, the set-up is paid for, but the year is not its own.
        works, project = self.plan.works, model.projects.of
        self._tied_years = int(model.projects.pays_from[self.pipe])
        in_street = (project[works.pipe] == project[self.pipe]) & (works.pipe != self.pipe)
        self.mates = works.year[in_street & (works.year < self._tied_years)]
        self.dug = int(self.mates[0]) if len(self.mates) else None
        tied = works.intervention[in_street & (works.year < self._tied_years)]
        self.street_action = model.interventions[tied[0]].name if len(tied) else None
        self._misses: dict[Path, list[Miss]] = {}

    @cached_property
    def by_first_work(self) -> list[Path]:
        """For each option, the path that starts so and goes on as is cheapest for the pipe."""
        options = np.arange(len(self.allowed))
        paths = self.model.starting_with(options, np.full(len(options), self.pipe))
        return [_path(each) for each in paths.options]

    def year_of(self, option: int) -> int:
        return (option - 1) % len(self.years)

    def money(self, amount: float) -> str:
        return f"{briefly(amount)} {self.result.currency}"

    def name(self, path: Path) -> str:
        if not path:
            return self.terms.repair_only
        works = (divmod(option - 1, len(self.years)) for option in path)
        return " then ".join(
            f"{self.model.interventions[intervention].label(self.pipe)} in {self.years[year]}"
            for intervention, year in works
        )

    def costs(self, paths: list[Path]) -> Floats:
        """By path: its lifetime cost, with any set-up that the pipe would bring about."""
        these, pipes = self._as_arrays(paths)
        digs = self._digs(these) @ self.model.costs.worth[: len(self.years)]
        return np.asarray(self.model.path_costs(these, pipes) + digs)

    def spend(self, paths: list[Path]) -> Floats:
        """Paths × years."""
        these, pipes = self._as_arrays(paths)
        works, spend = these.works, self._digs(these)
        fees = self.model.projects.own_fees(works._replace(pipe=pipes[works.pipe]))
        capital = self.model.costs.price(self.pipe, works.intervention, works.year)
        spend[works.pipe, works.year] += capital + fees
        return spend

    def breaks(self, paths: list[Path]) -> Floats:
        """Paths × years."""
        return self.model.breaks.under(*self._as_arrays(paths))

    @property
    def pays_for_itself(self) -> bool:
        planned, left = self.model.path_costs(*self._as_arrays([self.chosen, ()]))
        return bool(planned < left)

    def in_step(self, path: Path) -> bool:
        """Whether it leaves its street dug only once, and by one method where that is asked."""
        tied = [option for option in path if self.year_of(option) < self._tied_years]
        return self.dug is None or all(map(self._joins_dig, tied))

    def _joins_dig(self, option: int) -> bool:
        action = self.model.interventions[(option - 1) // len(self.years)].name
        is_alike = action == self.street_action or not self.model.projects.one_method
        return is_alike and self.year_of(option) == self.dug

    def length_asked(self, path: Path) -> float | None:
        """The least length of its street's dig, if this path would leave that too short."""
        projects = self.model.projects
        short = projects.too_short(self._plan_with(path))
        return next((asked for p, _, _, asked in short if p == projects.of[self.pipe]), None)

    def is_allowed(self, path: Path) -> bool:
        return not self.model.choices.broken_by(self._plan_with(path))[self.pipe]

    def targets_missed(self, path: Path) -> list[Miss]:
        """If this pipe alone took that path. The budget is not among them."""
        if path not in self._misses:
            outlook, found = self.model.outlook(self._plan_with(path)), []
            for target, before in zip(self.model.targets, self._standing_excess, strict=True):
                over = target.excess(outlook)
                for year, zone in np.argwhere((over > before + 1e-9).T)[:1].tolist():
                    message = self._missed(target, zone, year, over[zone, year])
                    found.append(Miss(target, year, message))
            self._misses[path] = found
        return self._misses[path]

    def year_over_budget(self, path: Path) -> int | None:
        """The first that this path would put over its budget, or further over."""
        return self._first_year_past((BUDGET,), path)

    def year_uneven(self, path: Path) -> int | None:
        """Likewise of the least spend, and the most change in it."""
        return self._first_year_past((FLOOR, MOST_CHANGE), path)

    def _first_year_past(self, keys: tuple[str, ...], path: Path) -> int | None:
        before, after = map(self.model.outlook, (self.plan, self._plan_with(path)))
        worse = np.zeros(self.model.years, bool)
        for limit in self.model.limits:
            if limit.key in keys:
                worse |= limit.excess(after)[0] > limit.excess(before)[0] + 1e-9
        return int(worse.argmax()) if worse.any() else None

    def pressure_failure(self, path: Path) -> Violation | None:
        """The first that this path would bring about, or make worse."""
        for each in self._pressure_failures(self._plan_with(path)):
            if each.amount > self._standing_shortfall.get((each.limit, each.year), 0) + 1e-9:
                return each
        return None

    def _pressure_failures(self, plan: Paths) -> list[Violation]:
        if self._pressure is None:
            return []
        found = violations_of(self.model, self._pressure, plan)
        return [each for each in found if each.limit.endswith(("_pressure_m", TANKS))]

    @cached_property
    def _standing_shortfall(self) -> dict[tuple[str, int | None], float]:
        return {(v.limit, v.year): v.amount for v in self._pressure_failures(self.plan)}

    @cached_property
    def _standing_excess(self) -> list[Floats]:
        outlook = self.model.outlook(self.plan)
        return [target.excess(outlook) for target in self.model.targets]

    def _missed(self, target: Limit, zone: int, year: int, excess: float) -> str:
        when, limit = self.years[year], target.limit[zone, year]
        name, side = target.zones.names[zone], "over" if target.sign > 0 else "under"
        place = f" in {target.zones.column} {name}" if name else ""
        unit = " km" if target.indicator == "backlog_km" else ""
        return (
            f"In {when}, {in_words(target.indicator)}{place} would be {figure(excess)}{unit} "
            f"{side} its target of {figure(limit)}{unit}."
        )

    def _plan_with(self, path: Path) -> Paths:
        return self.plan.changed(self.pipe, np.array(path, np.intp))

    def _as_arrays(self, paths: list[Path]) -> tuple[Paths, Ints]:
        options = np.zeros((len(paths), max(1, *map(len, paths))), np.intp)
        for row, path in zip(options, paths, strict=True):
            row[: len(path)] = path
        return Paths(options, len(self.years)), np.full(len(paths), self.pipe)

    def _digs(self, paths: Paths) -> Floats:
        """Paths × years: a shared project's set-up, where no other pipe has it dug then."""
        path, _, year = paths.works
        alone = (year < self._tied_years) & (year != self.dug)
        fees = np.zeros((len(paths.options), len(self.years)))
        fees[path[alone], year[alone]] = self.model.projects.fee
        return fees


def _path(options: Ints) -> Path:
    return tuple(options[options > 0].tolist())
