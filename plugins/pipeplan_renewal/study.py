"""The renewal study file, and the way from it to a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pipeplan import (
    Benefit,
    BreakageModel,
    BreakFile,
    Chosen,
    Columns,
    Context,
    CostModel,
    Fault,
    File,
    InputError,
    Optimizer,
    RegisterFile,
    RoughnessModel,
    StudyKind,
    read_register,
)
from pipeplan_renewal.economics import Economics
from pipeplan_renewal.problem import RenewalProblem
from pipeplan_renewal.settings import (
    Consequence,
    Controls,
    Horizon,
    Interventions,
    Limits,
    Money,
    Scenario,
    Targets,
    Uncertainty,
)

MOST_OPTIONS = 40_000_000


class RenewalStudy(StudyKind):
    """Which pipe to replace, reline or keep repairing, in which year."""

    name = "renewal"

    network: File | None = None
    """The EPANET model. Without one there is no pressure check."""
    pipes: RegisterFile
    """The pipe register."""
    breaks: Annotated[BreakFile | None, Columns(("pipe", "date"))] = None
    """The break records."""
    horizon: Horizon
    money: Money
    costs: Annotated[CostModel, Chosen("model", default="table")]
    breakage: Annotated[BreakageModel, Chosen("model")]
    roughness: Annotated[RoughnessModel | None, Chosen("model")] = None
    interventions: Interventions
    benefits: Annotated[dict[str, Benefit], Chosen()] = {}
    limits: Limits = Limits()
    targets: Targets = Targets()
    controls: Controls = Controls()
    consequence: Consequence = Consequence()
    scenario: Scenario = Scenario()
    uncertainty: Uncertainty = Uncertainty()
    optimizer: Annotated[
        Optimizer,
        Chosen("name", default="milp"),
        Field(default_factory=dict, validate_default=True),
    ]

    @property
    def demand_growth(self) -> float:
        return self.limits.demand_growth + self.scenario.extra_demand_growth

    def build(self, context: Context) -> RenewalProblem:
        if self.limits.on_pressure and self.network is None:
            remedy = 'Add network = "model.inp", or remove the pressure limits.'
            context.faults.append(Fault("pressure limits need a network", remedy, key="limits"))
        if isinstance(self.money.budget, dict) and min(self.money.budget) > self.horizon.start:
            cause = f"there is no budget for the years before {min(self.money.budget)}"
            remedy = f"Add one for {self.horizon.start}."
            context.faults.append(Fault(cause, remedy, key="money.budget"))
        target = self.targets.max_breaks_per_year
        if isinstance(target, dict) and max(target) > self.horizon.end:
            context.warn(f"The target for {max(target)} is after the plan ends, and has no effect.")
        law = self.roughness.head_loss if self.roughness else "H-W"
        register = read_register(
            self.pipes,
            context,
            model=self.network,
            breaks=self.breaks,
            year=self.horizon.start,
            law=law,
        )
        steps = (
            self.interventions.replace.max_steps_up
            if self.interventions.replace and self.interventions.replace.larger_sizes_mm
            else 0
        )
        if len(register.pipes) * len(self.horizon.years) * (2 + steps) > MOST_OPTIONS:
            cause = f"these pipes, years and sizes make over {MOST_OPTIONS:,} options"
            raise InputError(Fault(cause, "Shorten it, or plan by district.", key="horizon"))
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
        pipes = read_register(
            sections["pipes"],
            context,
            model=sections["network"],
            breaks=sections.get("breaks"),
            year=start,
        ).pipes
        if "breakage" in sections:
            with context.collecting():
                sections["breakage"].law(pipes, context)
        if "costs" in sections:
            sections["costs"].prices(pipes, context)

    @classmethod
    def decide(
        cls, row: Mapping[str, Any], year: int | None, settings: Mapping[str, Any]
    ) -> dict[str, Any]:
        if not (pipes := row.get("members") or ([row["pipe"]] if "pipe" in row else [])):
            return {}
        controls = settings.get("controls", {})
        named = (
            [row["project"]] if "members" in row and row["project"] != f"pipe {pipes[0]}" else pipes
        )
        committed, barred = (
            {
                k: v
                for k, v in controls.get(key, {}).items()
                if k not in (*pipes, row.get("project") if "members" in row else None)
            }
            for key in ("committed", "barred")
        )
        if year is None:
            barred |= dict.fromkeys(named, True)
        else:
            committed |= {
                pipe: {"year": year} | ({"action": row["action"]} if "action" in row else {})
                for pipe in pipes
            }
        return {"controls.committed": committed, "controls.barred": barred}

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        from pipeplan_renewal.template import start_renewal

        return start_renewal(context, given)
