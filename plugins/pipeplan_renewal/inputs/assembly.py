"""Reads a study's files and puts its model together, reporting all faults at once."""

from dataclasses import replace

import numpy as np

from pipeplan import (
    Assets,
    BreakLaw,
    Context,
    Fault,
    Floats,
    InputError,
    Life,
    Network,
    Register,
    RoughnessModel,
    read_register,
)
from pipeplan._kit.simulation import MOST_STEPS, shortest_step_s
from pipeplan.wording import some
from pipeplan_renewal.inputs.ageing import bore_of, break_effect, lifetimes_of, lives_of
from pipeplan_renewal.inputs.benefits import benefits_of
from pipeplan_renewal.inputs.consequences.customers import customers_of
from pipeplan_renewal.inputs.consequences.damage import damage
from pipeplan_renewal.inputs.controls import choices_of, projects_of
from pipeplan_renewal.inputs.dear_mains import with_dear_mains_split
from pipeplan_renewal.inputs.indicators import indicators_of
from pipeplan_renewal.inputs.interventions import interventions_of, succession_of
from pipeplan_renewal.inputs.lists.announced import announced_of
from pipeplan_renewal.inputs.lists.past_works import LatestWorks, after_past_works
from pipeplan_renewal.inputs.lists.pipe_names import PipeNames
from pipeplan_renewal.inputs.lists.roads import roadworks_of
from pipeplan_renewal.inputs.places import with_groups_named
from pipeplan_renewal.inputs.prices import present_value, prices_of
from pipeplan_renewal.inputs.split_register import unsplit
from pipeplan_renewal.inputs.targets import (
    check_years,
    note_dear_pipes,
    note_first_year_breaks,
    targets_of,
)
from pipeplan_renewal.inputs.touching_mains import groups_with_touching
from pipeplan_renewal.model.after_horizon import after_horizon
from pipeplan_renewal.model.costs import Costs
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.interventions import steps_up
from pipeplan_renewal.settings.renewal import RenewalSettings

# Either makes a model of about 5 GB. A whole-life study also holds each pipe's later works.
MOST_OPTIONS, MOST_WHOLE_LIFE_OPTIONS = 80_000_000, 60_000_000
# A whole-life study pairs every action and size with every other, on every pipe.
MOST_INTERVENTIONS, MOST_INDICATORS = 50, 50


def register_of(study: RenewalSettings, context: Context) -> Register:
    if study.limits.on_pressure and study.network is None:
        remedy = 'Add network = "model.inp", or remove the pressure limits.'
        context.faults.append(Fault("pressure limits need a network", remedy, key="limits"))
    _refuse_too_many(study)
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
    works = sum(1 + steps_up(each) for each in study.interventions.by_name().values())
    options = len(register.pipes) * study.horizon.years_costed * max(works, 2)
    most = MOST_WHOLE_LIFE_OPTIONS if study.horizon.whole_life else MOST_OPTIONS
    if options > most:
        cause = (
            f"these pipes, costed years and interventions make {options:,} options, "
            f"and the most is {most:,}"
        )
        shorten = "Lower horizon.costed_years" if study.horizon.whole_life else "Shorten it"
        raise InputError(Fault(cause, f"{shorten}, or plan by district.", key="horizon"))
    if study.roughness and register.pipes.head_loss != law:
        known = context.registry.of_kind(RoughnessModel.kind).items()
        fit = [name for name, model in known if model.head_loss == register.pipes.head_loss]
        cause = f"it is for {law} head loss, but the network's is {register.pipes.head_loss}"
        remedy = f"Use {' or '.join(fit)}." if fit else "Remove [roughness]."
        context.faults.append(Fault(cause, remedy, key="roughness.model"))
    return register


def _refuse_too_many(study: RenewalSettings) -> None:
    named, whole_life = study.interventions.by_name().values(), study.horizon.whole_life
    works = sum(1 + steps_up(each) * whole_life for each in named)
    faults = []
    if works > MOST_INTERVENTIONS:
        counted = ", counting each larger size" * (works > len(named))
        cause = f"there are {works:,}{counted}, and the most is {MOST_INTERVENTIONS}"
        faults.append(Fault(cause, "Keep the likeliest.", key="interventions"))
    if len(study.indicators) > MOST_INDICATORS:
        cause = f"there are {len(study.indicators):,}, and the most is {MOST_INDICATORS}"
        faults.append(Fault(cause, "Keep those you report.", key="indicators"))
    if faults:
        raise InputError(*faults)


