"""Reads a study's files and puts its model together, reporting all faults at once."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from pipeplan import (
    Assets,
    Context,
    Fault,
    InputError,
    Register,
    RoughnessModel,
    read_register,
)
from pipeplan.wording import some
from pipeplan_renewal.inputs.ageing import Ageing, hydraulics_of
from pipeplan_renewal.inputs.benefits import benefits_of
from pipeplan_renewal.inputs.break_costs import break_costs_of
from pipeplan_renewal.inputs.controls import choices_of
from pipeplan_renewal.inputs.indicators import indicators_of
from pipeplan_renewal.inputs.interventions import interventions_of, succession_of
from pipeplan_renewal.inputs.lists.announced import announced_of
from pipeplan_renewal.inputs.lists.past_works import LatestWorks, after_past_works
from pipeplan_renewal.inputs.lists.pipe_names import PipeNames
from pipeplan_renewal.inputs.lists.roads import roadworks_of
from pipeplan_renewal.inputs.places import with_groups_named
from pipeplan_renewal.inputs.prices import present_value, priced_works
from pipeplan_renewal.inputs.projects import dug_once, projects_of
from pipeplan_renewal.inputs.size_limits import (
    refuse_too_many_kinds,
    refuse_too_many_options,
    refuse_too_many_steps,
)
from pipeplan_renewal.inputs.split_register import unsplit, with_dear_mains_split
from pipeplan_renewal.inputs.targets import (
    check_years,
    note_dear_pipes,
    note_first_year_breaks,
    spending_of,
    with_limits_of,
)
from pipeplan_renewal.inputs.touching_mains import groups_with_touching
from pipeplan_renewal.model.costs import Costs
from pipeplan_renewal.model.path_costs import path_costs_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.renewal import RenewalSettings


def register_of(study: RenewalSettings, context: Context) -> Register:
    if study.limits.on_pressure and study.network is None:
        remedy = 'Add network = "model.inp", or remove the pressure limits.'
        context.faults.append(Fault("pressure limits need a network", remedy, key="limits"))
    refuse_too_many_kinds(study)
    check_years(study, context)
    law = study.roughness.head_loss if study.roughness else "H-W"
    register = read_register(
        study.pipes,
        context,
        model=study.network,
        breaks=study.breaks,
        year=study.horizon.start,
        law=law,
        retired=study.retired,
    )
    register = with_groups_named(after_past_works(register, study, context), study, context)
    if study.projects.join_touching:
        groups = groups_with_touching(study.projects, register, study.network, context)
        table = register.pipes.table.with_column("group", groups)
        register = replace(register, pipes=replace(register.pipes, table=table))
    if study.projects.split_dear_mains:
        register = with_dear_mains_split(study, register, context)
    refuse_too_many_options(study, len(register.pipes))
    if study.roughness and register.pipes.head_loss != law:
        known = context.registry.of_kind(RoughnessModel.kind).items()
        fit = [name for name, model in known if model.head_loss == register.pipes.head_loss]
        cause = f"it is for {law} head loss, but the network's is {register.pipes.head_loss}"
        remedy = f"Use {' or '.join(fit)}." if fit else "Remove [roughness]."
        context.faults.append(Fault(cause, remedy, key="roughness.model"))
    return register


def model_of(study: RenewalSettings, register: Register, context: Context) -> RenewalModel:
    pipes, rules = register.pipes, study.rules
    interventions = interventions_of(study.interventions, rules, pipes, context)
    latest = LatestWorks(study, pipes, interventions, context)
    works = priced_works(study, pipes, latest.not_again(), context)
    interventions = works.interventions
    succession = succession_of(interventions, works.has_price, pipes, rules, context)
    choices = choices_of(study, pipes, interventions, succession, context)
    projects = projects_of(study, register, interventions, choices, context)
    choices = dug_once(choices, projects)
    ageing = Ageing(study, pipes, interventions, latest)
    with context.collecting():
        law = study.breakage.law(unsplit(register).pipes, context)
        lives = ageing.lives(law, context)
        benefits = benefits_of(study, lives, interventions, register, context)
    with context.collecting():
        roads = roadworks_of(study, PipeNames(pipes), context)
    with context.collecting():
        break_costs = break_costs_of(study, register, works.repairs, context)
    with context.collecting():
        lifetimes = ageing.lifetimes(context)
    context.stop_on_faults()

    ours = np.where(choices.excluded, 0.0, 1.0)
    breaks, risk = ageing.break_curves(lives, break_costs.by_life, ours)
    costs = Costs(
        capital=works.capital,
        lives=[each.life for each in interventions],
        worth=present_value(study.money, "construction", rules.costed_years + 1),
        risk=risk,
        benefits=[replace(each, curve=each.curve.times(ours)) for each in benefits],
        roads=roads,
    )
    _refuse_endless(costs, register)
    with context.compiling("the pricing of paths") if rules.several_works else nullcontext():
        by_path = path_costs_of(costs, rules, lifetimes, choices, projects)
    assets = Assets(pipes, works.replacement_cost, lifetimes.service_life)
    assets = break_costs.customers.added_to(assets) if break_costs.customers else assets
    quiet = Context(registry=context.registry)  # the study's own law has had its say
    model = RenewalModel(
        pipes=pipes,
        calendar=study.horizon.years,
        currency=study.money.currency,
        interventions=interventions,
        choices=choices,
        projects=projects,
        costs=costs,
        rules=rules,
        by_path=by_path,
        breaks=breaks,
        break_law=law,
        curves_by=lambda law: ageing.break_curves(
            ageing.lives(law, quiet), break_costs.by_life, ours
        ),
        per_break=break_costs.by_life[0],
        replacement_cost=assets.replacement_cost,
        hydraulics=hydraulics_of(lives, interventions),
        lifetimes=lifetimes,
        indicators=indicators_of(study, assets, costs, lifetimes, context),
        spending=spending_of(study),
        customers=break_costs.customers,
    )
    context.stop_on_faults()
    return _with_limits(study, model, context)


def _with_limits(study: RenewalSettings, model: RenewalModel, context: Context) -> RenewalModel:
    model = with_limits_of(study, model, context)
    if study.steady and not context.faults:
        model = replace(model, announced=announced_of(study.steady, model, context))
    context.stop_on_faults()
    note_first_year_breaks(model, context)
    note_dear_pipes(model, study.projects.split_dear_mains, context)
    return model


def _refuse_endless(costs: Costs, register: Register) -> None:
    total = costs.capital.sum(axis=1) * costs.worth.max()
    for each in costs.running:
        for values in (each.curve.old, *(effect.values for effect in each.curve.after)):
            total += values @ each.worth
    if len(bad := register.pipes.ids[~np.isfinite(total)]):
        remedy = "Check their sizes, and the cost, breakage and benefit models."
        raise InputError(Fault(f"the costs of these pipes are not finite: {some(bad)}", remedy))


def pressure_of(
    study: RenewalSettings, register: Register, model: RenewalModel, context: Context
) -> Pressure | None:
    if not study.limits.on_pressure:
        if register.network is not None:
            context.warn("[limits] sets no pressure limit, so pressure is not checked.")
        if study.solver != "epanet":
            context.warn("solver: it is not used, since pressure is not checked.")
        return None
    if study.limits.hours and register.network:
        refuse_too_many_steps(study.limits.hours, register.network)
    pressure = Pressure(
        register, model.hydraulics, study.limits, model.calendar, study.demand_growth, context
    )
    if study.solver != "epanet":
        pressure.guide_by(study.solver, context)
    if study.limits.hours and study.limits.time:
        context.warn("limits.time is not used, since limits.hours checks every moment.")
    if study.roughness is None:
        context.warn("There is no [roughness] model, so pressure does not fall with age.")
    return pressure
