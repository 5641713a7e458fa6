"""Recognises the works that were done: from the register's changes, and from a table of them."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pipeplan import Context, Fault, File, InputError, Pipes, Register, Table, TableFile
from pipeplan._kit.names import name_key
from pipeplan._kit.units import MONEY
from pipeplan_renewal.features.update.successors import successors
from pipeplan_renewal.inputs.lists.past_works import PastWork, actions_in, renewing
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.settings.renewal import RenewalSettings

_LAG = 2  # years by which a register may be behind the works
_LINING = re.compile(r"(?<![a-z])(re|is)?-?lin(ed|ing|er)|rehab|cipp", re.I)
_UNLINED = re.compile(r"|no?|none|false|f|0|-|n/?a|<?null>?|unk(nown)?|un-?lined|not lined", re.I)
_YEAR = re.compile(r"(?<!\d)(19|2\d)\d\d(?!\d)")


@dataclass(frozen=True)
class Done:
    pipe: str  # its ID in the old register
    year: int
    action: str
    now: tuple[str, ...]  # its IDs in the new one
    seen_in: str  # what tells of it
    in_register: bool = True
    cost: float | None = None


@dataclass
class Changes:
    works: dict[str, Done] = field(default_factory=dict)
    caught_up: dict[str, Done] = field(default_factory=dict)  # earlier ones that it now shows
    renamed: dict[str, tuple[str, ...]] = field(default_factory=dict)  # with works or without
    removed: list[str] = field(default_factory=list)  # with no main in their place
    added: list[str] = field(default_factory=list)  # in no main's place


@dataclass(frozen=True)
class Recogniser:
    study: RenewalSettings
    old: Register  # both as their files have them
    new: Register
    new_model: File | None
    planned: dict[str, dict[str, Any]]  # each pipe's first work
    earlier: dict[str, PastWork]  # and its last before the plan
    parts: dict[str, str]  # of split mains, with the main of each
    start: int  # of the new study
    context: Context

    def changes(self, table: str | None) -> Changes:
        found = Changes()
        if self.new is not self.old:
            self._under_same_ids(found)
            self._under_new_ids(found)
        if table:
            self._listed(TableFile(file=table), found)
        renews = renewing(self.study)
        for name, work in list(found.works.items()):
            past = self.earlier.get(name)
            if past and renews[past.action] == renews[work.action] and work.year <= past.year + 1:
                found.caught_up[name] = found.works.pop(name)
        return found

    def _action(self, pipe: str, *, renews: bool) -> str:
        """The planned one if it is of this kind, or else the study's first that is."""
        kinds = renewing(self.study)
        names = [self.planned.get(pipe, {}).get("action"), *self.study.interventions.by_name()]
        return next(str(name) for name in (*names, *kinds) if name and kinds[name] == renews)

    def _is_newly_laid(self, before: int, after: int) -> bool:
        year, was = self.new.pipes.installed[after], self.old.pipes.installed[before]
        is_dated = "installed" not in self.new.filled[after]
        return bool(is_dated and year > was and year >= self.study.horizon.start - _LAG)

    def _under_same_ids(self, found: Changes) -> None:
        old, new, last_year = self.old.pipes, self.new.pipes, self.start - 1
        names, before, after = np.intersect1d(old.ids, new.ids, return_indices=True)
        linings = _new_linings(old.table, new.table, before.tolist(), after.tolist())
        guessed = np.char.find(self.new.filled[after], "installed") >= 0
        redated = (old.installed[before] != new.installed[after]) & ~guessed
        materials = zip(old.material[before].tolist(), new.material[after].tolist(), strict=True)
        remade = np.array([name_key(was) != name_key(now) for was, now in materials], bool)
        corrected = []
        for at in sorted({*np.flatnonzero(redated | remade).tolist(), *linings}):
            name, was, now = str(names[at]), old.material[before[at]], new.material[after[at]]
            lined = linings.get(at, last_year if _says_lined(now) > _says_lined(was) else 0)
            if self._is_newly_laid(before[at], after[at]):
                renews, year, sign = True, int(new.installed[after[at]]), "year laid"
            elif at in linings and lined is None:
                renews, year, sign = False, last_year, "lining"
            elif lined and lined >= self.study.horizon.start - _LAG:
                renews, year, sign = False, lined, "lining"
            elif remade[at] and not redated[at] and self._is_new_material(name, was, now):
                renews, year, sign = True, last_year, "material"
            else:
                corrected.append(name)
                continue
            found.works[name] = Done(name, year, self._action(name, renews=renews), (name,), sign)
        problem = "whose year, material or lining has changed, but not as recent works would"
        self.context.note(new.table.file, "pipe", problem, corrected, "taken as corrected")

    def _is_new_material(self, pipe: str, was: str, now: str) -> bool:
        """Whether another material, with no new date, means another pipe."""
        family = self.new.pipes.family_of
        if now == "unknown" or (family(was) and family(was) == family(now)):
            return False
        if family(now) in ("cast iron", "asbestos cement"):  # no longer laid
            return False
        laid_now = [each.material or "" for each in self.study.interventions.by_name().values()]
        is_due = self.planned.get(pipe, {}).get("year", self.start) < self.start
        return is_due or (was != "unknown" and name_key(now) in map(name_key, laid_now))

    def _under_new_ids(self, found: Changes) -> None:
        old, new = self.old.pipes, self.new.pipes
        gone = np.flatnonzero(~np.isin(old.ids, new.ids)).tolist()
        fresh = np.flatnonzero(~np.isin(new.ids, old.ids)).tolist()
        if len(gone) > max(len(old) / 2, _LAG):
            cause = f"it lacks {len(gone):,} of the run's {len(old):,} pipes"
            remedy = "Give the whole register, with the same IDs. --done takes a list of works."
            raise InputError(Fault(cause, remedy, new.table.file))
        models = self.study.network, self.new_model
        places, guessed_by = successors(self.old, self.new, gone, fresh, models)
        renumbered = []
        for pipe in gone:
            name = str(old.ids[pipe])
            if pipe not in places:
                found.removed.append(name)
            elif laid := [each for each in places[pipe] if self._is_newly_laid(pipe, each)]:
                found.renamed[name] = now = tuple(new.ids[laid].tolist())
                year, action = int(new.installed[laid].max()), self._action(name, renews=True)
                found.works[name] = Done(name, year, action, now, "new ID")
            else:
                found.renamed[name] = tuple(new.ids[places[pipe]].tolist())
                renumbered.append(name)
        in_place = {name for names in found.renamed.values() for name in names}
        found.added = [name for name in new.ids[fresh].tolist() if name not in in_place]
        file, note = new.table.file, self.context.note
        action = "taken as renumbered; their breaks count only under the new IDs, or by position"
        note(file, "pipe", "with an old main of another ID in their place", renumbered, action)
        if guessed_by:
            pairs = (f"{name} as {now[0]}" for name, now in found.renamed.items())
            action = f"matched by {guessed_by}, as there are no lines to go by"
            note(file, "pipe", "under a new ID", pairs, action)

    def _listed(self, source: TableFile, found: Changes) -> None:
        table = self.context.read_table(source, (), ("pipe", "id", "year", "action", "cost"))
        if "pipe" not in table and "id" not in table:
            remedy = "Head the column of IDs `pipe`. The others are `year`, `action` and `cost`."
            raise InputError(Fault("there is no column 'pipe'", remedy, table.file))
        table.refuse_long("pipe" if "pipe" in table else "id", "action")
        names = table.ids("pipe" if "pipe" in table else "id")
        years, costs = table._years_ahead("year", self.start), table.numbers("cost", MONEY)
        actions = actions_in(table, self.study)
        table.reject(costs < 0, "cost", "is below zero", "Correct it, or leave it blank.")
        remedy = "List only works that are done, or name a later first year with --start."
        table.reject(years > self.start, "year", f"is after {self.start}", remedy)
        self.context.stop_on_faults()
        olds = {name: name for name in (*self.old.pipes.ids.tolist(), *self.parts)}
        olds |= {now: name for name, each in found.renamed.items() for now in each}
        unknown, listed, repeated = [], set[str](), []
        for row, written in enumerate(names):
            if (name := olds.get(written)) is None:
                unknown.append(written or "blank")
                continue
            seen, cost = found.works.get(name), float(costs[row]) if costs[row] >= 0 else None
            if seen and name in listed:
                repeated.append(name)
                cost = seen.cost if cost is None else cost + (seen.cost or 0)
            listed.add(name)
            now = () if name in found.removed else found.renamed.get(name, (name,))
            action = self.planned.get(name, {}).get("action", "replace")
            work = seen or Done(name, self.start - 1, action, now, "list", in_register=False)
            year = int(years[row]) if years[row] > 0 else work.year
            found.works[name] = replace(
                work, year=year, action=actions[row] or work.action, cost=cost
            )
        found.removed = [name for name in found.removed if name not in listed]
        self.context.note(table.file, "row", "on no pipe of the run", unknown, "left out")
        action = "taken as one work, with their costs added"
        self.context.note(table.file, "row", "on the pipe of an earlier row", repeated, action)


