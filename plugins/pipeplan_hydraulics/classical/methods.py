"""The four methods of Ahn's paper. Each takes flows that keep continuity to better ones."""

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import coo_array, diags_array, vstack
from scipy.sparse.linalg import splu

from pipeplan import Floats
from pipeplan_hydraulics.classical.loop_equations import LoopEquations

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def hardy_cross(equations: LoopEquations, flows: Floats) -> Floats:
    loops = equations.loops
    for first, last in zip(loops.indptr, loops.indptr[1:], strict=False):
        links, signs = loops.indices[first:last].astype(np.intp), loops.data[first:last]
        loss, slope = equations.losses(flows[links], links)
        change = np.zeros(len(flows))
        change[links] = -signs * (signs @ loss) / slope.sum()
        flows = equations.cautious(flows, change)
    return flows


def linear_theory(equations: LoopEquations, flows: Floats) -> Floats:
    arrays, (loss, slope) = equations.arrays, equations.losses(flows)
    # A pipe's line goes through the origin. A pump's cannot, so it is the tangent.
    moving = (equations.every < equations.pipes) & (flows != 0)
    slope[moving] = (loss + arrays.drive_m)[moving] / flows[moving]
    used = np.append(arrays.loops.tree[:, 2], arrays.loops.chords)
    nodes, columns = arrays.loops.tree[:, 0], np.repeat(equations.every, 2)
    shape = arrays.junctions + 1, len(flows)
    inflow = coo_array(
        (np.tile([-1.0, 1.0], len(flows)), (arrays.ends.ravel(), columns)), shape=shape
    )
    matrix = vstack([inflow.tocsr()[nodes], equations.loops @ diags_array(slope)], format="csc")
    known = np.append(equations.demands[nodes], equations.loops @ (slope * flows - loss))
    new = np.zeros(len(flows))
    new[used] = splu(matrix[:, used]).solve(known)
    return equations.cautious(flows, 2 / 3 * (new - flows))


def newton(equations: LoopEquations, flows: Floats) -> Floats:
    change = equations.correction(*equations.losses(flows))
    # The content falls along this change. Where a valve shuts on the way, a full step overshoots.
    downhill = -(equations.losses(flows)[0] @ change)
    for _ in range(40):
        new = equations.cautious(flows, change)
        if _content_between(equations, flows, new) <= 1e-9 * downhill:
            break
        change = change / 2
    return new


def content(equations: LoopEquations, flows: Floats) -> Floats:
    """A few steps of SciPy's trust-region method, over the loop flows, which keep continuity.

    Each call measures the content from where it starts, so its last digits are not lost in the sum.
    """
    loops, (loss, slope) = equations.loops, equations.losses(flows)
    scale = equations.jacobian(slope).diagonal() ** -0.5
    unit = float(np.linalg.norm(scale * (loops @ loss))) or 1.0
    basis = (diags_array(scale * unit) @ loops).tocsr()

    def value(x: Floats) -> tuple[float, Floats]:
        new = flows + basis.T @ x
        gradient = basis @ equations.losses(new)[0]
        return _content_between(equations, flows, new) / unit**2, gradient / unit**2

    def curvature(x: Floats) -> Floats:
        slopes = diags_array(equations.losses(flows + basis.T @ x)[1] / unit**2)
        return np.asarray((basis @ slopes @ basis.T).toarray())

    start, options = np.zeros(len(scale)), {"maxiter": 10, "gtol": 0.01}
    found = minimize(value, start, jac=True, hess=curvature, method="trust-exact", options=options)  # type: ignore[call-overload]
    return np.asarray(flows + basis.T @ found.x)


def _content_between(equations: LoopEquations, old: Floats, new: Floats) -> float:
    """The integral of every link's loss over its flow. Laws bend at 0, so it is split there."""
    total = 0.0
    for side in (np.minimum, np.maximum):
        low, half = side(old, 0), (side(new, 0) - side(old, 0)) / 2
        total += _WEIGHTS @ equations.losses(low + np.outer(_POINTS + 1, half))[0] @ half
    return float(total)
