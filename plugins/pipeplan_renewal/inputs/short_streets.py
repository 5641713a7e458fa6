"""Joins each street that is too short to be let alone to one that it touches."""

from heapq import heapify, heappop, heappush

import numpy as np

from pipeplan import Bools, Context, Ints, Pipes, Register
from pipeplan.wording import count
from pipeplan_renewal.inputs.split_register import unsplit
from pipeplan_renewal.inputs.touching_mains import Joined, touching_pipes
from pipeplan_renewal.model.choices import Choices
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.projects import Projects
from pipeplan_renewal.settings.projects import ProjectSettings
from pipeplan_renewal.settings.renewal import RenewalSettings


def with_short_streets_joined(
    study: RenewalSettings,
    register: Register,
    streets: Projects,
    choices: Choices,
    context: Context,
) -> list[str]:
    """Each pipe's project. The register's `group` stays as it is, for the lists that name it."""
    pipes, least_m = register.pipes, study.projects.min_length_m
    length_m = np.bincount(streets.of, pipes.length_m * ~choices.excluded)
    short = (length_m > 0) & (length_m < least_m)
    if not short.any():
        return streets.group
    under = f"{count(int(short.sum()), 'street')} under {least_m:g} m"
    if not pipes.table.has_lines and register.network is None:
        context.warn(
            f"With no lines and no network, {under} cannot be joined to others. Works there are "
            "listed as each year's small works."
        )
        return streets.group
    pairs = _touching(study, register, choices, context)
    joining = _Joining(study.projects, pipes, streets, length_m.tolist(), pairs)
    root = joining.roots(np.flatnonzero(short))
    left = int((short & (np.bincount(root, length_m)[root] < least_m)).sum())
    joined = int((short & (np.bincount(root)[root] > 1)).sum())
    context.warn(
        f"Of {under}, {joined:,} joined a street that they touch."
        + (f" Works in the {left:,} still too short are listed as small works." if left else "")
    )
    # The longest street that has a name gives it to the project.
    group = [streets.group[pipe] for pipe in streets.first_pipe]
    ids, members = pipes.ids[streets.first_pipe], np.bincount(root)
    order = np.lexsort((ids, length_m, np.array(group, object) != ""))
    names = {root[each]: group[each] or f"Mains at {ids[each]}" for each in order.tolist()}
    return [
        names[its] if members[its] > 1 else own
        for own, its in zip(streets.group, root[streets.of], strict=True)
    ]


def _touching(
    study: RenewalSettings, register: Register, choices: Choices, context: Context
) -> Ints:
    """Pairs of pipes. The parts of a split main stay projects of their own."""
    pairs, ours = touching_pipes(unsplit(register), study.network, context), ~choices.excluded
    if parts := parts_of(register.pipes):
        pairs, ours = parts.first[pairs], ours & (parts.share == 1)
    return np.asarray(pairs[ours[pairs].all(axis=1)])


class _Joining:
    def __init__(
        self,
        settings: ProjectSettings,
        pipes: Pipes,
        streets: Projects,
        length_m: list[float],
        pairs: Ints,
    ) -> None:
        self._settings, self._joined = settings, Joined(length_m)
        self._forced: Bools = streets.forced.copy()
        self._suited: Bools = streets.suited.copy()
        # By street: how unlike it each neighbour is where they touch, and that neighbour.
        self._touches: list[list[tuple[bool, float, int]]] = [[] for _ in length_m]
        one, other = np.vstack([pairs, pairs[:, ::-1]]).T
        unlike = pipes.material[one] != pipes.material[other]
        years = np.abs(pipes.installed[one] - pipes.installed[other])
        columns = streets.of[one], unlike, years, streets.of[other]
        for street, differs, apart, neighbour in zip(*(c.tolist() for c in columns), strict=True):
            self._touches[street].append((differs, apart, neighbour))

    def roots(self, short: Ints) -> Ints:
        """By street: one that stands for all that it is joined to. The shortest choose first."""
        joined = self._joined
        waiting = [(joined.length_m(street), street) for street in short.tolist()]
        heapify(waiting)
        while waiting:
            length_m, street = heappop(waiting)
            if joined.root(street) != street or joined.length_m(street) != length_m:
                continue
            if (host := self._host(street)) is not None:
                self._join(host, street)
                if joined.length_m(host) < self._settings.min_length_m:
                    heappush(waiting, (joined.length_m(host), host))
        return np.array([joined.root(street) for street in range(len(self._touches))])

    def _host(self, street: int) -> int | None:
        """The most alike; of those, the shortest."""
        joined = self._joined
        ranked = sorted(
            (differs, apart, joined.length_m(other), joined.root(other))
            for differs, apart, other in self._touches[street]
            if joined.root(other) != street
        )
        return next((host for *_, host in ranked if self._go_together(street, host)), None)

    def _go_together(self, one: int, other: int) -> bool:
        """Works that are required must stay possible, and bring no others with them."""
        forced = [street for street in (one, other) if self._forced[street]]
        if len(forced) == 1:
            long_enough = self._joined.length_m(forced[0]) >= self._settings.min_length_m
            return long_enough and not self._settings.whole
        return not forced or bool((self._suited[one] & self._suited[other]).any())

    def _join(self, host: int, street: int) -> None:
        self._joined.join(host, street)
        self._forced[host] |= self._forced[street]
        self._suited[host] &= self._suited[street]
        self._touches[host] += self._touches[street]
