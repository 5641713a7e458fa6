"""The funding options' names, and each one's figures."""

from statistics import fmean

from pipeplan import Record, Result
from pipeplan_renewal.figures.plan import PlanFigures

CUT = 0.2
OPTIONS = PAYS, TODAY, LESS, HOLD_BREAKS, HOLD_BACKLOG = (
    "Only what pays",
    "Today's budget",
    f"{100 * CUT:g} % less",
    "Hold breaks",
    "Hold the backlog",
)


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
