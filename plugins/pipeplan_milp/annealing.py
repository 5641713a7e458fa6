"""From the relaxation's prices to a plan, by simulated annealing.

A row is held near its limit by a spring that stiffens as the search cools, so the large items
settle first and the small ones fill what is left. Then fines push out any excess.
"""

from collections.abc import Callable

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_milp import annealing_kernel as kernel
from pipeplan_milp.neighbourhood import Neighbourhood

_STAGES = 24
_HEAT, _COOLING = 2, 0.03
_STIFFNESS, _STIFFENING = 0.1, 300
_FINE = 1
_SPAN, _NARROW = 30, 1
_MENDING_STAGES = 40


class Annealing:
    def __init__(self, around: Neighbourhood, allowed: Floats) -> None:
        """`allowed` is an excess, by row, that cannot be avoided."""
        self._around, self._allowed, use = around, allowed, around.use
        rows, touches = len(allowed), np.diff(use.indptr)
        by_row, led = use.tocsc(), np.flatnonzero(around.head != np.arange(len(around.head)))
        led = led[np.argsort(around.head[led], kind="stable")]
        rivals = np.sort(np.delete(around.regret, around.start[:-1]))
        nearest = rivals[: 10 * max(int(np.count_nonzero(around.prices)), 1)]
        self._heat = float(nearest.mean() + 1e-5 * np.median(around.sizes)) * _HEAT
        self._moves = kernel.Moves(
            item=around.item,
            start=around.start,
            cost=around.cost,
            regret=around.regret,
            need=around.need,
            quota_size=around.quota_size,
            quota=around.quota,
            head=around.head,
            follower_start=np.searchsorted(around.head[led], np.arange(len(around.head) + 1)),
            followers=led,
            entry_start=use.indptr.astype(np.intp),
            entry_row=use.indices.astype(np.intp),
            entry_use=use.data,
            row_start=by_row.indptr.astype(np.intp),
            row_moves=by_row.indices.astype(np.intp),
        )
        self._touched = np.diff(by_row.indptr) > 0
        enwork = np.maximum(np.diff(by_row.indptr), 1)
        # By row: a typical move's use of it, and how many other rows such a move touches.
        self._grain = np.where(
            self._touched, np.bincount(use.indices, np.abs(use.data), rows) / enwork, 1
        )
        self._company = np.maximum(
            np.bincount(use.indices, np.repeat(touches, touches), rows) / enwork / 3, 1
        )

    def run(
        self, start: Ints, work: int, seed: int, stop: Callable[[], bool], warmth: float = 1
    ) -> Ints:
        """With less `warmth` it skips the first stages, and so stays nearer to `start`."""
        around, rows = self._around, len(self._allowed)
        random = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        log, counts = np.zeros(4 * len(start) + 8, np.intp), np.zeros(3, np.intp)
        state = kernel.State(
            start.copy(), np.zeros(rows), start.copy(), np.array([0, np.inf]), log, counts, random
        )
        tolerance, price, fine = around.space.tolerance, around.prices.copy(), np.zeros(rows)
        each = max(work // _STAGES, 50)

        def stage(
            stiffness: Floats, temperature: float, span: float, work: int, focus: Ints
        ) -> None:
            state.over[:] = around.over(state.choice) - self._allowed  # free of the sums' drift
            state.counts[1], state.costs[0] = (
                (state.over > tolerance).sum(),
                around.cost[state.choice].sum(),
            )
            if not state.counts[1] and state.costs[0] < state.costs[1]:
                state.best[:], state.costs[1] = state.choice, state.costs[0]
            penalties = kernel.Penalties(price, stiffness, -price / stiffness, fine, tolerance)
            kernel.anneal(self._moves, penalties, state, temperature, span, work, focus)

        nowhere = np.zeros(0, np.intp)
        for cooled in np.linspace(0, 1, _STAGES)[min(round((1 - warmth) * _STAGES), _STAGES - 1) :]:
            temperature = self._heat * _COOLING**cooled
            stiffness = (
                _STIFFNESS * self._heat * _STIFFENING**cooled / self._grain**2 / self._company
            )
            span = _SPAN * self._heat * _NARROW**cooled
            fine[:] = _FINE * cooled**2 * (price + stiffness * self._grain * 0.02)
            if stop():
                break
            stage(stiffness, temperature, span, each, nowhere)
        fine += price + stiffness * self._grain * 0.01
        for _ in range(_MENDING_STAGES):
            broken = np.flatnonzero(
                (around.over(state.choice) - self._allowed > tolerance) & self._touched
            )
            if not len(broken) or stop():
                break
            fine[broken] *= 2
            span *= 1.3
            stage(stiffness, temperature, span, each // 4, broken)
        if state.costs[1] < np.inf:
            state.choice[:] = state.best
        # Last, only what lowers the true cost, or else the violation.
        price[:], fine[:] = 0, around.space.weight * around.sizes.sum() * 1e3
        stage(np.full(rows, 1e-300), temperature, span, 2 * each, nowhere)
        idle = np.full(rows, 1e-300)
        kernel.descend(self._moves, kernel.Penalties(price, idle, price, fine, tolerance), state)
        return min(state.best, state.choice, key=around.rank)
