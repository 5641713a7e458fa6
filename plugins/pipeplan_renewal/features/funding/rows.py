"""The funding options' names, and each one's figures."""

from statistics import fmean

from pipeplan import Record, Result
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.model.renewal_model import RenewalModel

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


def customers_in(model: RenewalModel) -> float:
    return float(model.customers.served[~model.choices.excluded].sum()) if model.customers else 0


def option_row(
    option: str, aim: str, note: str, result: RenewalResult, model: RenewalModel
) -> FundingOption:
    def by_year(name: str) -> tuple[float, ...]:
        return tuple(year.indicators[name] for year in result.years)

    last, budgets = result.years[-1].indicators, [year.budget for year in result.years]
    km = model.pipes.length_m[~model.choices.excluded].sum() / 1000
    spend, customers = fmean(by_year("spend")), customers_in(model)
    return FundingOption(
        option=option,
        aim=aim,
        status=result.status,
        budget=None if None in budgets else fmean(each or 0 for each in budgets),
        spend=spend,
        renewal_rate=fmean(by_year("renewal_rate")),
        breaks=last["breaks"],
        breaks_per_100km=100 * last["breaks"] / km if km else None,
        backlog_km=last.get("backlog_km"),
        customer_minutes=last.get("customer_minutes"),
        cost=result.cost,
        cost_per_customer=spend / customers if customers else None,
        breaks_by_year=by_year("breaks"),
        backlog_by_year=by_year("backlog_km") if "backlog_km" in last else None,
        spend_by_year=by_year("spend"),
        note=note or None,
    )
