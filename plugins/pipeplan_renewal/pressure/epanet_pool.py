"""EPANET on all cores: a pool of open models of one network."""

import queue
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

import numpy as np

from pipeplan import Bools, Context, Floats, Loading, Network, PeriodModel, SteadyState, cores

Task = TypeVar("Task")
Answer = TypeVar("Answer")
Model = TypeVar("Model")
_WORTH_THREADS = 300  # pipes


class EpanetPool:
    def __init__(self, network: Network, context: Context, solver: str = "epanet") -> None:
        self.network = network
        self.diameters_mm = np.array([pipe.diameter_mm for pipe in network.pipes])
        self._solver = context.solver(solver)
        self._idle: dict[Hashable, queue.SimpleQueue[Any]] = defaultdict(queue.SimpleQueue)
        # Another solver has made no promise about threads.
        self._pool = ThreadPoolExecutor(min(cores(), 4) if solver == "epanet" else 1)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
        for idle in self._idle.values():
            while not idle.empty():
                idle.get().close()

    def solve(self, time_s: int | None, **changes: Floats | Bools | None) -> SteadyState:
        given = {name: values for name, values in changes.items() if values is not None}
        with self._lent(time_s, lambda: self._solver.open(self.network, Loading(time_s))) as model:
            return model.solve(**given)  # type: ignore[arg-type]

    def period(self, duration_s: int, demand_factor: float) -> AbstractContextManager[PeriodModel]:
        def open_model() -> PeriodModel:
            multiplier = self.network.options.demand_multiplier * demand_factor
            options = self.network.options.model_copy(update={"demand_multiplier": multiplier})
            scaled = self.network.model_copy(update={"options": options})
            return self._solver.open_period(scaled, duration_s)

        return self._lent(("period", duration_s, demand_factor), open_model)

    def each(
        self, work: Callable[[Task], Answer], tasks: Sequence[Task], steps: int = 1
    ) -> list[Answer]:
        """`steps` is about how many solves a task takes."""
        spread = len(tasks) > 1 and len(self.diameters_mm) * steps**0.5 > _WORTH_THREADS
        return list(self._pool.map(work, tasks) if spread else map(work, tasks))

    @contextmanager
    def _lent(self, key: Hashable, open_model: Callable[[], Model]) -> Iterator[Model]:
        idle = self._idle[key]
        try:
            model = idle.get_nowait()
        except queue.Empty:
            model = open_model()
        try:
            yield model
        finally:
            idle.put(model)
