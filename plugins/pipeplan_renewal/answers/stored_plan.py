"""From a stored result back to its plan, and to the network in one of its years."""

from dataclasses import replace

import numpy as np

from pipeplan import Fault, InputError, Result, Variant
from pipeplan.wording import count
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.paths import Paths, Works
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.series import Series


def stored_paths(model: RenewalModel, result: Result) -> Paths:
    place = {name: index for index, name in enumerate(model.pipes.ids.tolist())}
    works = []
    for work in result.rows("works"):
        pipe = place[work["pipe"]]
        kinds = [(each.name, each.new_diameter_mm(pipe)) for each in model.interventions]
        intervention = kinds.index((work["action"], work["new_diameter_mm"]))
        works.append((pipe, intervention, work["year"] - model.calendar.start))
    return Paths.of(Works(*np.array(works, np.intp).reshape(-1, 3).T), len(place), model.years)


def changed_since(model: RenewalModel, result: Result) -> str | None:
    """Says so if the models, as they now are, no longer give a stored plan its stored cost."""
    now, then = model.cost(stored_paths(model, result)), result.cost or 0
    if np.isclose(now, then, rtol=1e-6):
        return None
    return (
        f"A model has changed since run {result.run}. Its plan cost {then:,.0f} {model.currency} "
        f"then, and {now:,.0f} as pipeplan now works it out."
    )


def stale_warning(model: RenewalModel, result: Result) -> str | None:
    if (changed := changed_since(model, result)) is None:
        return None
    return (
        f"{changed} The works are that run's, but these figures are today's: run the study again "
        "for a plan that agrees with them."
    )


def stored_prices(model: RenewalModel, result: Result) -> dict[tuple[str | int, ...], float]:
    """By row, for the limits that bind. Empty if the result does not tell them all."""
    budget, targets = model.limits[0], model.targets
    if model.spending.is_even or model.spending.carries_over:
        return {}
    prices: dict[tuple[str | int, ...], float] = {}
    years, outcomes = result.rows("years"), getattr(result, "targets", [])
    binding = {each["target"]: each.get("binding") for each in outcomes}
    if any(binding.get(target.key) is None for target in targets):
        return {}
    for t, year in enumerate(years):
        if year["budget_value"] is not None:
            prices[budget.row_key(0, t)] = year["budget_value"]
    for target in targets:
        zones = {name: zone for zone, name in enumerate(target.zones.names)}
        for each in binding[target.key]:
            if each["zone"] in zones:
                t = each["year"] - model.calendar.start
                prices[target.row_key(zones[each["zone"]], t)] = each["value"]
    return prices


def network_in_year(study: OpenStudy, result: Result, year: int | None) -> Variant:
    settings, model, pressure = study.settings, study.model, study.pressure
    register, network = study.register, study.register.network
    if network is None or settings.network is None:
        raise InputError(Fault(f"run {result.run} has no network", "Export another format."))
    year = model.calendar[-1] if year is None else year
    paths, t = stored_paths(model, result), year - model.calendar.start
    aged = Series(register).network(
        model.hydraulics.roughness.under(paths)[:, t],
        model.hydraulics.larger_mm.under(paths)[:, t] if model.hydraulics.larger_mm else None,
        model.hydraulics.first_renewal(paths) <= t,
    )
    done = len(np.unique(paths.works.pipe[paths.works.year <= t]))
    notes = [f"The network in {year}: aged, and with the works on {count(done, 'pipe')} by then."]
    loading, growth = None, (1 + settings.demand_growth) ** t
    for case in pressure.cases if pressure else ():
        under = case.limits.loading(network)
        under = replace(under, demand_factor=under.demand_factor * growth)
        if case.name:
            fire = f", and {case.fire_m3s * 1000:g} L/s more there" if case.fire_m3s else ""
            notes.append(f"The further case '{case.name}' is {under}{fire}.")
        else:
            loading = under
    if pressure and network.options.pressure_driven:
        notes.append(
            "Limits were judged with all demand delivered: set DEMAND MODEL DDA to see so."
        )
    duration_s = pressure.cases[0].duration_s if pressure else 0
    return Variant(settings.network, aged, notes, loading, duration_s, growth)
