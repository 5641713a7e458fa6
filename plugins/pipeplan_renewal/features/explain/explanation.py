"""One pipe's story: what it is, what is planned for it, and why."""

from collections import defaultdict

from pipeplan import Column, Result, TableView, View
from pipeplan.wording import count, some
from pipeplan_renewal.answers.risk import as_counts
from pipeplan_renewal.answers.stored_plan import stale_warning
from pipeplan_renewal.display.customers import break_fact
from pipeplan_renewal.display.tables import ASSUMED, YEAR
from pipeplan_renewal.display.words import Facts
from pipeplan_renewal.features.explain.alternatives import PipeInPlan
from pipeplan_renewal.features.explain.reasons import (
    WAIT,
    Explanation,
    Option,
    PathWork,
    cost_of_waiting,
    reason_for,
    works_of,
)
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.parts import parts_of


class Explainer:
    def __init__(self, study: OpenStudy) -> None:
        self._study = study

    def explain(self, result: Result, item: str) -> Result:
        case = PipeInPlan(self._study, result, item)
        return _explanation(case, self._study.register.filled[case.pipe])


def _explanation(case: PipeInPlan, filled: str) -> Explanation:
    model, pipe, log = case.model, case.pipe, case.model.pipes.log
    main = pipe
    if parts := parts_of(model.pipes):  # the records do not say which part broke
        main, log = int(parts.main[pipe]), parts.mains.log
    history = tuple(sorted(log.year[log.pipe == main].tolist())) if log else ()
    (reason, why), (waiting_cost, waiting) = reason_for(case), cost_of_waiting(case)
    works, (options, table) = works_of(case), _options(case)
    lives = model.lifetimes.service_life
    years_left = None if lives is None else float(lives[pipe] - model.lifetimes.age[pipe])
    facts = (
        *_pipe_facts(case, filled, history, years_left),
        *_risk_facts(case),
        *break_fact(model, pipe),
        *_road_facts(case),
        *_plan_facts(case, works),
        (f"Why: {reason}", why),
        (f"Waiting {WAIT} years", waiting),
    )
    customers, segment = model.customers, None
    if customers and customers.isolation:
        segment = int(customers.isolation.segment[pipe]) + 1 or None
    if changed := stale_warning(model, case.result):
        facts = (("Not that run's figures", changed), *facts)
    return Explanation(
        title=f"Pipe {model.pipes.ids[pipe]} in run {case.result.run}",
        pipe=model.pipes.ids[pipe],
        action=works[0].action if case.chosen else None,
        year=works[0].year if case.chosen else None,
        reason=reason,
        break_years=history,
        repair_only_cost=case.costs([()])[0],
        waiting_cost=waiting_cost,
        options=options,
        works=works,
        years_left=years_left,
        pays_for_itself=case.pays_for_itself if case.chosen else None,
        segment=segment,
        customers_cut_off=as_counts(customers.cut_off[[pipe]])[0] if customers else None,
        warnings=(changed,) if changed else (),
        view=View(facts=facts, tables=(table,)),
    )


def _pipe_facts(
    case: PipeInPlan, filled: str, history: tuple[int, ...], years_left: float | None
) -> Facts:
    pipes, pipe = case.model.pipes, case.pipe
    said = f"{pipes.length_m[pipe]:,.0f} m of {pipes.diameter_mm[pipe]:.0f} mm "
    said += f"{pipes.material[pipe]}, laid in {pipes.installed[pipe]}"
    if group := case.model.projects.group[pipe]:
        said += f", in {group}"
    if filled:
        assumed = " and ".join(ASSUMED.get(each, each) for each in filled.split())
        said += f" (assumed: {assumed})"
    yield "Pipe", said
    if (parts := parts_of(pipes)) and parts.share[pipe] < 1:
        main = parts.main[pipe]
        yield (
            "Part",
            f"one of {parts.counts[main]} equal parts of {parts.mains.ids[main]}, which is dearer "
            "than a year's budget. The history is the whole main's; the rest is this part's",
        )
    if years_left is not None:
        years, life = count(round(abs(years_left)), "year"), years_left + pipes.age[pipe]
        left = f"{years} left of its" if years_left >= 0 else f"{years} past its"
        yield "Service life", f"in {case.years[0]}, {left} {life:.0f}"
    if pipes.log is None:
        yield "History", "the study has no break records"
    else:
        listed = f": {', '.join(map(str, history))}" if history else ""
        recorded = f"from {pipes.log.since} to {pipes.log.until}"
        yield "History", f"{count(len(history), 'break')} {recorded}{listed}"


