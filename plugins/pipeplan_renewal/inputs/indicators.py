"""The indicators that a study reports: all the installed ones that it can, and its own."""

from typing import Any

import numpy as np

import pipeplan
from pipeplan import Assets, Condition, Context, Fault, Floats, InputError, Work
from pipeplan.wording import suggest
from pipeplan_renewal.model.costs import Costs
from pipeplan_renewal.model.indicators import Indicator
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.lifetimes import Lifetimes
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.settings.renewal import RenewalSettings

_FIRST = (
    "spend",
    "breaks",
    "renewed_km",
    "renewal_rate",
    "backlog_km",
    "backlog",
    "ivi",
    "mean_age",
)


def indicators_of(
    study: RenewalSettings, assets: Assets, costs: Costs, lifetimes: Lifetimes, context: Context
) -> dict[str, Indicator]:
    targeted = study.targets.by_indicator()
    known = _needing_no_settings(context) | study.indicators
    for name in targeted.keys() - known.keys():
        remedy = suggest(name, [*known, "max_breaks_per_year"])
        context.faults.append(Fault("there is no such indicator", remedy, key=f"targets.{name}"))
    indicators = {}
    for name, indicator in known.items():
        key = f"indicators.{name}" if name in study.indicators else f"targets.{name}"
        try:
            if name == "year" or (name in _FIRST and indicator.name != name):
                raise InputError(Fault("this name is taken", "Choose another.", key=key))
            if lacking := indicator.lacks(assets):
                if name in targeted or name in study.indicators:
                    raise InputError(
                        Fault(f"it needs {lacking}", "Add that, or remove this.", key=key)
                    )
                continue
            _check_names(indicator, lifetimes.interventions, key)
            heading = indicator.heading(name, study.money.currency)
            indicators[name] = _set_up(name, indicator, heading, assets, costs, lifetimes, context)
        except InputError as error:
            if name in targeted or name in study.indicators:
                context.faults += error.faults
            else:
                context.warn(f"The indicator '{name}' is left out: {error}")
    return indicators


def _needing_no_settings(context: Context) -> dict[str, pipeplan.Indicator]:
    installed, made = context.registry.of_kind(pipeplan.Indicator.kind), {}
    for name in dict.fromkeys([*_FIRST, *installed]):
        try:
            made[name] = installed[name]()
        except ValueError:
            continue  # the study must set it up
    return made


def _check_names(
    indicator: pipeplan.Indicator, interventions: list[Intervention], key: str
) -> None:
    names = [each.name for each in interventions]
    for name in indicator.interventions():
        if name not in names:
            raise InputError(
                Fault(f"there is no intervention '{name}'", suggest(name, names), key=key)
            )


def _set_up(
    name: str,
    indicator: pipeplan.Indicator,
    heading: str,
    assets: Assets,
    costs: Costs,
    lifetimes: Lifetimes,
    context: Context,
) -> Indicator:
    pipes = len(assets.pipes)

    def refusal(said: str) -> InputError:
        cause = f"{context.registry.describe(indicator)} {said}"
        return InputError(Fault(cause, "Check its settings, or tell its author."))

    def vetted(method: str, values: Any, shape: tuple[int, ...]) -> Floats:
        array = np.asarray(values, float)
        if array.shape != shape or not np.isfinite(array.sum()):
            gave = f"the shape {array.shape}" if array.shape != shape else "NaN or infinity"
            raise refusal(
                f"did not give finite numbers of the shape {shape}: `{method}` gave {gave}"
            )
        return array

    def by_pipe(method: str, values: Any) -> Floats | None:
        return None if values is None else vetted(method, values, (pipes,))

    def of_year(condition: Condition) -> Floats:
        return vetted("of_year", indicator.of_year(assets, condition), condition.age.shape)

    def of_works(capital: Floats) -> Floats | None:
        works = [
            by_pipe(
                "of_work",
                indicator.of_work(
                    assets, Work(each.name, each.renews, price, each.after.diameter_mm)
                ),
            )
            for each, price in zip(lifetimes.interventions, capital.T, strict=True)
        ]
        if all(each is None for each in works):
            return None
        return np.column_stack([np.zeros(pipes) if each is None else each for each in works])

    parts = ("of_work", "of_break", "of_year")
    if all(getattr(type(indicator), each) is getattr(pipeplan.Indicator, each) for each in parts):
        raise refusal("counts nothing: it defines none of `of_work`, `of_break` and `of_year`")
    per_work, saved = of_works(costs.capital), None
    if costs.roads and per_work is not None:
        # Any indicator may count a work's price. Halving that shows how much of it does.
        at_half = of_works(costs.capital / 2)
        if at_half is not None and (at_half != per_work).any():
            saved = costs.roads, 2 * (per_work - at_half)
    today = lifetimes.under(Paths.repair_only(pipes, 1))
    has_levels = indicator.of_year(assets, today) is not None and of_year(today) is not None
    return Indicator(
        name=name,
        heading=heading,
        is_added=name not in (*_FIRST, "customer_minutes"),
        decimals=indicator.decimals,
        per_work=per_work,
        saved=saved,
        per_break=by_pipe("of_break", indicator.of_break(assets)),
        of_year=of_year if has_levels else None,
        counts_set_up=indicator.counts_set_up,
        divisor=by_pipe("divisor", indicator.divisor(assets)),
    )
