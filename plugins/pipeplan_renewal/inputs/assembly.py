"""Reads a study's files and puts its model together, reporting all faults at once."""

from collections.abc import Callable

import numpy as np

from pipeplan import (
    Benefit,
    Context,
    Fault,
    Floats,
    InputError,
    Life,
    Register,
    RoughnessModel,
    read_register,
)
from pipeplan.wording import some
from pipeplan_renewal.inputs.ageing import bore_of, lives_of
from pipeplan_renewal.inputs.average_demand import service
from pipeplan_renewal.inputs.consequence import damage
from pipeplan_renewal.inputs.controls import choices_of, projects_of
from pipeplan_renewal.inputs.interventions import interventions_of
from pipeplan_renewal.inputs.prices import present_value, prices_of
from pipeplan_renewal.inputs.targets import break_target_of, budget_of, check_years, note_dear_pipes
from pipeplan_renewal.model.costs import Costs, RunningCost
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.indicators import Tally
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.renewal import RenewalSettings

MOST_OPTIONS = 40_000_000


def register_of(study: RenewalSettings, context: Context) -> Register:
    if study.limits.on_pressure and study.network is None:
        remedy = 'Add network = "model.inp", or remove the pressure limits.'
        context.faults.append(Fault("pressure limits need a network", remedy, key="limits"))
    check_years(study, context)
    law = study.roughness.head_loss if study.roughness else "H-W"
    register = read_register(
        study.pipes,
        context,
        model=study.network,
        breaks=study.breaks,
        year=study.horizon.start,
        law=law,
    )
    replace = study.interventions.replace
    steps = replace.max_steps_up if replace and replace.larger_sizes_mm else 0
    if len(register.pipes) * len(study.horizon.years) * (2 + steps) > MOST_OPTIONS:
        cause = f"these pipes, years and sizes make over {MOST_OPTIONS:,} options"
        raise InputError(Fault(cause, "Shorten it, or plan by district.", key="horizon"))
    if study.roughness and register.pipes.head_loss != law:
        known = context.registry.of_kind(RoughnessModel.kind).items()
        fit = [name for name, model in known if model.head_loss == register.pipes.head_loss]
        cause = f"it is for {law} head loss, but the network's is {register.pipes.head_loss}"
        remedy = f"Use {' or '.join(fit)}." if fit else "Remove [roughness]."
        context.faults.append(Fault(cause, remedy, key="roughness.model"))
    return register


def model_of(study: RenewalSettings, register: Register, context: Context) -> RenewalModel:
    pipes, years, scenario = register.pipes, len(study.horizon.years), study.scenario
    interventions = interventions_of(study.interventions, pipes, context)
    choices = choices_of(study, pipes, interventions, context)
    projects = projects_of(study, pipes, choices, context)
    with context.collecting():
        capital, repairs = prices_of(study.costs, pipes, interventions, context)
    with context.collecting():
        lives = lives_of(study, pipes, interventions, context)
        running_costs = _running_costs(study.benefits, lives[0], register, context)
    with context.collecting():
        harm = damage(study.consequence, study.costs.damage_per_break, register, context)
    context.stop_on_faults()

    def curve(by_life: list[Floats], lag: int = 0) -> Curve:
        old, *after = (each * ~choices.excluded[:, None] for each in by_life)
        return Curve(old, after, lag)

    dearer = scenario.break_cost_factor
    per_break = [repair * dearer + harm * dearer for repair in repairs]
    risk = [life.breaks * cost[:, None] for life, cost in zip(lives, per_break, strict=True)]
    benefits = {}
    for name, cost_of in running_costs.items():
        benefit, shape = study.benefits[name], lives[0].breaks.shape
        by_life = [context.vetted(benefit, "costs", cost_of(life), shape) for life in lives]
        worth = present_value(study.money, benefit.inflation, years)
        benefits[name] = RunningCost(curve(by_life), worth)
    costs = Costs(
        capital=np.column_stack(capital) * scenario.works_factor,
        lives=[each.life for each in interventions],
        worth=present_value(study.money, "construction", years + 1),
        risk=curve(risk, lag=1),
        benefits=benefits,
    )
    if len(bad := pipes.ids[~np.isfinite(costs.by_option).all(axis=1)]):
        remedy = "Check their sizes, and the cost, breakage and benefit models."
        raise InputError(Fault(f"the costs of these pipes are not finite: {some(bad)}", remedy))
    breaks = curve([life.breaks for life in lives], lag=1)
    model = RenewalModel(
        pipes=pipes,
        calendar=study.horizon.years,
        currency=study.money.currency,
        interventions=interventions,
        choices=choices,
        projects=projects,
        costs=costs,
        breaks=breaks,
        per_break=per_break[0],
        bore=bore_of(lives, interventions),
        budget=budget_of(study, Tally(per_work=costs.capital, projects=projects)),
        break_target=break_target_of(study, Tally(curve=breaks)),
    )
    note_dear_pipes(model, context)
    return model


def pressure_of(
    study: RenewalSettings, register: Register, model: RenewalModel, context: Context
) -> Pressure | None:
    if not study.limits.on_pressure:
        if register.network is not None:
            context.warn("[limits] sets no pressure limit, so pressure is not checked.")
        return None
    pressure = Pressure(
        register, model.bore, study.limits, model.calendar, study.demand_growth, context
    )
    if study.roughness is None:
        context.warn("There is no [roughness] model, so pressure does not fall with age.")
    return pressure


def _running_costs(
    benefits: dict[str, Benefit], today: Life, register: Register, context: Context
) -> dict[str, Callable[[Life], Floats]]:
    costs = {}
    if benefits and not context.faults:
        in_service = service(register, context)
        for name, benefit in benefits.items():
            with context.collecting():
                costs[name] = benefit.running_cost(today, in_service, context)
    return costs