def model_of(study: RenewalSettings, register: Register, context: Context) -> RenewalModel:
    pipes, horizon, scenario = register.pipes, study.horizon, study.scenario
    whole, parts = unsplit(register), parts_of(pipes)
    interventions = interventions_of(study.interventions, horizon.whole_life, pipes, context)
    latest = LatestWorks(study, pipes, interventions, context)
    interventions = latest.not_again()
    capital = np.zeros((len(pipes), len(interventions)))
    with context.collecting():
        today, capital, repairs = prices_of(study.costs, pipes, interventions, context)
        interventions = [
            _where_priced(*pair, context) for pair in zip(interventions, capital.T, strict=True)
        ]
    succession = succession_of(
        interventions, ~np.isnan(capital), pipes, horizon.whole_life, context
    )
    choices = choices_of(study, pipes, interventions, succession, context)
    projects = projects_of(study, pipes, choices, context)

    def lives_by(law: BreakLaw, context: Context) -> list[Life]:
        by_pipe = parts.shared_law(law) if parts else law
        return latest.in_lives(lives_of(study, by_pipe, pipes, interventions, context))

    with context.collecting():
        law = study.breakage.law(whole.pipes, context)
        lives = lives_by(law, context)
        benefits = benefits_of(study, lives, interventions, register, context)
    with context.collecting():
        roads = roadworks_of(study, PipeNames(pipes), context)
    customers = None
    with context.collecting():
        customers = customers_of(study, whole, context)
    with context.collecting():
        isolation = customers.isolation if customers else None
        harm = damage(study.consequence, study.costs.damage_per_break, whole, isolation, context)
    with context.collecting():
        lifetimes = lifetimes_of(study.service_life, pipes, interventions, context)
        lifetimes = latest.in_lifetimes(lifetimes)
    context.stop_on_faults()

    if parts:
        harm, customers = harm[parts.main], customers and customers.in_parts(parts)
    ours = np.where(choices.excluded, 0.0, 1.0)

    def break_curve(by_life: list[Floats]) -> Curve:
        after = [break_effect(*pair) for pair in zip(interventions, by_life[1:], strict=True)]
        return Curve(by_life[0], after, lag=1).times(ours)

    per_break = [(repair + harm) * scenario.break_cost_factor for repair in repairs]
    if customers:
        per_break = [cost + customers.cost_of_break for cost in per_break]

    def curves_of(lives: list[Life]) -> tuple[Curve, Curve]:
        risk = [life.breaks * cost[:, None] for life, cost in zip(lives, per_break, strict=True)]
        return break_curve([life.breaks for life in lives]), break_curve(risk)

    breaks, risk = curves_of(lives)
    costs = Costs(
        capital=np.nan_to_num(capital) * scenario.works_factor,
        lives=[each.life for each in interventions],
        worth=present_value(study.money, "construction", horizon.years_costed + 1),
        risk=risk,
        benefits=[replace(each, curve=each.curve.times(ours)) for each in benefits],
        roads=roads,
    )
    _refuse_endless(costs, register)
    afterwards = None
    if horizon.whole_life:
        with context.compiling("the pricing of paths"):
            afterwards = after_horizon(costs, interventions, choices, projects, len(horizon.years))
    assets = Assets(
        pipes, np.nan_to_num(today.replace) * scenario.works_factor, lifetimes.service_life
    )
    assets = customers.added_to(assets) if customers else assets
    model = RenewalModel(
        pipes=pipes,
        calendar=horizon.years,
        currency=study.money.currency,
        interventions=interventions,
        choices=choices,
        projects=projects,
        costs=costs,
        after_horizon=afterwards,
        breaks=breaks,
        break_law=law,
        # The study's own law has had its say, so no warning is heard again.
        curves_by=lambda other: curves_of(lives_by(other, Context(registry=context.registry))),
        per_break=per_break[0],
        replacement_cost=assets.replacement_cost,
        bore=bore_of(lives, interventions),
        lifetimes=lifetimes,
        indicators=indicators_of(study, assets, costs, lifetimes, context),
        customers=customers,
    )
    context.stop_on_faults()
    model = model.with_targets(*targets_of(study, model, context))
    if study.steady and not context.faults:
        model = replace(model, announced=announced_of(study.steady, model, context))
    context.stop_on_faults()
    note_first_year_breaks(model, context)
    note_dear_pipes(model, study.projects.split_dear_mains, context)
    return model


def _where_priced(intervention: Intervention, capital: Floats, context: Context) -> Intervention:
    pipes, unpriced = intervention.after, intervention.suits & np.isnan(capital)
    if not context.faults:
        problem = f"with no price for {intervention.name}"
        context.note(pipes.table.file, "pipe", problem, pipes.ids[unpriced], "never given it")
    return replace(intervention, suits=intervention.suits & ~unpriced)


def _refuse_endless(costs: Costs, register: Register) -> None:
    total = costs.capital.sum(axis=1) * costs.worth.max()
    for each in costs.running:
        for values in (each.curve.old, *(effect.values for effect in each.curve.after)):
            total += values @ each.worth
    if len(bad := register.pipes.ids[~np.isfinite(total)]):
        remedy = "Check their sizes, and the cost, breakage and benefit models."
        raise InputError(Fault(f"the costs of these pipes are not finite: {some(bad)}", remedy))


def _refuse_too_many_steps(hours: float, network: Network) -> None:
    step_s = shortest_step_s(network.times)
    if (steps := round(hours * 3600 / step_s)) > MOST_STEPS:
        cause = (
            f"that is {steps:,} of the model's steps of {step_s} s, and the most is {MOST_STEPS:,}"
        )
        remedy = "Simulate fewer hours, or lengthen the steps in the model's [TIMES]."
        raise InputError(Fault(cause, remedy, key="limits.hours"))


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
        _refuse_too_many_steps(study.limits.hours, register.network)
    pressure = Pressure(
        register, model.bore, study.limits, model.calendar, study.demand_growth, context
    )
    if study.solver != "epanet":
        pressure.guide_by(study.solver, context)
    if study.limits.hours and study.limits.time:
        context.warn("limits.time is not used, since limits.hours checks every moment.")
    if study.roughness is None:
        context.warn("There is no [roughness] model, so pressure does not fall with age.")
    return pressure
