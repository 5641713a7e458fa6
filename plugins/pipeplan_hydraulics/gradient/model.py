"""Hands designs to the compiled kernel, on all cores."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pipeplan import (
    Bools,
    Context,
    Designs,
    Floats,
    Loading,
    Network,
    SteadyState,
    SteadyStates,
    cores,
)
from pipeplan_hydraulics.gradient.sparsity import sparsity_of
from pipeplan_hydraulics.network_arrays import NetworkArrays

_SHARE = 50_000  # links × designs in one task; handing a thread much less costs more than it saves


class GradientModel:
    """Both a `HydraulicModel` and a `BatchModel`."""

    compiled = True

    def __init__(self, network: Network, loading: Loading, context: Context) -> None:
        self._arrays = arrays = NetworkArrays(network, loading, "gradient")
        from pipeplan_hydraulics.gradient import kernel  # loads numba, so after the checks

        self._kernel, self._sparsity, chords = kernel, sparsity_of(arrays), arrays.loops.chords
        self._net = kernel.KernelNetwork(
            arrays.law,
            network.options.viscosity_m2s,
            np.column_stack([arrays.length_m, arrays.rough_length_m, arrays.minor, arrays.fixed]),
            arrays.way,
            np.ascontiguousarray(arrays.drive_m),
            arrays.curves,
            arrays.duty_m3s,
            arrays.loops.tree,
            np.column_stack([chords, arrays.ends[chords]]),
        )
        self._dry = np.flatnonzero(~arrays.loops.reached)
        self._own, self._cores = threading.local(), cores()
        self._pool = ThreadPoolExecutor(self._cores)
        with context.compiling("the hydraulic kernel"):
            self.solve()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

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
        sizes = arrays.diameters_mm if diameters_mm is None else np.asarray(diameters_mm)
        heads, flows, report = self._run(Designs(sizes[None], roughness, demands_m3s, speeds), True)
        converged, iterations, error_m, worst = report[0].tolist()
        trouble = None
        if not converged:
            loops = self._sparsity.order
            trouble = arrays.unbalanced(loops[int(worst)], error_m) if len(loops) else "overflow"
        built = np.append(sizes, arrays.speeds if speeds is None else speeds) > 0
        return arrays.state(heads[0], flows[0], built, int(iterations), error_m, trouble)

    def solve_many(self, designs: Designs, *, flows: bool = True) -> SteadyStates:
        heads, found, report = self._run(designs, flows)
        return SteadyStates(heads, found, report[:, self._kernel.CONVERGED] > 0)

    def _run(self, designs: Designs, flows: bool) -> tuple[Floats, Floats, Floats]:
        arrays, kernel = self._arrays, self._kernel
        size, links = len(designs.diameters_mm), len(arrays.way)

        def rows(values: Floats | None, own: Floats) -> Floats:
            if values is None:
                return own[None]
            copy = None if values.flags.writeable else True
            table = np.array(values, float, copy=copy, order="C", ndmin=2)
            # The kernel checks nothing.
            if table.shape[1:] != own.shape or len(table) not in (1, size):
                raise ValueError(f"expected {size} × {len(own)} values, not {table.shape}")
            return table

        start = designs.start_m3s
        given = kernel.Inputs(
            rows(designs.diameters_mm, arrays.diameters_mm),
            rows(designs.roughness, arrays.roughness),
            rows(designs.demands_m3s, arrays.demands_m3s),
            rows(designs.speeds, arrays.speeds),
            np.zeros((0, links)) if start is None else rows(start, arrays.way),
        )
        out = kernel.Outputs(*(np.empty((size, n)) for n in (arrays.junctions, links * flows, 4)))
        step = kernel.WIDTH * max(
            _SHARE // max(links, 1) // kernel.WIDTH, size // (8 * self._cores * kernel.WIDTH), 1
        )

        def part(first: int) -> None:
            if not hasattr(self._own, "work"):
                self._own.work = kernel.workspace_for(self._net, self._sparsity, arrays.junctions)
            stop = min(first + step, size)
            kernel.solve(self._net, self._sparsity, given, out, self._own.work, first, stop)

        list((self._pool.map if size >= 2 * step else map)(part, range(0, size, step)))
        if len(self._dry):
            out.heads_m[:, self._dry] = np.nan
        return out.heads_m, out.flows_m3s, out.report
