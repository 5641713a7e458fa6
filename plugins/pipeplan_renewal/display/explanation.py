"""One pipe's story: what it is, what is planned for it, and why."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Column, TableView, View
from pipeplan.wording import count
from pipeplan_renewal.answers.explanation import WAIT, Case, Explanation, Option


def _facts(case: Case, filled: str, history: tuple[int, ...]) -> Iterator[tuple[str, str]]:
    pipes, pipe = case.model.pipes, case.pipe
    group = case.model.projects.group[pipe]
    assumed = filled.replace(" ", " and ").replace("installed", "year").removesuffix("_mm")
    yield (
        "Pipe",
        (
            f"{pipes.length_m[pipe]:,.0f} m of {pipes.diameter_mm[pipe]:.0f} mm "
            f"{pipes.material[pipe]}, "
            f"laid in {pipes.installed[pipe]}{f', in {group}' * bool(group)}"
            f"{f' (assumed: {assumed})' * bool(filled)}"
        ),
    )
    if pipes.log is None:
        yield "History", "the study has no break records"
    else:
        listed = f": {', '.join(map(str, history))}" * bool(history)
        yield (
            "History",
            f"{count(len(history), 'break')} from {pipes.log.since} to {pipes.log.until}{listed}",
        )
    if not case.model.choices.excluded[pipe]:
        now, then = case.model.breaks.old[pipe, [0, -1]]
        typical = (
            case.model.breaks.old[:, 0].sum() / pipes.length_m[~case.model.choices.excluded].sum()
        )
        times = (
            f"; per km, {now / pipes.length_m[pipe] / typical:.1f} times the average"
            if typical
            else ""
        )
        yield (
            "Forecast",
            f"{now:.3g} breaks a year now, {then:.3g} by {case.years[-1]} if left{times}",
        )
        yield (
            "Risk",
            f"a break costs {case.money(case.model.per_break[pipe])}, so "
            f"{case.money(case.model.costs.risk.old[pipe, 0])} a year",
        )
    works = f"for {case.money(case.capital[case.chosen])}; " * bool(case.chosen)
    yield (
        "Plan",
        f"{case.name(case.chosen)}, {works}lifetime cost {case.money(case.cost[case.chosen])}",
    )


def explanation_of(case: Case, filled: str) -> Explanation:
    pipe = case.pipe
    log = case.model.pipes.log
    years = len(case.years)
    history = tuple(sorted(log.year[log.pipe == pipe].tolist())) if log else ()
    (reason, why), (waiting_cost, waiting) = case.reason(), case.waiting()
    labels = {
        m: case.label(m) for m, each in enumerate(case.model.interventions) if each.suits[pipe]
    }
    keys = {intervention: label.replace(" ", "_") for intervention, label in labels.items()}
    cost = [each if open_ else None for each, open_ in zip(case.cost, case.allowed, strict=True)]
    planned = case.model.breaks.under(case.paths)[pipe]
    intervention, year = divmod(case.chosen - 1, years)
    options = tuple(
        Option(
            year=calendar,
            breaks_if_left=case.model.breaks.old[pipe, t],
            breaks=planned[t],
            chosen=labels[intervention] if case.chosen and t == year else "",
            **{key: cost[1 + m * years + t] for m, key in keys.items()},
        )
        for t, calendar in enumerate(case.years)
    )
    columns = (
        Column(key="year", heading="Year", style="whole"),
        Column.number("breaks_if_left", "Breaks if left", 3),
        Column.number("breaks", "As planned", 3),
        *(Column.number(keys[m], label.capitalize()) for m, label in labels.items()),
        Column(key="chosen", heading="Chosen"),
    )
    title = f"Lifetime cost by year of works (repair only: {case.money(case.cost[0])})"
    facts = (
        *_facts(case, filled, history),
        (f"Why: {reason}", why),
        (f"Waiting {WAIT} years", waiting),
    )
    same = np.isclose(case.model.cost(case.paths), case.result.cost or 0, rtol=1e-6)
    return Explanation(
        title=f"Pipe {case.model.pipes.ids[pipe]} in run {case.result.run}",
        pipe=case.model.pipes.ids[pipe],
        action=case.model.interventions[intervention].name if case.chosen else None,
        year=case.years[year] if case.chosen else None,
        reason=reason,
        break_years=history,
        repair_only_cost=case.cost[0],
        waiting_cost=waiting_cost,
        options=options,
        warnings=()
        if same
        else ("A model has changed since this run, so these figures differ from its.",),
        view=View(facts=facts, tables=(TableView(field="options", title=title, columns=columns),)),
    )
