"""A batch model made of any solver's ordinary ones, one to a core."""

import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pipeplan._base.cpu_cores import cores
from pipeplan._engineering.hydraulics import Designs, HydraulicModel, SteadyState, SteadyStates


class FallbackBatch:
    compiled = False

    def __init__(
        self, open_model: Callable[[], HydraulicModel], junctions: int, links: int
    ) -> None:
        self._open, self._junctions, self._links = open_model, junctions, links
        self._idle: queue.SimpleQueue[HydraulicModel] = queue.SimpleQueue()
        self._idle.put(open_model())
        self._pool = ThreadPoolExecutor(cores() if links > 300 else 1)

    def solve_many(self, designs: Designs, *, flows: bool = True) -> SteadyStates:
        size, links = len(designs.diameters_mm), self._links * flows
        found = SteadyStates(
            np.empty((size, self._junctions)), np.empty((size, links)), np.empty(size, bool)
        )
        given = {
            name: np.broadcast_to(values, (size, values.shape[-1]))
            for name, values in vars(designs).items()
            if values is not None and name != "start_m3s"
        }

        def solve(row: int) -> None:
            state = self._solve({name: values[row] for name, values in given.items()})
            found.heads_m[row] = state.heads_m[: self._junctions]
            found.flows_m3s[row], found.converged[row] = state.flows_m3s[:links], state.converged

        list(self._pool.map(solve, range(size)))
        return found

    def _solve(self, changes: dict[str, np.ndarray]) -> SteadyState:
        try:
            model = self._idle.get_nowait()
        except queue.Empty:
            model = self._open()
        try:
            return model.solve(**changes)
        finally:
            self._idle.put(model)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
        while not self._idle.empty():
            self._idle.get().close()