def _risk_facts(case: PipeInPlan) -> Facts:
    model, pipe, length_m = case.model, case.pipe, case.model.pipes.length_m
    if model.choices.excluded[pipe]:
        return
    now, then = model.breaks.old[pipe, [0, model.years - 1]]
    said = f"{now:.3g} breaks a year now, {then:.3g} by {case.years[-1]} if left"
    if typical := model.breaks.old[:, 0].sum() / length_m[~model.choices.excluded].sum():
        said += f"; per km, {now / length_m[pipe] / typical:.1f} times the average"
    yield "Forecast", said
    a_break, a_year = case.money(model.per_break[pipe]), case.money(model.costs.risk.old[pipe, 0])
    yield "Risk", f"a break costs {a_break}, so {a_year} a year"


def _road_facts(case: PipeInPlan) -> Facts:
    roads, years = case.model.costs.roads, defaultdict(list)
    for t, year in enumerate(case.years):
        if roads and (saving := float(roads.saving(case.pipe, t))):
            years[saving].append(year)
    if years:
        said = (f"{100 * share:g} % cheaper in {some(when)}" for share, when in years.items())
        yield "Roadworks", f"works are {'; '.join(said)}"


def _plan_facts(case: PipeInPlan, works: tuple[PathWork, ...]) -> Facts:
    def listed(these: list[PathWork]) -> str:
        return "; then ".join(
            f"{work.action}{f' at {work.new_diameter_mm:g} mm' if work.new_diameter_mm else ''} "
            f"in {work.year}, for {case.money(work.capital_cost)}"
            for work in these
        )

    within = listed([work for work in works if not work.after_horizon])
    lifetime = f"lifetime cost {case.money(case.costs([case.chosen])[0])}"
    yield "Plan", f"{within}; {lifetime}" if within else f"{case.name(())}, {lifetime}"
    if not case.terms.whole_life or case.model.choices.excluded[case.pipe]:
        return
    afterwards = listed([work for work in works if work.after_horizon]) or "no works"
    note = "the cheapest for this pipe; no limit applies then"
    yield "Plan after the horizon", f"{afterwards} ({note})"
    if case.chosen:
        pays, left = ("yes", "less") if case.pays_for_itself else ("no", "more")
        yield "Pays for itself", f"{pays}: in all it costs {left} than {case.name(())}"


def _options(case: PipeInPlan) -> tuple[tuple[Option, ...], TableView]:
    model, pipe, years = case.model, case.pipe, len(case.years)
    labels = [each.label(pipe) for each in model.interventions]
    suited = [number for number, each in enumerate(model.interventions) if each.suits[pipe]]
    keys = {number: labels[number].replace(" ", "_") for number in suited}
    keys |= {number: f"{key}_cost" for number, key in keys.items() if key in Option.model_fields}
    costs, planned = case.costs(case.by_first_work), case.breaks([case.chosen])[0]
    cost = [each if allowed else None for each, allowed in zip(costs, case.allowed, strict=True)]
    chosen = {case.year_of(option): labels[(option - 1) // years] for option in case.chosen}
    options = tuple(
        Option(
            year=year,
            breaks_if_left=model.breaks.old[pipe, t],
            breaks=planned[t],
            chosen=chosen.get(t, ""),
            **{key: cost[1 + number * years + t] for number, key in keys.items()},
        )
        for t, year in enumerate(case.years)
    )
    columns = (
        YEAR,
        Column.number("breaks_if_left", "Breaks if left", 3),
        Column.number("breaks", "Breaks as planned", 3),
        *(Column.number(key, labels[number].capitalize()) for number, key in keys.items()),
        Column(key="chosen", heading="Chosen"),
    )
    left = f"{case.name(())}: {case.money(costs[0])}"
    title = f"Lifetime cost by year of {case.terms.first_work} ({left})"
    return options, TableView(field="options", title=title, columns=columns)
