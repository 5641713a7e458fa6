"""A renewal plan as genes: one for each pipe, then one for each project of several pipes."""

import numpy as np

from pipeplan import Floats, Ints, Ties


class Genes:
    """A gene counts through its item's open options by year, with repair only as the latest of all.

    The year of a pipe in a project is the project's, so its own gene picks only the intervention.
    """

    def __init__(self, cost: Floats, ties: Ties | None, years: int) -> None:
        self._open, self._years, self._every = np.isfinite(cost), years, np.arange(len(cost))
        self._leader = ties.leader if ties else np.full(len(cost), -1)
        self._led = led = np.flatnonzero(self._leader >= 0)
        listed = self._open.copy()
        self._tied = ties.needs > 0 if ties else np.zeros(cost.shape[1], bool)  # by option
        if self._tied.any():
            tied_works = self._open[led, 1:] & self._tied[1:]
            listed[np.ix_(led, self._tied)] = False
            listed[led, 1::years] = tied_works.reshape(len(led), -1, years).any(axis=2)
        order = np.roll(np.arange(cost.shape[1]), -1)
        self._options = order[np.argsort(~listed[:, order], axis=1, kind="stable")]
        self.choices: Ints = listed.sum(axis=1)

    def plans(self, genes: Ints) -> Ints:
        plans: Ints = self._options[self._every, genes]
        led, own = self._led, plans[..., self._led]
        dug = plans[..., self._leader[led]]
        option = np.where(self._tied[own], np.where(dug > 0, own + dug - 1, 0), own)
        plans[..., led] = np.where(self._open[led, option], option, 0)
        return plans

    def of(self, plan: Ints) -> Ints:
        first_year = np.where(self._tied[plan], plan - (plan - 1) % self._years, plan)
        option = np.where(self._leader >= 0, first_year, plan)
        return np.asarray(
            np.minimum((self._options == option[:, None]).argmax(axis=1), self.choices - 1)
        )
