"""EPANET as a solver: the judge of every plan."""

from pipeplan import HydraulicModel, Loading, Network, Solver, hookimpl


class Epanet(Solver):
    """EPANET 2.3, with every element, on a clean copy of the model."""

    name = "epanet"

    def open(self, network: Network, loading: Loading) -> HydraulicModel:
        from pipeplan_epanet.model import EpanetModel

        return EpanetModel(network, loading)


@hookimpl
def register_solvers() -> list[type[Solver]]:
    return [Epanet]
