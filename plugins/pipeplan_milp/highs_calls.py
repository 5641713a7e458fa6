"""The calls that put rows and columns into HiGHS, and read its prices."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array

from pipeplan import Floats
from pipeplan_milp.integer_programme import IntegerProgramme


def new_solver(**options: Any) -> Any:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:  # it does not raise
            raise ValueError(f"HiGHS does not take {name} = {value}")
    return solver


def add_rows(solver: highspy.Highs, lower: Floats, upper: Floats) -> None:
    nothing = np.zeros(0, np.int32)
    solver.addRows(len(upper), lower, upper, 0, nothing, nothing, np.zeros(0))


def add_columns(solver: highspy.Highs, cost: Floats, upper: float, matrix: Any) -> None:
    matrix, count = csc_array(matrix), len(cost)
    starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    lowest, highest = np.zeros(count), np.full(count, upper)
    solver.addCols(count, cost, lowest, highest, matrix.nnz, starts, rows, matrix.data)


def add_excess(solver: highspy.Highs, programme: IntegerProgramme) -> int:
    """Add a column for each limit's excess, so that there is always a solution. Gives how many."""
    limit, rows = programme.limit, np.arange(len(programme.limit))
    heaviest = programme.greatest_by_limit(programme.weight)
    shape = solver.getNumRow(), len(heaviest)
    matrix = coo_array((-heaviest[limit] / programme.weight, (rows, limit)), shape=shape)
    add_columns(solver, heaviest * programme.penalty / programme.cost_unit, np.inf, matrix)
    return len(heaviest)


def duals_of(solver: highspy.Highs, programme: IntegerProgramme) -> Floats:
    """The price of each of the programme's rows, which come first."""
    duals = np.array(solver.getSolution().row_dual[: len(programme.upper)])
    return np.asarray(np.maximum(-duals, 0) * programme.cost_unit)
