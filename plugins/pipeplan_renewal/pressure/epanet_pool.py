"""EPANET on all cores: a pool of open models of one network."""

import queue
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from pipeplan import Context, Floats, HydraulicModel, Loading, Network, Solver, SteadyState, cores

Task = TypeVar("Task")
Answer = TypeVar("Answer")
_WORTH_THREADS = 300  # pipes


class EpanetPool:
    def __init__(self, network: Network, context: Context) -> None:
        self.network = network
        self.roughness = np.array([pipe.roughness for pipe in network.pipes])
        self.diameters_mm = np.array([pipe.diameter_mm for pipe in network.pipes])
        self._solver = context.registry.find(Solver, "epanet")()
        self._idle: dict[int | None, queue.SimpleQueue[HydraulicModel]] = defaultdict(
            queue.SimpleQueue
        )
        self._pool = ThreadPoolExecutor(min(cores(), 4))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
        for idle in self._idle.values():
            while not idle.empty():
                idle.get().close()

    def solve(self, time_s: int | None, **changes: Floats | None) -> SteadyState:
        idle = self._idle[time_s]
        try:
            model = idle.get_nowait()
        except queue.Empty:
            model = self._solver.open(self.network, Loading(time_s))
        try:
            return model.solve(**changes)
        finally:
            idle.put(model)

    def each(self, work: Callable[[Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
        spread = len(tasks) > 1 and len(self.roughness) > _WORTH_THREADS
        return list(self._pool.map(work, tasks) if spread else map(work, tasks))
