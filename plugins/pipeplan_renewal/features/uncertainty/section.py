"""How far the plan's figures may be off, and where those ranges come from."""

from pipeplan import Grid, Result, Section
from pipeplan.wording import count
from pipeplan_renewal.answers.result import Range, UncertainInput
from pipeplan_renewal.display.words import Facts, between
from pipeplan_renewal.features.uncertainty.draws import AGEING
from pipeplan_renewal.features.uncertainty.summary import INPUT_NAMES, sure_works
from pipeplan_renewal.report.measures import percent
from pipeplan_renewal.report.reported_plan import ReportedPlan

_SOURCES = {
    "records": "The break records: how well they fix the rates, and how whole years have strayed",
    "study": "The study's own range",
    "default": "A default of pipeplan's, not measured here",
}


def how_sure(plan: ReportedPlan) -> Section:
    likely, unit = plan.likely, plan.currency
    said = (
        f"The plan's works were held fixed and priced in {likely.draws:,} futures, each with the "
        "inputs below drawn from their ranges. A range here holds 8 of those futures in 10. It "
        "does not allow for errors in the register, nor for other service lives or discount rates."
    )
    rows = (
        (
            each.input.capitalize(),
            _range(each),
            _SOURCES[each.source],
            f"{each.cost_share_percent:.0f}",
        )
        for each in likely.inputs
    )
    headings = ("What is uncertain", "Its range", "Where that comes from", "Share of the doubt, %")
    tiles = (
        ("Cost", f"{between(likely.cost)} {unit}", f"planned as {plan.money(plan.cost)}"),
        _against_repairs(plan),
        (
            f"Breaks, {plan.first} to {plan.last}",
            between(likely.breaks_in_all),
            f"planned as {plan.breaks.total:,.0f}",
        ),
    )
    untried = (
        "For the chance of missing each limit, and the works that are chosen whatever happens, "
        "run the command pipeplan uncertainty, or press u on the result, and export again."
    )
    return Section(
        title="How sure we are",
        paragraphs=(said,),
        tiles=tiles,
        facts=(*_track_record(plan), *(_tried(plan, plan.uncertainty) if plan.uncertainty else ())),
        grids=(Grid(headings=headings, rows=tuple(rows), labels=3),),
        notes=() if plan.uncertainty else (untried,),
    )


def _against_repairs(plan: ReportedPlan) -> tuple[str, str, str]:
    saving, unit = plan.likely.saving, plan.currency
    if saving.high < 0:
        extra = between(Range(low=-saving.high, high=-saving.low))
        return "Extra cost over repairs only", f"{extra} {unit}", "the price of the plan's aims"
    note = "below zero, the plan costs more" if saving.low < 0 else ""
    return "Saving against repairs only", f"{between(saving)} {unit}", note


def _range(each: UncertainInput) -> str:
    if each.input == INPUT_NAMES[AGEING]:
        return f"at least {percent(each.low)} to {percent(each.high)} more breaks a year"
    return " to ".join(f"{(end - 1) * 100:+z.0f} %" for end in (each.low, each.high))


def _track_record(plan: ReportedPlan) -> Facts:
    if (record := plan.result.track_record) and record.trials:
        said = record.summary
        yield "The forecast, tried on past years", f"{said[0].upper()}{said[1:]}."


def _tried(plan: ReportedPlan, answer: Result) -> Facts:
    cost = answer.percentiles[0]
    said = (
        f"In {answer.draws:,} futures, 8 in 10 cost from {plan.money(cost.p10)} to "
        f"{plan.money(cost.p90)}."
    )
    if own := [key for key in answer.overrides if key.startswith("uncertainty.")]:
        said += f" It had settings of its own: {', '.join(own)}."
    yield f"A fuller trial (run {answer.run})", said
    for each in answer.chances:
        said = (
            f"With the works held fixed, it is missed in some year in {each.missed_percent:.0f} %"
        )
        why = f", mostly through the {each.mostly_by}" if each.mostly_by else ""
        yield f"The {each.limit}", f"{said} of futures{why}."
    if answer.replans:
        sure = sure_works(answer.chosen_works)
        near = getattr(answer, "chosen_within_years", None)
        which = f"of the first ten years' {len(answer.chosen_works):,} " if near else ""
        when = f", within {near} years of their date" if near else ""
        said = f"Planned afresh in {count(answer.replans, 'future')}, {sure:,} {which}pipes"
        yield "Safe to commit to", f"{said} were chosen at least 9 times in 10{when}."
