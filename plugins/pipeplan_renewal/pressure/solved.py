"""The network in one year, and what EPANET makes of it under one loading."""

import hashlib
from dataclasses import dataclass
from typing import Self

import numpy as np

from pipeplan import Bools, Floats, Ints, SteadyState


@dataclass(frozen=True)
class Moment:
    """The network in one year: all that its heads depend on."""

    roughness: Floats  # by pipe of the network
    diameters_mm: Floats | None  # None where no pipe can change size
    leaking: Bools | None  # None where none has leakage
    growth: float

    def fingerprint(self) -> bytes:
        parts = [each for each in (self.diameters_mm, self.leaking) if each is not None]
        values = np.concatenate([self.roughness, *parts, [self.growth]])
        return hashlib.sha1(values.data, usedforsecurity=False).digest()


@dataclass(frozen=True)
class Solved:
    """The extremes of each node's head, and their times: NaN if it is ever cut off."""

    lowest_m: Floats
    highest_m: Floats
    lowest_at_s: Ints
    highest_at_s: Ints
    states: dict[int, SteadyState]  # by time: the steps at which a limit is nearest
    unsettled_at_s: tuple[int, ...]  # steps that did not converge, and are not counted
    unsettled_s: int = 0  # how long those last
    refilling_s: Floats | None = None  # by tank: how long its lowest level has been in the making

    @classmethod
    def steady(cls, state: SteadyState, time_s: int) -> Self:
        heads, times = state.heads_m, np.broadcast_to(time_s, state.heads_m.shape)
        unsettled = () if state.converged else (time_s,)
        return cls(heads, heads, times, times, {time_s: state}, unsettled, len(unsettled))

    def worst_states(self, nodes: Ints, signs: Ints) -> Ints:
        """The times, among those of `states`, that stand for these nodes' lowest or highest."""
        times_s = np.array(list(self.states))
        exact_s = np.where(signs > 0, self.lowest_at_s[nodes], self.highest_at_s[nodes])
        heads = signs * np.array([state.heads_m[nodes] for state in self.states.values()])
        return np.where(np.isin(exact_s, times_s), exact_s, times_s[heads.argmin(axis=0)])
