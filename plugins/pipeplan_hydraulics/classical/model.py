"""Repeats a classical method until every loop balances."""

from collections.abc import Callable

import numpy as np

from pipeplan import Floats, SteadyState
from pipeplan_hydraulics.circuit import ROUNDING, TOLERANCE_M, Circuit
from pipeplan_hydraulics.equations import Equations


class ClassicalModel:
    def __init__(
        self, circuit: Circuit, method: Callable[[Equations, Floats], Floats], max_iterations: int
    ) -> None:
        self._circuit, self._method, self._most = circuit, method, max_iterations

    def close(self) -> None:
        return

    def solve(
        self,
        *,
        roughness: Floats | None = None,
        diameters_mm: Floats | None = None,
        demands_m3s: Floats | None = None,
        speeds: Floats | None = None,
    ) -> SteadyState:
        circuit = self._circuit
        sizes = circuit.diameters_mm if diameters_mm is None else diameters_mm
        speeds = circuit.speeds if speeds is None else speeds
        equations = Equations(
            circuit,
            sizes,
            circuit.roughness if roughness is None else roughness,
            circuit.demands_m3s if demands_m3s is None else demands_m3s,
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
                trouble = circuit.unbalanced(int(errors.argmax()), residuals[-1])
                break
            flows = self._method(equations, flows)
        built, heads, (_, *after) = np.append(sizes, speeds) > 0, equations.heads(loss), residuals
        return circuit.state(heads, flows, built, len(after), residuals[-1], trouble, tuple(after))
