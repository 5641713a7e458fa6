"""The budget and the targets, by zone and year."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pipeplan import Context, Fault, Floats, InputError
from pipeplan.wording import briefly
from pipeplan_renewal.inputs.places import note_placeholders, places_in
from pipeplan_renewal.model.indicators import Zones
from pipeplan_renewal.model.limits import BREAK_TARGET, BUDGET, Limit, Term
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.spending import Spending
from pipeplan_renewal.settings.horizon import Money
from pipeplan_renewal.settings.renewal import RenewalSettings
from pipeplan_renewal.settings.targets import TargetSettings

MOST_ROWS = 3000  # zones × years, over all the targets


def check_years(study: RenewalSettings, context: Context) -> None:
    budget, horizon = study.money.budget, study.horizon
    if isinstance(budget, dict) and min(budget) > horizon.start:
        cause = f"there is no budget for the years before {min(budget)}"
        context.faults.append(Fault(cause, f"Add one for {horizon.start}.", key=BUDGET))
    _note_idle_rules(study.money, context)
    if horizon.keep_lives and study.service_life is None:
        remedy = "Add [service_life], or remove this."
        context.faults.append(Fault("it needs service lives", remedy, key="horizon.keep_lives"))
    named = study.targets.by_indicator().values()
    for limit in [
        study.targets.max_breaks_per_year,
        *(t.max for t in named),
        *(t.min for t in named),
    ]:
        if isinstance(limit, dict) and max(limit) > horizon.end:
            context.warn(f"The target for {max(limit)} is after the plan ends, and has no effect.")


def _note_idle_rules(money: Money, context: Context) -> None:
    """No fault, since a sweep or a what-if may lift the budget alone."""
    for key in ("spend_at_least", "carry_over"):
        if getattr(money, key) and money.budget is None:
            context.warn(f"money.{key} has no effect, since there is no budget.")
    if money.spent_last_year is not None and money.most_change is None:
        context.warn("money.spent_last_year has no effect without money.most_change.")


def spending_of(study: RenewalSettings) -> Spending:
    money = study.money
    budget = by_year(money.budget, np.zeros(1), study.horizon.years)[0]
    return Spending(
        budget=np.where(np.isnan(budget), np.inf, budget),
        carries_over=money.carry_over and money.budget is not None,
        least_share=money.spend_at_least or 0,
        most_change=money.most_change,
        spent_last_year=money.spent_last_year,
    )


def with_limits_of(study: RenewalSettings, model: RenewalModel, context: Context) -> RenewalModel:
    model = replace(model, spending=spending_of(study), targets=())
    return model.with_targets(*_targets_of(study, model, context))


def _targets_of(study: RenewalSettings, model: RenewalModel, context: Context) -> list[Limit]:
    targets = []
    if study.targets.max_breaks_per_year is not None:
        most = by_year(study.targets.max_breaks_per_year, np.zeros(1), model.calendar)
        breaks = Term(model.indicators["breaks"])
        targets.append(Limit(BREAK_TARGET, (breaks,), model.whole_network, 1, most))
    for name, settings in study.targets.by_indicator().items():
        with context.collecting():
            targets += _named_targets(name, settings, study, model, context)
    if sum(int(each.holds.sum()) for each in (*model.limits, *targets)) > MOST_ROWS:
        cause = f"their zones and years make over {MOST_ROWS:,} limits"
        context.faults.append(Fault(cause, "Use fewer zones, or fewer years.", key="targets"))
    if share := study.targets.eased_by:
        untouched = model.outlook(model.repair_only())
        return [each.eased(share, untouched) for each in targets]
    return targets


def _named_targets(
    name: str,
    settings: TargetSettings,
    study: RenewalSettings,
    model: RenewalModel,
    context: Context,
) -> Iterator[Limit]:
    key, indicator = f"targets.{name}", model.indicators[name]
    zones = (
        model.whole_network
        if settings.by is None
        else _zones(settings.by, key, study, model, context)
    )
    untouched = indicator.by_zone(model.outlook(model.repair_only()), zones)
    today = untouched[:, 0]
    most, least = (by_year(each, today, model.calendar) for each in (settings.max, settings.min))
    if (least > most).any():
        raise InputError(Fault("`min` is above `max`", "Correct one of them.", key=key))
    # A limit of 0 is missed by a share of what the indicator can come to.
    unit = float(max(np.abs(today).mean(), np.abs(untouched).mean() / 10)) / 10
    if indicator.per_work is not None:
        unit = unit or float(np.abs(indicator.per_work).mean() / indicator.divisors(zones).mean())
    for side, sign, asked in (("max", 1, most), ("min", -1, least)):
        if getattr(settings, side) is not None:
            target = Limit(f"{key}.{side}", (Term(indicator),), zones, sign, asked, unit or 1.0)
            yield replace(target, allows_for_dear_mains=settings.allow_for_dear_mains)


def by_year(
    setting: float | str | Mapping[int, float | str] | None, today: Floats, calendar: range
) -> Floats:
    """Zones × years; NaN where it sets no limit."""
    values = np.full((len(today), len(calendar)), np.nan)
    steps = setting if isinstance(setting, Mapping) else {} if setting is None else {0: setting}
    for since, value in sorted(steps.items()):
        values[:, max(since - calendar.start, 0) :] = today[:, None] if value == "today" else value
    return values


def _zones(
    header: str, key: str, study: RenewalSettings, model: RenewalModel, context: Context
) -> Zones:
    table, ours = model.pipes.table, ~model.choices.excluded
    table.refuse_long(table.use(header, f"{key}.by"))
    places = places_in(header, model.pipes, study, context)
    note_placeholders(header, places, model.pipes, "taken to be in no zone", context)
    zone = np.array(places, str)
    blank = ours & (zone == "")
    context.note(
        table.file, "pipe", f"with no {header}", model.pipes.ids[blank], "in no zone's target"
    )
    names = np.unique(zone[ours & ~blank])
    if not 0 < len(names) <= MOST_ROWS:
        cause = f"{header} has {len(names):,} different values, and may have 1 to {MOST_ROWS:,}"
        raise InputError(Fault(cause, "Name a column of wards or districts.", key=f"{key}.by"))
    return Zones(np.where(ours & ~blank, np.searchsorted(names, zone), -1), names.tolist(), header)


def note_first_year_breaks(model: RenewalModel, context: Context) -> None:
    """Warn of a limit on breaks that is missed before any work can tell."""
    on_breaks = [
        target
        for target in model.targets
        if target.sign > 0 and target.holds[:, 0].any() and target.measured.counts_only_breaks
    ]
    if not on_breaks:
        return
    untouched, first = model.outlook(model.repair_only()), model.calendar.start
    for target in on_breaks:
        excess = target.excess(untouched)[:, 0]
        if excess.any():
            zone = int(excess.argmax())
            limit = target.limit[zone, 0]
            place = f" in {target.zones.names[zone]}" if len(excess) > 1 else ""
            expected, most = (
                f"{each:,.4g}" if each < 1000 else f"{each:,.0f}"
                for each in (limit + excess[zone], limit)
            )
            context.warn(
                f"{target.key}: no plan can meet this in {first}, when {expected} are expected"
                f"{place} against {most}, because works cut breaks only from the next year. "
                f"Let it start in a later year, as {{ {first + 5} = {limit:.6g} }}."
            )


def _note_lives_not_kept(model: RenewalModel, context: Context) -> None:
    if model.by_path.keeping_lives:
        due = model.lifetimes.spans()[:, 0]
        free = ~model.by_path.keeping_lives[0][:, 0] & (due >= model.years)
        problem, ids = "whose life no intervention can keep", model.pipes.ids
        action = "free of horizon.keep_lives"
        context.note(
            model.pipes.table.file, "pipe", problem, ids[free & ~model.choices.excluded], action
        )


def note_dear_pipes(model: RenewalModel, are_split: bool, context: Context) -> None:
    _note_lives_not_kept(model, context)
    pipes, budget = model.pipes, model.budget
    allowed = model.choices.first[:, 1:].reshape(len(pipes), -1, model.years)
    affordable = np.asarray((allowed & model.affordable()).any(axis=2))  # pipes × interventions
    for number, each in enumerate(model.interventions):
        if not each.steps_up:
            dear = pipes.ids[allowed[:, number].any(axis=1) & ~affordable[:, number]]
            problem = f"dearer to {each.name} than a year's budget"
            action = "no plan within the budget can do that; "
            action += "set projects.split_dear_mains, or " if each.renews and not are_split else ""
            action += "raise a year's budget"
            context.note(pipes.table.file, "pipe", problem, dear, action)
    if not affordable.any() and allowed.any() and budget.max() > 0:
        context.warn(
            f"A budget of {budget.max():,.10g} a year pays for no works at all. Give it "
            f"in {model.currency}, not thousands or millions."
        )
    for target in model.targets:
        if np.any(target.allowance):
            mains = np.flatnonzero(model.dear_mains())
            price = model.costs.capital[mains][:, model.choices.succession.renews].min(axis=1)
            ids = pipes.ids[mains]
            if parts := parts_of(pipes):
                ids, price = parts.mains.ids[parts.main[mains]], price / parts.share[mains]
            named = dict.fromkeys(f"{ids[i]} at {briefly(price[i])}" for i in np.argsort(-price))
            action = f"{target.key} is eased for them, by up to {np.max(target.allowance):,.3g}"
            context.note(
                pipes.table.file, "main", "too dear to renew in any one year", named, action
            )
