"""Projects: pipes that are dug together, in one year and for one set-up cost."""

from typing import Any

import numpy as np

from pipeplan import Bools, Floats, Ints, Quotas, Ties
from pipeplan_renewal.model.paths import Paths, Works


class Projects:
    """Every pipe is in one project: its group, or else one of its own.

    A project of several pipes is *shared*. In the first `binding_years` it is dug once at most,
    for the whole set-up cost. Any other work bears its pipe's `share` of that cost.
    """

    def __init__(
        self,
        groups: list[str],  # each in one spelling
        length_m: Floats,  # 0 for a pipe that is left out
        fee: float,
        first: Bools,
        years: int,
        binding_years: int,
        least_m: float = 0,  # for a dig, unless it does all that it can; infinite if it must
    ) -> None:
        self.group, self.fee, self.binding_years = groups, fee, binding_years
        self._length_m, self._years, self.least_m = length_m, years, least_m
        self.of = np.arange(len(groups))
        if any(groups):
            number: dict[object, int] = {}
            keys = (group or pipe for pipe, group in enumerate(groups))
            self.of = np.array([number.setdefault(key, len(number)) for key in keys], np.intp)
        order = np.argsort(length_m == 0, kind="stable")
        self.first_pipe = order[np.unique(self.of[order], return_index=True)[1]]
        self.count = len(self.first_pipe)
        self.shared = np.bincount(self.of) > 1
        self.share = length_m / np.maximum(np.bincount(self.of, length_m), 1e-300)[self.of]
        self.pays_from = np.where(self.shared[self.of], binding_years, 0)  # by pipe
        # By option: 1 + its year if its project must be dug then, or else 0.
        year = np.arange(first.shape[1] - 1) % years
        self._needs = np.append(0, np.where(year < binding_years, 1 + year, 0))
        can = np.asarray(first[:, 1:].reshape(len(groups), -1, years).any(axis=1))
        must = np.asarray(~first[:, self._needs == 0].any(axis=1, keepdims=True))
        # Projects × years: some pipe can have works then, and so can all that must.
        self.open = self.any(can) & ~self.any(must & ~can)
        self.forced = self.any(must)[:, 0]
        self.has_quotas = bool(least_m and binding_years and self.shared.any())
        if self.has_quotas:
            self._mm = np.maximum(np.round(1000 * length_m), 1)
            # Pipes or projects × binding years
            self._can = can[:, :binding_years] & self.shared[self.of, None]
            self._open_mm = self.sum(self._mm[:, None] * self._can)
            self._least_mm = np.minimum(self._open_mm, np.round(1000 * least_m))

    def remade(self, first: Bools, apart: Bools) -> "Projects":
        """For these choices of first works, and with the pipes that are `apart` in no group."""
        groups = ["" if alone else group for group, alone in zip(self.group, apart, strict=True)]
        projects = Projects(
            groups, self._length_m, self.fee, first, self._years, self.binding_years, self.least_m
        )
        projects.share = self.share
        return projects

    def sum(self, by_pipe: Floats | Bools) -> Floats:
        """From pipes × anything to projects × the same."""
        if self.count == len(self.of):
            return np.asarray(by_pipe, float)
        return np.column_stack([np.bincount(self.of, each, self.count) for each in by_pipe.T])

    def any(self, by_pipe: Bools) -> Bools:
        return by_pipe if self.count == len(self.of) else self.sum(by_pipe) > 0

    def ties(self) -> Ties | None:
        """An optimizer's items are the pipes, then the shared projects, which lead their pipes."""
        if not self.shared.any():
            return None
        item = len(self.of) + np.cumsum(self.shared) - 1  # by project
        leader = np.where(self.shared, item, -1)[self.of]
        return Ties(np.pad(leader, (0, self.shared.sum()), constant_values=-1), self._needs)

    def quotas(self) -> Quotas | None:
        """The least length of each dig, for the items of `ties`."""
        if not self.has_quotas:
            return None
        least = np.pad(self._least_mm[self.shared], ((len(self.of), 0), (1, 0)))
        return Quotas(np.pad(self._mm, (0, self.shared.sum())), least)

    def always_needed(self) -> Bools:
        """Pipes × binding years: without that pipe, its project's dig would be too short."""
        spare_mm = (self._open_mm - self._least_mm)[self.of]
        return np.asarray(self._can & (self._mm[:, None] > spare_mm))

    def cheapest_digs(self, cost: Floats) -> tuple[Bools, Floats]:
        """From the cost of each pipe's joining in each binding year: those that make up the least
        length most cheaply; and, projects × years, how much of that cost is unproven."""
        pipe, year = np.nonzero(self._can)
        dig = self.of[pipe] * self.binding_years + year
        taken = np.zeros(self._can.shape, bool)
        taken[pipe, year], unproven = Quotas.cheapest(
            dig, self._mm[pipe], cost[pipe, year], self._least_mm.ravel()
        )
        return taken, unproven.reshape(self._least_mm.shape)

    def too_short(self, paths: Paths) -> list[tuple[int, int, float, float]]:
        """Each such dig's project and year, the metres that it digs, and those that it should."""
        if not self.has_quotas:
            return []
        pipe, _, year = paths.works
        tied = year < self.pays_from[pipe]
        dug_mm = np.zeros(self._least_mm.shape)
        np.add.at(dug_mm, (self.of[pipe[tied]], year[tied]), self._mm[pipe[tied]])
        short = np.argwhere((dug_mm > 0) & (dug_mm < self._least_mm)).tolist()
        return [(p, t, dug_mm[p, t] / 1000, self._least_mm[p, t] / 1000) for p, t in short]

    def dig_options(self) -> Bools:
        """Shared projects × their options: not dug, then each binding year."""
        years = self.open[self.shared, : self.binding_years]
        return np.column_stack([~self.forced[self.shared], years])

    def without_choice(self, first: Bools, digs: Bools) -> Bools:
        """The projects that these first works, pipes × options, and these `dig_options` leave no
        way to keep the controls."""
        stuck = self.any(np.asarray(~first.any(axis=1, keepdims=True)))[:, 0]
        if self.shared.any() and self.forced.any():
            by_need: list[Any] = [
                first[:, self._needs == need].any(axis=1) for need in range(1 + self.binding_years)
            ]
            suited = np.column_stack(by_need) | by_need[0][:, None]  # pipes × needs
            stuck[self.shared] |= ~(~self.any(~suited)[self.shared] & digs).any(axis=1)
        return stuck

    def digs(self, paths: Paths) -> tuple[Ints, Ints]:
        """Each shared project and binding year in which it has works."""
        pipe, _, year = paths.works
        tied = year < self.pays_from[pipe]
        return np.divmod(np.unique(self.of[pipe[tied]] * paths.years + year[tied]), paths.years)

    def dug_twice(self, paths: Paths) -> Ints:
        return np.flatnonzero(np.bincount(self.digs(paths)[0]) > 1)

    def own_fees(self, works: Works) -> Floats:
        """By work: the set-up cost that it bears by itself."""
        return self.fee * self.share[works.pipe] * (works.year >= self.pays_from[works.pipe])

    def least_fees(self) -> Floats:
        """Pipes × years: the set-up cost of a work that has no other beside it."""
        early = np.arange(self._years) < self.pays_from[:, None]
        return self.fee * np.where(early, 1, self.share[:, None])

    def payments(self, paths: Paths) -> tuple[Ints, Ints, Floats]:
        """The pipe, year and amount of every set-up cost. A dig's pipe is its project's first."""
        works, (project, dug) = paths.works, self.digs(paths)
        amounts = np.append(self.own_fees(works), np.full(len(dug), self.fee))
        return np.append(works.pipe, self.first_pipe[project]), np.append(works.year, dug), amounts

    def fees(self, paths: Paths) -> Floats:
        """The set-up costs, by year."""
        if not self.fee:
            return np.zeros(paths.years)
        _, year, amounts = self.payments(paths)
        return np.bincount(year, amounts, paths.years).astype(float)
