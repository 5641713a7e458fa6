"""Reading and solving a network outside a study."""

import os
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from pipeplan._base.arrays import Floats
from pipeplan._base.errors import RunError
from pipeplan._base.settings import File
from pipeplan._contracts.components import Solver
from pipeplan._contracts.context import Context
from pipeplan._engineering.hydraulics import BatchModel, Designs, Loading, SteadyState
from pipeplan.network import Network
from pipeplan.wording import count, some


def read_network(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    on_warning: Callable[[str], None] | None = None,
) -> Network:
    """Read a hydraulic model. What was assumed or left out goes to `on_warning`, or else to
    Python's `warnings`."""
    context = Context()
    network = context.read_network(File(file=os.fspath(path), encoding=encoding))
    for message in context.warnings:
        if on_warning is None:
            warnings.warn(message, stacklevel=2)
        else:
            on_warning(message)
    return network


def solve(
    network: Network, *, solver: str = "epanet", loading: Loading | None = None
) -> SteadyState:
    """A network's steady state: by default, at time 0."""
    if not isinstance(network, Network):
        raise TypeError("give a Network, as from pipeplan.read_network(path)")
    context = Context()
    chosen = cast(Solver, context.solver(solver))
    with closing(chosen.open(network, loading or Loading())) as model:
        state = model.solve()
    sizes = np.shape(state.heads_m), np.shape(state.flows_m3s)
    if sizes != ((len(network.nodes),), (len(network.links),)) or (
        state.converged and not np.isfinite(state.flows_m3s).all()
    ):
        raise RunError(
            f"{context.registry.describe(chosen)} did not give a head for each node and a flow "
            "for each link"
        )
    return state


def solve_many(
    network: Network,
    diameters_mm: ArrayLike,
    *,
    roughness: ArrayLike | None = None,
    loading: Loading | None = None,
) -> Floats:
    """Heads, designs × junctions, for sizes, designs × pipes, both in the file's order.

    A size of 0 is not built. A head is NaN where a junction is cut off; a design that EPANET too
    fails on is all NaN, with a warning.
    """
    sizes, loading = _by_pipe(network, diameters_mm, "diameters_mm"), loading or Loading()
    rough = None if roughness is None else _by_pipe(network, roughness, "roughness")
    if rough is not None and (len(rough) not in (1, len(sizes)) or not rough.all()):
        raise ValueError("roughness must be above 0, in one row or in one for each design")
    model = _batch_model(_NetworkKey(network), loading)
    states = model.solve_many(Designs(sizes, rough), flows=False)
    heads, failed = states.heads_m, np.flatnonzero(~states.converged)
    if len(failed) and model.compiled:
        context = Context()
        epanet = context.solver("epanet").open_batch(network, loading, context)
        with closing(epanet):
            rough = rough if rough is None or len(rough) == 1 else rough[failed]
            again = epanet.solve_many(Designs(sizes[failed], rough), flows=False)
        heads[failed], failed = again.heads_m, failed[~again.converged]
    if len(failed):
        heads[failed] = np.nan
        said = f"{count(len(failed), 'design')} did not converge, and gave NaN: {some(failed)}."
        warnings.warn(said, stacklevel=2)
    return heads


def _by_pipe(network: Network, values: ArrayLike, name: str) -> Floats:
    rows = np.atleast_2d(np.asarray(values, float))
    if rows.shape[1:] != (len(network.pipes),):
        raise ValueError(f"{name} must be designs × {len(network.pipes)} pipes, not {rows.shape}")
    if not (rows.min(initial=0) >= 0 and rows.max(initial=0) < np.inf):
        raise ValueError(f"{name} must be finite, and not below 0")
    return rows


@dataclass(frozen=True, eq=False)
class _NetworkKey:
    """A network as a key: comparing two part by part would take longer than solving."""

    network: Network

    def __hash__(self) -> int:
        return id(self.network)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _NetworkKey) and other.network is self.network


@lru_cache(maxsize=4)
def _batch_model(key: _NetworkKey, loading: Loading) -> BatchModel:
    return Context().open_batch(key.network, loading)
