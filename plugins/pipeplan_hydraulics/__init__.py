"""Hydraulic solvers of our own: the four of Ahn's paper, and a compiled one for batches."""

from typing import ClassVar

from pydantic import PositiveInt

from pipeplan import BatchModel, Context, HydraulicModel, Loading, Network, Solver, hookimpl


class _Classical(Solver):
    method: ClassVar[str]

    max_iterations: PositiveInt = 200
    """Give up after this many."""

    def open(self, network: Network, loading: Loading) -> HydraulicModel:
        from pipeplan_hydraulics.classical import methods
        from pipeplan_hydraulics.classical.model import ClassicalModel
        from pipeplan_hydraulics.network_arrays import NetworkArrays

        arrays = NetworkArrays(network, loading, self.name)
        return ClassicalModel(arrays, getattr(methods, self.method), self.max_iterations)


class HardyCross(_Classical):
    """Corrects the flow round one loop at a time."""

    name = "hardy-cross"
    method = "hardy_cross"

    max_iterations: PositiveInt = 2000
    """Give up after this many."""


class LinearTheory(_Classical):
    """Solves for all flows at once, with each pipe's law made linear at its last flow."""

    name = "linear-theory"
    method = "linear_theory"


class Newton(_Classical):
    """Corrects the flows round all loops at once."""

    name = "newton"
    method = "newton"


class Content(_Classical):
    """Minimises the network's content, as a nonlinear programme."""

    name = "content"
    method = "content"


class Gradient(Solver):
    """Newton's method, compiled, on many designs at once."""

    name = "gradient"

    def open(self, network: Network, loading: Loading) -> HydraulicModel:
        from pipeplan_hydraulics.gradient.model import GradientModel

        return GradientModel(network, loading, Context())

    def open_batch(self, network: Network, loading: Loading, context: Context) -> BatchModel:
        from pipeplan_hydraulics.gradient.model import GradientModel

        return GradientModel(network, loading, context)


@hookimpl
def register_solvers() -> list[type[Solver]]:
    return [HardyCross, LinearTheory, Newton, Content, Gradient]
