"""The funding options side by side: their names, a row for each, one chart, and the notes."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from pipeplan import Chart, Column, Record, Result, TableView, View
from pipeplan.wording import some
from pipeplan_renewal.display.charts import Line
from pipeplan_renewal.figures.plan import PlanFigures

CUT = 0.2
OPTIONS = PAYS, TODAY, LESS, HOLD_BREAKS, HOLD_BACKLOG = (
    "Only what pays",
    "Today's budget",
    f"{100 * CUT:g} % less",
    "Hold breaks",
    "Hold the backlog",
)
_NOTICEABLE = 0.02  # a difference between two options, as a share


class FundingOption(Record):
    """A row of the table. Money is at start-year prices, but for `cost`."""

    option: str
    aim: str
    run: int | None = None
    status: str
    budget: float | None  # the mean of the years' limits
    spend: float  # mean capital a year
    renewal_rate: float  # mean % of the length a year
    breaks: float  # in the last year, as are the next three
    breaks_per_100km: float | None
    backlog_km: float | None
    customer_minutes: float | None
    cost: float | None  # at present value
    cost_per_customer: float | None  # the spend's
    breaks_by_year: tuple[float, ...]
    backlog_by_year: tuple[float, ...] | None
    spend_by_year: tuple[float, ...]
    note: str | None  # what it misses, or why it is not as its name suggests


class OptionRun(Record):
    """What an option's run keeps for the table, in its field `funding`."""

    row: FundingOption
    title: str  # the study's
    years: tuple[int, ...]
    whole_life: bool
    backlog_today: float | None = None  # km, before the first year's works
    options: tuple[str, ...]  # all of its set
    notes: tuple[str, ...]  # on the set: what the study lacks


class FundingResult(Result):
    options: tuple[FundingOption, ...]
    years: tuple[int, ...]  # of the rows' lists
    notes: tuple[str, ...]  # the rows' own, then those on the whole table


def option_row(option: str, aim: str, note: str, plan: PlanFigures) -> FundingOption:
    km, customers = plan.network.km, plan.network.customers
    budgets = [year.budget for year in plan.result.years]
    return FundingOption(
        option=option,
        aim=aim,
        status=plan.result.status,
        budget=None if None in budgets else fmean(each or 0 for each in budgets),
        breaks_per_100km=100 * plan.breaks.end / km if km else None,
        cost_per_customer=plan.spend.mean / customers if customers else None,
        breaks_by_year=tuple(plan.breaks.values),
        backlog_by_year=tuple(plan.backlog_km.values) if plan.backlog_km else None,
        spend_by_year=tuple(plan.spend.values),
        note=note or None,
        **plan.in_brief(),
    )


def funding_table(results: Sequence[Result]) -> FundingResult:
    runs = [
        OptionRun.model_validate(each.model_dump(include={"funding"})["funding"])
        for each in results
    ]
    rows = [run.row.model_copy(update={"run": r.run}) for run, r in zip(runs, results, strict=True)]
    rows.sort(key=lambda row: OPTIONS.index(row.option))
    about, currency = runs[0], results[0].currency
    rows = [_with_reasons(row, rows) for row in rows]
    notes = list(about.notes)
    if missing := [name for name in about.options if name not in [row.option for row in rows]]:
        notes.insert(0, f"Not planned yet: {some(missing)}. Run funding again to finish.")
    facts = [(row.option, f"{row.aim} {row.note or ''}".strip()) for row in rows]
    facts.append(("The figures", _key(rows[0], about, currency)))
    lines: list[Line] = [(row.option, about.years, row.breaks_by_year, "line") for row in rows]
    view = View(
        headline=_headline(rows[0], about),
        charts=(Chart.of("Breaks a year, by funding option", "Year", "Breaks", *lines),),
        tables=(TableView(field="options", title="Funding options", columns=_columns(rows[0])),),
        facts=(*facts, *(("Note", note) for note in notes)),
    )
    return FundingResult(
        title=f"Funding options: {about.title}",
        currency=currency,
        options=tuple(rows),
        years=about.years,
        notes=(*(f"{row.option}: {row.note}" for row in rows if row.note), *notes),
        warnings=tuple(
            said for said in results[0].warnings if all(said in r.warnings for r in results)
        ),
        view=view,
    )


def _with_reasons(row: FundingOption, rows: Sequence[FundingOption]) -> FundingOption:
    note = " ".join(filter(None, [row.note, *_dearer_yet_worse(row, rows)]))
    return row.model_copy(update={"note": note or None})


def _headline(row: FundingOption, about: OptionRun) -> str:
    km = about.backlog_today
    backlog = "" if km is None else f" and a backlog of {km:,.1f} km"
    return (
        f"What each option buys by {about.years[-1]}, from {row.breaks_by_year[0]:,.1f} breaks a "
        f"year{backlog} in {about.years[0]}."
    )


def _columns(row: FundingOption) -> tuple[Column, ...]:
    columns = (
        Column.text("option", "Option"),
        Column(key="spend", heading="Spend a year", style="money"),
        Column.number("renewal_rate", "Renewed %", 2),
        Column.number("breaks", "Breaks", 1),
        Column.number("backlog_km", "Backlog km", 1),
        Column.number("customer_minutes", "Minutes off", 1),
        Column(key="cost", heading="Total cost", style="money"),
        Column.number("cost_per_customer", "Per customer"),
        Column(key="run", heading="Run", style="whole"),
    )
    return tuple(each for each in columns if getattr(row, each.key) is not None)


def _key(row: FundingOption, about: OptionRun, currency: str | None) -> str:
    first, last = about.years[0], about.years[-1]
    said = (
        f"Spend, in {currency} at {first} prices, and the share of the length renewed are yearly "
        f"means. The network's state is that of {last}. Total cost is works and breaks, less any "
        "benefits, at present value, "
    )
    said += (
        "over the pipes' whole life." if about.whole_life else f"to {last}, less the value left."
    )
    if row.customer_minutes is not None:
        said += " Minutes off are the mean customer's without water in a year."
    if row.cost_per_customer is not None:
        said += " Per customer is the yearly spend, shared equally."
    return said


def _dearer_yet_worse(row: FundingOption, rows: Sequence[FundingOption]) -> Iterator[str]:
    """Why more money ends with more breaks or more backlog than a cheaper option."""
    if row.status == "infeasible":
        return
    cheaper = [each for each in rows if each.spend < row.spend and each.status != "infeasible"]
    for key, what in (("breaks", "more breaks"), ("backlog_km", "more backlog")):
        if (own := getattr(row, key)) is None:
            continue
        better = [
            each.option for each in cheaper if getattr(each, key) < (1 - _NOTICEABLE) * own - 0.05
        ]
        if better:
            names = " and ".join(f"“{name}”" for name in better)
            yield f"It spends more than {names}, yet ends with {what}: {_why(row.option, key)}."


def _why(option: str, key: str) -> str:
    if option == PAYS:
        return "it seeks only the least cost"
    if option == HOLD_BREAKS and key != "breaks":
        return "its money goes to the mains that break most, which are not always the oldest"
    if option == HOLD_BACKLOG and key == "breaks":
        return "its money goes to the oldest mains, which are not always those that break most"
    if option in (HOLD_BREAKS, HOLD_BACKLOG):
        return "it only holds today's level, in every year"
    return "its money goes first to the study's targets, then to what costs least in the long run"
