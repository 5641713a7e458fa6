"""The renewal study file, and the way from it to a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pipeplan import (
    Benefit,
    BreakageModel,
    Chosen,
    Context,
    CostModel,
    Fault,
    File,
    Optimizer,
    RoughnessModel,
    StudyKind,
    TableFile,
)
from pipeplan_renewal.economics import Economics
from pipeplan_renewal.problem import RenewalProblem
from pipeplan_renewal.register import read_register
from pipeplan_renewal.settings import Horizon, Interventions, Limits, Money


class RenewalStudy(StudyKind):
    """Which pipe to replace, reline or keep repairing, in which year."""

    name = "renewal"

    network: File | None = None
    """The EPANET model. Without one there is no pressure check."""
    pipes: TableFile
    """The pipe register."""
    horizon: Horizon
    money: Money
    costs: Annotated[CostModel, Chosen("model", default="table")]
    breakage: Annotated[BreakageModel, Chosen("model")]
    roughness: Annotated[RoughnessModel | None, Chosen("model")] = None
    interventions: Interventions
    benefits: Annotated[dict[str, Benefit], Chosen()] = {}
    limits: Limits = Limits()
    optimizer: Annotated[Optimizer, Chosen("name", default="milp")]

    def build(self, context: Context) -> RenewalProblem:
        if self.limits.on_pressure and self.network is None:
            remedy = 'Add network = "model.inp", or remove the pressure limits.'
            context.faults.append(Fault("pressure limits need a network", remedy, key="limits"))
        law = self.roughness.head_loss if self.roughness else "H-W"
        register = read_register(self.pipes, self.network, self.horizon.start, law, context)
        if self.roughness and register.pipes.head_loss != law:
            known = context.registry.of_kind(RoughnessModel.kind).items()
            fit = [name for name, model in known if model.head_loss == register.pipes.head_loss]
            cause = f"it is for {law} head loss, but the network's is {register.pipes.head_loss}"
            remedy = f"Use {' or '.join(fit)}." if fit else "Remove [roughness]."
            context.faults.append(Fault(cause, remedy, key="roughness.model"))
        return RenewalProblem(self, register, Economics(self, register, context), context)

    @classmethod
    def check_files(cls, sections: Mapping[str, Any], context: Context) -> None:
        if "pipes" not in sections or "network" not in sections:
            return
        start = sections["horizon"].start if "horizon" in sections else 2300
        pipes = read_register(sections["pipes"], sections["network"], start, "H-W", context).pipes
        if "breakage" in sections:
            with context.collecting():
                sections["breakage"].law(pipes, context)
        if "costs" in sections:
            sections["costs"].prices(pipes, context)

    @classmethod
    def start(cls, context: Context, network: Path | None, pipes: Path | None) -> dict[str, bytes]:
        from pipeplan_renewal.template import start

        return start(context, network, pipes)