def _says_lined(material: str) -> bool:
    return bool(_LINING.search(material))


def _new_linings(
    old: Table, new: Table, before: list[int], after: list[int]
) -> dict[int, int | None]:
    """By pair of rows whose columns about lining say something new: the year that they give."""
    found: dict[int, int | None] = {}
    for header in new.header:
        if _LINING.search(header) and old.header.count(header) == new.header.count(header) == 1:
            was, now = (table.texts(table.use(header, "pipes")) for table in (old, new))
            for at, (first, second) in enumerate(zip(before, after, strict=True)):
                if was[first] == now[second] or _UNLINED.fullmatch(now[second]):
                    continue
                then, year = (_year_in(cell) for cell in (was[first], now[second]))
                if year != then or _UNLINED.fullmatch(was[first]):
                    found[at] = year or found.get(at)
    return found


def _year_in(cell: str) -> int | None:
    return int(found[0]) if (found := _YEAR.search(cell)) else None


def with_parts(
    changes: Changes, pipes: Pipes, works: list[dict[str, Any]], start: int, context: Context
) -> Changes:
    """The register tells of whole mains: what became of a split one became of each of its parts."""
    if (parts := parts_of(pipes)) is None:
        return changes
    done, removed = dict(changes.works), list(changes.removed)
    for pipe in np.flatnonzero(parts.share < 1):
        name, main = str(pipes.ids[pipe]), parts.mains.ids[parts.main[pipe]]
        if work := changes.works.get(main):
            done[name] = replace(work, cost=work.cost and work.cost * float(parts.share[pipe]))
        elif main in changes.removed:
            removed.append(name)
    due = (work["pipe"] for work in works if work.get("main") and work["year"] < start)
    unseen = (name for name in due if name not in done and name not in removed)
    action = "taken as slipped; name each that is laid in --done, or give it a row in the register"
    context.note(pipes.table.file, "part", "due, of a main that is not all done", unseen, action)
    return replace(changes, works=done, removed=removed)
