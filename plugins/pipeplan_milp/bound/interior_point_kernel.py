"""The interior point method's sums over the columns, compiled.

A column's *mobility* is its share over its regret: how readily the share moves with its price.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Floats, Ints
from pipeplan_milp.compiled import compiled


class Columns(NamedTuple):
    block_start: Ints
    entry_start: np.ndarray  # unsigned, which spares the checks for places from the end
    row: np.ndarray  # by entry
    use: Floats

    @classmethod
    def of(cls, counts: Ints, use: "csr_array[Any]") -> "Columns":
        starts = np.append(0, np.cumsum(counts))
        return cls(starts, use.indptr.astype(np.uint32), use.indices.astype(np.uint32), use.data)


@compiled
def add_push(
    columns: Columns, share: Floats, regret: Floats, wanted: Floats, push: Floats, level: Floats
) -> None:
    """Add what the rows would carry after a step at unchanged prices, and fill each column's
    `level`: the change in regret that keeps its block's shares summing to 1."""
    for block in range(len(columns.block_start) - 1):
        these, total, surplus = (
            range(columns.block_start[block], columns.block_start[block + 1]),
            0.0,
            -1.0,
        )
        for column in these:
            total += share[column] / regret[column]
            surplus += share[column] + wanted[column] / regret[column]
        for column in these:
            level[column] = surplus / total
            after = (
                share[column] + (wanted[column] - share[column] * level[column]) / regret[column]
            )
            for entry in range(columns.entry_start[column], columns.entry_start[column + 1]):
                push[columns.row[entry]] += after * columns.use[entry]


@compiled
def follow_prices(
    columns: Columns,
    share: Floats,
    regret: Floats,
    wanted: Floats,
    prices: Floats,
    shares: Floats,
    regrets: Floats,
) -> None:
    """Fill the changes in `shares` and `regrets`, which holds the levels, for a change in
    prices."""
    for block in range(len(columns.block_start) - 1):
        these, total, mean = (
            range(columns.block_start[block], columns.block_start[block + 1]),
            0.0,
            0.0,
        )
        for column in these:
            dearer, mobility = 0.0, share[column] / regret[column]
            for entry in range(columns.entry_start[column], columns.entry_start[column + 1]):
                dearer += prices[columns.row[entry]] * columns.use[entry]
            regrets[column] += dearer
            total, mean = total + mobility, mean + mobility * dearer
        for column in these:
            regrets[column] -= mean / total
            shares[column] = (wanted[column] - share[column] * regrets[column]) / regret[column]


@compiled
def add_covariances(
    columns: Columns, mobility: Floats, matrix: Floats, sums: Floats, touched: Ints, seen_in: Ints
) -> None:
    """To rows × rows. The last three are room to work in, by row."""
    for block in range(len(columns.block_start) - 1):
        size, total = 0, 0.0
        for column in range(columns.block_start[block], columns.block_start[block + 1]):
            total += mobility[column]
            entries = range(columns.entry_start[column], columns.entry_start[column + 1])
            for entry in entries:
                row, weighted = columns.row[entry], mobility[column] * columns.use[entry]
                if seen_in[row] != block:
                    seen_in[row], sums[row], touched[size], size = block, 0.0, row, size + 1
                sums[row] += weighted
                into = matrix[row]
                for other in entries:
                    into[columns.row[other]] += weighted * columns.use[other]
        for one in range(size):
            into, mean = matrix[touched[one]], sums[touched[one]] / total
            for other in range(size):
                into[touched[other]] -= mean * sums[touched[other]]


@compiled
def centre(
    sparse: Columns, mobility: Floats, dense: Floats, centred: Floats, across: Floats, mean: Floats
) -> None:
    """Take each block's mean off the dense rows, and sum their covariances with the sparse ones."""
    for block in range(len(sparse.block_start) - 1):
        these, total = range(sparse.block_start[block], sparse.block_start[block + 1]), 0.0
        for row in range(len(mean)):
            mean[row] = 0.0
        for column in these:
            total += mobility[column]
            for row in range(len(mean)):
                mean[row] += mobility[column] * dense[column, row]
        for column in these:
            root, share = np.sqrt(mobility[column]), 1 / total
            for row in range(len(mean)):
                centred[column, row] = root * (dense[column, row] - share * mean[row])
            for entry in range(sparse.entry_start[column], sparse.entry_start[column + 1]):
                into, amount = across[sparse.row[entry]], root * sparse.use[entry]
                for row in range(len(mean)):
                    into[row] += amount * centred[column, row]
