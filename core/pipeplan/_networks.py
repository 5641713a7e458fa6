"""Reading and solving a network outside a study."""

import os
import warnings
from collections.abc import Callable
from contextlib import closing

from pipeplan._components import Solver
from pipeplan._context import Context
from pipeplan._hydraulics import Loading, SteadyState
from pipeplan._network import Network
from pipeplan._registry import Registry
from pipeplan._settings import File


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
    chosen = Registry().find(Solver, solver)()
    with closing(chosen.open(network, loading or Loading())) as model:
        return model.solve()
