"""EPANET as a solver: the judge of every plan."""

from pipeplan import HydraulicModel, Loading, Network, PeriodModel, Solver, hookimpl


class Epanet(Solver):
    """EPANET 2.3, with every element, on a clean copy of the model."""

    name = "epanet"

    def open(self, network: Network, loading: Loading) -> HydraulicModel:
        from pipeplan_epanet.model import EpanetModel

        return EpanetModel(network, loading)

    def open_period(self, network: Network, duration_s: int) -> PeriodModel:
        from pipeplan_epanet.period import EpanetPeriod

        return EpanetPeriod(network, duration_s)


@hookimpl
def register_solvers() -> list[type[Solver]]:
    return [Epanet]
