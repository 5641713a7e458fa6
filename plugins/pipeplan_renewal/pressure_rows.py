"""Pressure limits as linear rows: exact at one plan, and approximate around it."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Floats, Ints, Rows
from pipeplan_renewal.course import Course
from pipeplan_renewal.pressure import UNSOLVED_M, Pressure, YearState
from pipeplan_renewal.sensitivity import Layout, Sensitivity

_NEAR_M = 0.25  # a check with less margin than this may get a row
_SAFETY_M = 0.001
_NEW_ROWS = 6  # a year
_PIPES_PER_YEAR = 400
_NEGLIGIBLE_M = 1e-4
_PROBES = 6


class PressureRows:
    def __init__(self, pressure: Pressure, shape: tuple[int, ...]) -> None:
        self._pressure, (self._items, self._options) = pressure, shape
        self._layout = Layout(pressure.network)
        self._modelled = np.flatnonzero(pressure.link >= 0)
        self._link = pressure.link[self._modelled]
        self._dependence = np.full(self._layout.pipes, np.nan)  # changes little, so found once
        self._signs = np.random.default_rng(0).choice([-1.0, 1.0], (self._layout.pipes, _PROBES))

    def around(self, plan: Ints, keep: Sequence[Hashable], cautious: bool) -> Rows:
        """A row's key is its year and its check."""
        keys: list[tuple[int, int]] = []
        columns, values, upper = [np.zeros(0, np.intp)], [np.zeros(0)], []
        for year, now in enumerate(self._pressure.years(plan)):
            solved = now.margin_m > -UNSOLVED_M
            wanted = [k[1] for k in keep if isinstance(k, tuple) and k[0] == year and solved[k[1]]]
            for case, state in enumerate(now.states):
                kept = [check for check in wanted if self._pressure.case[check] == case]
                near = solved & (now.margin_m < _NEAR_M) & (self._pressure.case == case)
                if not (kept or near.any()):
                    continue
                moment = now.moment
                sensitivity = Sensitivity(
                    self._layout, state, moment.roughness, moment.diameters_mm
                )
                swing = self._swing(year, sensitivity)
                checks = self._unlike(kept, np.flatnonzero(near), now, sensitivity, swing)
                for check, pipes, row in self._rows(checks, year, sensitivity, swing, cautious):
                    pipe, option = np.nonzero(row)
                    columns.append(pipes[pipe] * self._options + option)
                    values.append(row[pipe, option])
                    # Aim a little inside the limit, but never so as to reject a plan that keeps it.
                    margin = now.margin_m[check]
                    spare = margin - min(_SAFETY_M, self._pressure.today_m[check])
                    spare = spare if margin < 0 else max(spare, 1e-9)
                    upper.append(row[np.arange(len(pipes)), plan[pipes]].sum() + spare)
                    keys.append((year, check))
        starts = np.cumsum([len(row) for row in values])
        shape = len(keys), self._items * self._options
        matrix = csr_array((np.concatenate(values), np.concatenate(columns), starts), shape=shape)
        years = np.array([year for year, _ in keys], np.intp)
        return Rows(matrix, np.array(upper), np.ones(len(keys)), years, keys)

    def _rows(
        self, checks: list[int], year: int, sensitivity: Sensitivity, swing: Floats, cautious: bool
    ) -> Iterator[tuple[int, Ints, Floats]]:
        """For each check, the pipes that it feels, and the margin that each option costs it."""
        pressure = self._pressure
        loses = (-pressure.sign[checks] * sensitivity.per_loss(pressure.junction[checks]))[
            self._link
        ]
        effect = np.abs(loses) * swing[self._link, None]
        order = np.argsort(-effect.max(axis=1), kind="stable")[:_PIPES_PER_YEAR]
        felt = np.sort(order[effect[order].max(axis=1) > _NEGLIGIBLE_M])
        pipes = self._modelled[felt]
        extra = self._extra_loss(pipes, year, sensitivity, cautious)
        extra -= extra[:, :1].copy()
        loses = np.where(effect > _NEGLIGIBLE_M, loses, 0)[felt]
        for column, check in enumerate(checks):
            yield check, pipes, extra * loses[:, column, None]

    def _swing(self, year: int, sensitivity: Sensitivity) -> Floats:
        """By pipe of the network: how far its options can move its head loss."""

        def extremes(course: Course) -> Floats:
            return np.column_stack([course.old[:, year], *(new[:, 0] for new in course.new)])[
                self._modelled
            ]

        roughness, sizes = extremes(self._pressure.roughness), self._pressure.new_size
        size_mm = extremes(sizes) if sizes else None
        loss = self._layout.friction_m(self._link, sensitivity.flows_m3s, roughness, size_mm)
        swing = np.zeros(self._layout.pipes)
        swing[self._link] = np.ptp(loss, axis=1)
        return swing

    def _unlike(
        self, kept: list[int], near: Ints, now: YearState, sensitivity: Sensitivity, swing: Floats
    ) -> list[int]:
        """The kept checks, and the worst of the near ones that those chosen do not speak for.

        Neighbouring junctions rise and fall together. A few random probes show which do.
        """
        moves = sensitivity.heads_after(self._signs * swing[:, None])[self._pressure.junction]
        moves *= self._pressure.sign[:, None]
        chosen, margin = list(kept), now.margin_m
        for turn in range(len(kept) + _NEW_ROWS):
            if turn == len(chosen):
                if not len(near):
                    break
                chosen.append(int(near[margin[near].argmin()]))
            apart = np.sqrt(np.mean((moves[near] - moves[chosen[turn]]) ** 2, axis=1))
            near = near[margin[near] - margin[chosen[turn]] < apart - 1e-9]
        return chosen

    def _extra_loss(
        self, pipes: Ints, year: int, sensitivity: Sensitivity, cautious: bool
    ) -> Floats:
        """Pipes × options: the extra loss that would move heads as each option does."""
        link, layout = self._pressure.link[pipes], self._layout
        roughness = self._pressure.roughness.in_year(year, pipes)
        loss = sensitivity.friction_m[link, None]
        sizes = self._pressure.new_size.in_year(year, pipes) if self._pressure.new_size else None
        ratio = layout.friction_m(link, sensitivity.flows_m3s, roughness, sizes) / loss
        if cautious:
            return loss * (ratio - 1)
        if len(unknown := link[np.isnan(self._dependence[link])]):
            self._dependence[unknown] = sensitivity.dependence(unknown)
        # A smoother pipe draws flow from its neighbours. Solve the pipe's own law against the
        # rest of the network, taken as linear, for its new flow as a share of today's.
        n, held = layout.exponent, self._dependence[link, None]
        share = ratio ** ((held - 1) / n)
        for _ in range(4):
            head = (1 - held) * ratio * share**n
            share -= (head - (1 - held) + n * held * (share - 1)) / (n * head / share + n * held)
        extra: Floats = loss * (ratio * share**n - 1 - n * (share - 1))
        return extra
