"""A plan's works, gathered into the projects that would be let."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from pipeplan._kit.names import names_in
from pipeplan.wording import some
from pipeplan_renewal.answers.project_reasons import REASONED_YEARS, ProjectReasons
from pipeplan_renewal.answers.result import Project, Work
from pipeplan_renewal.inputs.places import place_columns
from pipeplan_renewal.model.parts import project_groups
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.renewal import RenewalSettings

SMALL_WORKS, MIXED = "Small works", "mixed"
_MOST_STREETS = 6


def project_rows(
    study: RenewalSettings,
    model: RenewalModel,
    paths: Paths,
    works: Sequence[Work],
    pressure: Pressure | None,
) -> tuple[Project, ...]:
    """By year, the dearest first, and small works last. `pressure` is to test a reason by."""
    streets, projects = _Streets(model), model.projects
    reasons = ProjectReasons(study, model, paths, pressure)
    digs: dict[tuple[int, int], list[Work]] = defaultdict(list)
    of = projects.of.tolist()
    for work in works:
        digs[work.year, of[streets.place[work.pipe]]].append(work)
    least_m = study.projects.min_length_m if study.projects.join_short else 0
    rows, small = list[Project](), defaultdict[int, list[Project]](list)
    for (year, number), these in digs.items():
        pipes, t = [streets.place[work.pipe] for work in these], year - model.calendar.start
        fee = projects.fee
        if fee and t >= projects.binding_years:
            fee *= float(projects.share[pipes].sum())
        project = these[0].project or f"pipe {these[0].pipe}"
        row = Project(
            project=project,
            year=year,
            pipes=len(these),
            members=tuple(work.pipe for work in these),
            length_m=round(sum(work.length_m for work in these), 3),
            capital_cost=fee + sum(work.capital_cost for work in these),
            name=streets.name(number, project),
            streets=streets.under(pipes),
            method=_method(work.action for work in these),
            reason=reasons.of(pipes, t, these) if t < REASONED_YEARS else None,
            covers=streets.covered_by(number),
        )
        # Each pipe's length is rounded to a millimetre, here as in the rule.
        (small[year] if row.length_m < least_m - 5e-4 else rows).append(row)
    rows += [_small_works(pieces, streets) for pieces in small.values()]
    return tuple(sorted(rows, key=lambda row: (row.year, row.small_works, -row.capital_cost)))


def _method(actions: Iterable[str]) -> str:
    first, *others = set(actions)
    return MIXED if others else first


def _small_works(pieces: list[Project], streets: "_Streets") -> Project:
    members = tuple(pipe for piece in pieces for pipe in piece.members)
    reason, *others = {piece.reason for piece in pieces}
    return Project(
        project=SMALL_WORKS,
        year=pieces[0].year,
        pipes=len(members),
        members=members,
        length_m=round(sum(piece.length_m for piece in pieces), 3),
        capital_cost=sum(piece.capital_cost for piece in pieces),
        name=SMALL_WORKS,
        streets=streets.under([streets.place[pipe] for pipe in members]),
        method=_method(piece.method for piece in pieces),
        reason="various" if others else reason,
        small_works=True,
        covers=tuple(name for piece in pieces for name in piece.covers),
    )


class _Streets:
    """The register's streets, or else its groups."""

    def __init__(self, model: RenewalModel) -> None:
        pipes, table = model.pipes, model.pipes.table
        self._ids, self._length_m = pipes.ids.tolist(), pipes.length_m.tolist()
        self.place = {name: place for place, name in enumerate(self._ids)}
        self._groups, self._of = project_groups(pipes), model.projects.of
        column = place_columns(table).get("street")
        self._are_groups = not column or table.header_of(column) == table.header_of("group")
        self._street = (
            names_in(table.ids(column)) if column and not self._are_groups else table.ids("group")
        )

    @cached_property
    def _members(self) -> tuple[list[int], list[int]]:
        """The pipes in order of project, and where each project starts."""
        starts = np.append(0, np.bincount(self._of).cumsum())
        return np.argsort(self._of, kind="stable").tolist(), starts.tolist()

    def _pipes_of(self, project: int) -> list[int]:
        order, starts = self._members
        return order[starts[project] : starts[project + 1]]

    def _longest_first(self, pipes: list[int]) -> list[str]:
        length_m: dict[str, float] = defaultdict(float)
        for pipe in pipes:
            length_m[self._street[pipe]] += self._length_m[pipe]
        return sorted(filter(None, length_m), key=lambda name: (-length_m[name], name))

    def under(self, pipes: list[int]) -> str:
        return some(self._longest_first(pipes), _MOST_STREETS)

    def name(self, project: int, group: str) -> str:
        """From all its pipes, whichever of them a plan digs."""
        pipes = self._pipes_of(project)
        if self._are_groups and self._groups[pipes[0]]:
            return group
        street = next(iter(self._longest_first(pipes)), "")
        return group if street in group else f"{street} ({group})"

    def covered_by(self, project: int) -> tuple[str, ...]:
        """A control takes a name for a pipe's ID first, so such a group is given by its pipes."""
        groups = ((self._groups[pipe], self._ids[pipe]) for pipe in self._pipes_of(project))
        names = (group if group and group not in self.place else pipe for group, pipe in groups)
        return tuple(dict.fromkeys(names))
