"""Projects: pipes that are dug together, in one year and for one set-up cost."""

import numpy as np

from pipeplan import Bools, Floats, Ints, Quotas, Ties
from pipeplan_renewal.model.paths import Paths, Works, option_of


class Projects:
    """Every pipe is in one project: its group, or else one of its own.

    A project of several pipes is *shared*. In the first `binding_years` it is dug once at most,
    for the whole set-up cost. Any other work bears its pipe's `share` of that cost.

    Its possible *digs* are numbered by method, then by binding year. Without `one_method`, all
    interventions count as one method.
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
        methods: Ints | None = None,  # by intervention, from 0; only if a dig may have but one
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
        self.one_method = methods is not None
        kinds = (first.shape[1] - 1) // years
        self.method = np.zeros(kinds, np.intp) if methods is None else methods  # by intervention
        # A project takes a dig as the option of its method's first intervention in that year.
        leading = np.unique(self.method, return_index=True)[1]
        self.dig_year = np.tile(np.arange(binding_years), len(leading))
        self.dig_option = option_of(np.repeat(leading, binding_years), self.dig_year, years)
        # By option: the one that its project must take, or else 0.
        kind, year = np.divmod(np.arange(first.shape[1] - 1), years)
        needs = option_of(leading[self.method[kind]], year, years)
        self._needs = np.append(0, np.where(year < binding_years, needs, 0))
        can = self.can_join(first)
        must = np.asarray(~first[:, self._needs == 0].any(axis=1, keepdims=True))
        # Projects × digs: some pipe can have works in it, and so can all that must.
        self.suited = ~self.any(must & ~can)
        self.open = self.any(can) & self.suited
        self.forced = self.any(must)[:, 0]
        self.has_quotas = bool(least_m and binding_years and self.shared.any())
        if self.has_quotas:
            self._mm = np.maximum(np.round(1000 * length_m), 1)
            # Pipes or projects × digs
            self._can = can & self.shared[self.of, None]
            self._open_mm = self.sum(self._mm[:, None] * self._can)
            self._least_mm = np.minimum(self._open_mm, np.round(1000 * least_m))
            if self.one_method:
                self._close_short_methods()

    def _close_short_methods(self) -> None:
        """A method must reach the least length if another can, or else half of the longest's."""
        by_method = (self._open_mm * self.open).reshape(self.count, -1, self.binding_years)
        longest_mm, asked_mm = (
            by_method.max(axis=1)[:, self.dig_year],
            np.round(1000 * self.least_m),
        )
        enough_mm = np.where(longest_mm >= asked_mm, asked_mm, np.ceil(longest_mm / 2))
        self._least_mm = np.maximum(self._least_mm, enough_mm)
        self.open &= self._open_mm >= enough_mm

    def can_join(self, first: Bools) -> Bools:
        """From pipes × options to pipes × digs."""
        works = first[:, 1:].reshape(len(first), -1, self._years)[:, :, : self.binding_years]
        return np.hstack([works[:, its].any(axis=1) for its in self._by_method()])

    def least_by_dig(self, by_work: Floats) -> Floats:
        """From pipes × interventions × years to pipes × digs."""
        works = by_work[:, :, : self.binding_years]
        return np.hstack([works[:, its].min(axis=1) for its in self._by_method()])

    def _by_method(self) -> list[Bools | slice]:
        if not self.one_method:
            return [slice(None)]
        return [self.method == each for each in range(self.method.max() + 1)]

    def by_option(self, by_dig: np.ndarray, elsewhere: float) -> np.ndarray:
        """From anything × digs to the same × a project's options, of which 0 is not to dig."""
        shape = len(by_dig), 1 + self.dig_option.max(initial=0)
        values = np.full(shape, elsewhere, by_dig.dtype)
        values[:, self.dig_option] = by_dig
        return values

    def remade(self, first: Bools, apart: Bools) -> "Projects":
        """For these choices of first works, and with the pipes that are `apart` in no group."""
        groups = ["" if alone else group for group, alone in zip(self.group, apart, strict=True)]
        projects = Projects(
            groups,
            self._length_m,
            self.fee,
            first,
            self._years,
            self.binding_years,
            self.least_m,
            self.method if self.one_method else None,
        )
        projects.share = self.share
        return projects

    def sum(self, by_pipe: Floats | Bools) -> Floats:
        """From pipes × anything to projects × the same."""
        if self.count == len(self.of) or not by_pipe.size:
            return np.asarray(by_pipe[: self.count], float)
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
        least = np.pad(self.by_option(self._least_mm[self.shared], 0), ((len(self.of), 0), (0, 0)))
        return Quotas(np.pad(self._mm, (0, self.shared.sum())), least)

    def always_needed(self) -> Bools:
        """Pipes × digs: without that pipe, its project's dig would be too short."""
        spare_mm = (self._open_mm - self._least_mm)[self.of]
        return np.asarray(self._can & (self._mm[:, None] > spare_mm))

    def cheapest_digs(self, cost: Floats) -> tuple[Bools, Floats]:
        """From the cost of each pipe's joining each dig: those that make up the least length
        most cheaply; and, projects × digs, how much of that cost is unproven."""
        pipe, dig = np.nonzero(self._can)
        lot = self.of[pipe] * len(self.dig_year) + dig
        taken = np.zeros(self._can.shape, bool)
        taken[pipe, dig], unproven = Quotas.cheapest(
            lot, self._mm[pipe], cost[pipe, dig], self._least_mm.ravel()
        )
        return taken, unproven.reshape(self._least_mm.shape)

    def too_short(self, paths: Paths) -> list[tuple[int, int, float, float]]:
        """Each such dig's project and year, the metres that it digs, and those that it should."""
        if not self.has_quotas:
            return []
        pipe, dig = self._tied(paths)
        dug_mm = np.zeros(self._least_mm.shape)
        np.add.at(dug_mm, (self.of[pipe], dig), self._mm[pipe])
        if self.one_method:
            dug_mm[self.mixed(paths)] = 0  # that is their fault, and their length is not
        short = np.argwhere((dug_mm > 0) & (dug_mm < self._least_mm)).tolist()
        year = self.dig_year.tolist()
        return [(p, year[d], dug_mm[p, d] / 1000, self._least_mm[p, d] / 1000) for p, d in short]

    def dig_options(self) -> Bools:
        """Shared projects × their options."""
        options = self.by_option(self.open[self.shared], False)
        options[:, 0] = ~self.forced[self.shared]
        return options

    def without_choice(self, first: Bools, digs: Bools) -> Bools:
        """The projects that these first works, pipes × options, and these `dig_options` leave no
        way to keep the controls."""
        stuck = self.any(np.asarray(~first.any(axis=1, keepdims=True)))[:, 0]
        if self.shared.any() and self.forced.any():
            free = first[:, self._needs == 0].any(axis=1, keepdims=True)
            suited = self.by_option(self.can_join(first), False) | free  # pipes × needs
            stuck[self.shared] |= ~(~self.any(~suited)[self.shared] & digs).any(axis=1)
        return stuck

    def digs(self, paths: Paths) -> tuple[Ints, Ints]:
        """Each shared project and binding year in which it has works."""
        pipe, _, year = paths.works
        tied = year < self.pays_from[pipe]
        return np.divmod(np.unique(self.of[pipe[tied]] * paths.years + year[tied]), paths.years)

    def _tied(self, paths: Paths) -> tuple[Ints, Ints]:
        """The pipe and the dig of each work that is part of one."""
        pipe, intervention, year = paths.works
        tied = year < self.pays_from[pipe]
        return pipe[tied], self.method[intervention[tied]] * self.binding_years + year[tied]

    def _taken(self, paths: Paths) -> tuple[Ints, Ints]:
        """Each shared project and dig in which it has works."""
        (pipe, dig), digs = self._tied(paths), max(len(self.dig_year), 1)
        return np.divmod(np.unique(self.of[pipe] * digs + dig), digs)

    def options_taken(self, paths: Paths) -> Ints:
        """By shared project."""
        options, (project, dig) = np.zeros(self.count, np.intp), self._taken(paths)
        options[project] = self.dig_option[dig]
        return options[self.shared]

    def dug_twice(self, paths: Paths) -> Ints:
        """In two years, or by two methods where it may have one."""
        return np.flatnonzero(np.bincount(self._taken(paths)[0]) > 1)

    def mixed(self, paths: Paths) -> Ints:
        """Those of `dug_twice` that have two methods in one year."""
        project, dig = self._taken(paths)
        turns, methods = np.unique(project * self._years + self.dig_year[dig], return_counts=True)
        return np.unique(turns[methods > 1] // self._years)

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
