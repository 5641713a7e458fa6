"""Every pipe's paths as a graph, in the flat arrays that `path_kernel` takes.

A node is a work, and an edge leads to the next work or to the end. What a path adds up is in three
kinds of part: an amount for each work, a curve, and an entry for one pipe in one year. The first
two each name a row of a table of prices by year, so the graph is made once for any prices.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.choices import Succession
from pipeplan_renewal.model.curves import BY_YEAR, Curve, Effect
from pipeplan_renewal.model.roadworks import Roadworks


class WorkPart(NamedTuple):
    amount: Floats  # pipes × interventions
    price_row: Ints | int  # by pipe
    from_year: Ints | int = 0  # by pipe: earlier works do not bear it
    roads: Roadworks | None = None  # with these, only the share that they save counts

    def of(self, pipe: Ints, intervention: Ints, year: Ints) -> Floats:
        """By work, for a part that every year bears."""
        amount = np.asarray(self.amount[pipe, intervention])
        return amount * self.roads.saving(pipe, year) if self.roads else amount


class CurvePart(NamedTuple):
    curve: Curve
    price_row: Ints | int  # by pipe


class Graph(NamedTuple):
    years: int
    first: Bools  # pipes × options
    later: Bools  # the same; with no rows if a pipe has one work at most
    follows: Bools  # these four are a `Succession`
    renews: Bools
    oldest: Floats
    age: Floats
    end: Floats  # pipes × options: what is still to pay, if that is the last work
    amount: Floats  # work parts × pipes × interventions
    amount_row: Ints  # work parts × pipes
    amount_from: Ints
    share_row: Ints
    shares: Floats  # rows × years: how much of an amount counts
    values: Floats  # those of all the curves, end to end
    start: Ints  # curves × states × pipes, where a state is the old pipe or 1 + an intervention
    stride: Ints  # curves × states
    lasts: Ints
    lag: Ints  # by curve
    curve_row: Ints  # curves × pipes
    charge: Floats  # rows × options: what a path bears for its first work, like `end`
    charge_row: Ints  # by pipe; 0 for none
    spans: Floats  # as `Lifetimes.spans`; with no rows if a pipe may outlive its life


class Entries(NamedTuple):
    """Values that depend freely on the work in force, each for one pipe in one year."""

    start: Ints  # by pipe, and one more
    year: Ints  # by entry
    by_option: Floats  # entries × options

    @classmethod
    def none(cls, pipes: int) -> "Entries":
        return cls(np.zeros(pipes + 1, np.intp), np.zeros(0, np.intp), np.zeros((0, 1)))


class Tariff(NamedTuple):
    by_year: Floats  # price rows × years
    in_use: Bools  # by price row: not all zero
    by_entry: Floats
    of_end: float

    @classmethod
    def of(cls, by_year: Floats, by_entry: Floats | None = None, of_end: float = 1) -> "Tariff":
        by_entry = np.zeros(0) if by_entry is None else by_entry
        return cls(by_year, np.asarray(by_year.any(axis=1)), by_entry, float(of_end))


def graph_of(
    years: int,
    first: Bools,
    later: Bools,
    rules: Succession,
    end: Floats,
    works: Sequence[WorkPart],
    curves: Sequence[CurvePart],
) -> Graph:
    pipes, interventions = rules.follows.shape[:2]

    def by_pipe(rows: list[Ints | int]) -> Ints:
        return np.array([np.broadcast_to(row, pipes) for row in rows], np.intp).reshape(-1, pipes)

    effects = [each for c, _ in curves for each in (Effect(c.old, BY_YEAR), *c.after)]
    tables = [each.values if each.stride > BY_YEAR else each.values[:, :years] for each in effects]
    offsets = np.cumsum([0, *(table.size for table in tables)])
    values, starts = np.empty(offsets[-1]), []
    for effect, table, offset in zip(effects, tables, offsets, strict=False):
        values[offset : offset + table.size].reshape(table.shape)[:] = table
        starts.append(offset + effect.rows(np.arange(pipes)) * table.shape[1])
    shares, share_rows = np.ones((1, years)), list[Ints | int]()
    for part in works:
        share_rows.append(len(shares) + part.roads.row if part.roads else 0)
        if part.roads:
            shares = np.vstack([shares, part.roads.savings[:, :years]])
    states = len(curves), 1 + interventions
    return Graph(
        years=years,
        first=np.ascontiguousarray(first),
        later=np.ascontiguousarray(later if later.any() else later[:0]),
        follows=np.ascontiguousarray(rules.follows),
        renews=rules.renews,
        oldest=rules.oldest,
        age=rules.age.copy(),
        end=np.ascontiguousarray(end),
        amount=np.array([part.amount for part in works], float).reshape(-1, pipes, interventions),
        amount_row=by_pipe([part.price_row for part in works]),
        amount_from=by_pipe([part.from_year for part in works]),
        share_row=by_pipe(share_rows),
        shares=shares,
        values=values,
        start=np.array(starts, np.intp).reshape(*states, pipes),
        stride=np.array([each.stride for each in effects], np.intp).reshape(states),
        lasts=np.array([each.lasts for each in effects], np.intp).reshape(states),
        lag=np.array([part.curve.lag for part in curves], np.intp),
        curve_row=by_pipe([part.price_row for part in curves]),
        charge=np.zeros((1, first.shape[1])),
        charge_row=np.zeros(pipes, np.intp),
        spans=np.zeros((0, 1)),
    )
