"""Repeats a classical method until every loop balances."""

from collections.abc import Callable

import numpy as np

from pipeplan import Bools, Floats, SteadyState
from pipeplan_hydraulics.classical.loop_equations import LoopEquations
from pipeplan_hydraulics.network_arrays import ROUNDING, TOLERANCE_M, NetworkArrays


class ClassicalModel:
    def __init__(
        self,
        arrays: NetworkArrays,
        method: Callable[[LoopEquations, Floats], Floats],
        max_iterations: int,
    ) -> None:
        self._arrays, self._method, self._most = arrays, method, max_iterations

    def close(self) -> None:
        return

    def solve(
        self,
        *,
        roughness: Floats | None = None,
        diameters_mm: Floats | None = None,
        demands_m3s: Floats | None = None,
        speeds: Floats | None = None,
        leaking: Bools | None = None,  # it takes no network that has leaks
    ) -> SteadyState:
        arrays = self._arrays
        sizes = arrays.diameters_mm if diameters_mm is None else diameters_mm
        speeds = arrays.speeds if speeds is None else speeds
        equations = LoopEquations(
            arrays,
            sizes,
            arrays.roughness if roughness is None else roughness,
            arrays.demands_m3s if demands_m3s is None else demands_m3s,
            speeds,
        )
        flows, trouble = equations.start(), None
        residuals: list[float] = []
        while True:
            loss = equations.losses(flows)[0]
            errors = np.abs(equations.loops @ loss)
            residuals.append(float(errors.max(initial=0)))
            if residuals[-1] <= TOLERANCE_M + ROUNDING * np.abs(loss).max(initial=0):
                break
            if len(residuals) > self._most or not residuals[-1] < 1e100:
                trouble = arrays.unbalanced(int(errors.argmax()), residuals[-1])
                break
            flows = self._method(equations, flows)
        built, heads, (_, *after) = np.append(sizes, speeds) > 0, equations.heads(loss), residuals
        return arrays.state(heads, flows, built, len(after), residuals[-1], trouble, tuple(after))
