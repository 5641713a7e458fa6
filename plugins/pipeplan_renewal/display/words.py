"""Phrases that the summary, the features and the report share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pipeplan.wording import briefly
from pipeplan_renewal.answers.result import Caution, Range
from pipeplan_renewal.figures.money import NetCost, Saving
from pipeplan_renewal.figures.plan import PlanFigures, Yearly
from pipeplan_renewal.model.renewal_model import RenewalModel

Facts = Iterator[tuple[str, str]]  # each a label and its text
Tiles = Iterator[tuple[str, str, str]]  # each a label, its value and a note


@dataclass(frozen=True)
class Terms:
    """The words that differ between a study of the pipes' whole life and one of its horizon."""

    whole_life: bool
    cost: str
    cost_in_full: str
    total_cost: str
    period: str
    span: str
    repair_only: str  # for one pipe, as are the next two
    by_then: str
    first_work: str


def terms_of(model: RenewalModel) -> Terms:
    last, whole_life = model.calendar[-1], model.rules.several_works
    return Terms(
        whole_life=whole_life,
        cost="Whole-life cost" if whole_life else "Cost",
        cost_in_full="Whole-life cost" if whole_life else "Cost within the horizon",
        total_cost="Whole-life cost" if whole_life else "Total cost",
        period="whole life" if whole_life else "horizon",
        span=f"over {model.costs.years} years" if whole_life else f"up to {last}",
        repair_only=f"repair only until {last}" if whole_life else "repair only",
        by_then=f" by {last}" if whole_life else "",
        first_work="its first work" if whole_life else "works",
    )


def listed(items: list[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if items[1:] else "".join(items)


def between(money: Range) -> str:
    """`40 to 70 million`. Two figures, as the ends of a range are known no better."""
    low, high = (briefly(float(f"{each:.2g}")) for each in (money.low, money.high))
    if low == high:
        low, high = briefly(money.low), briefly(money.high)
    if low == high:
        return high
    size = next((word for word in (" million", " billion") if high.endswith(word)), "")
    return f"{low.removesuffix(size)} to {high}"


def saves(saving: Saving, unit: str | None, verb: str = "saves", *, share: bool = False) -> str:
    """With `share`, also in percent, unless benefits make either cost a gain."""
    if not saving.is_noticeable:
        return "costs the same"
    amount = f"{briefly(abs(saving.amount))} {unit or ''}".strip()
    said = f"{verb} {amount}" if saving.amount > 0 else f"costs {amount} more"
    has_share = share and min(saving.cost, saving.other_cost) > 0
    return f"{said} ({saving.percent:.1f} %)" if has_share else said


def to_approve(plan: PlanFigures) -> str:
    """The first years' money, to follow a verb. A mean would hide the peak, so there is none."""
    early, unit = plan.early_spend, plan.currency
    first, last, peaks = early.years[0], early.years[-1], early.peak_years
    peak, total = f"{briefly(early.peak)} {unit}", briefly(early.total)
    if not early.total:
        return f"nothing to {last}"
    if first == last:
        return f"{peak} in {first}"
    if len(peaks) == len(early.years):
        return f"up to {peak} a year from {first} to {last}, {total} in all"
    when = f"{peak} in {peaks[0]}"
    if len(peaks) > 2 and peaks[-1] - peaks[0] < len(peaks):
        when = f"up to {peak} a year from {peaks[0]} to {peaks[-1]}"
    elif peaks[1:]:
        years = listed(list(map(str, peaks))) if len(peaks) <= 3 else f"{len(peaks)} of the years"
        when = f"up to {peak} a year in {years}"
    if len(peaks) == 1 and not early.off_peak:
        return f"{when}, and nothing else to {last}"
    rest = f"at most {briefly(early.off_peak)}" if early.off_peak else "nothing"
    return f"{when}, and {rest} in the other years to {last}: {total} in all"


def after_that(later: Yearly) -> str:
    if not later.total:
        return f"nothing to {later.years[-1]}"
    if len(later.peak_years) == len(later.years):
        return f"up to {briefly(later.peak)} a year to {later.years[-1]}"
    said = f"{briefly(later.mean)} a year on average to {later.years[-1]}"
    return f"{said}, with a peak of {briefly(later.peak)} in {later.peak_year}"


def later_peak(plan: PlanFigures) -> str:
    """A sentence after a space, if the years after those to approve need much more."""
    if (later := plan.later_spend) is None or not later.outgrows(plan.early_spend):
        return ""
    return f" Later years need up to {briefly(later.peak)}, in {later.peak_year}."


def then_benefits(cost: NetCost) -> str:
    """To follow the cost of works and breaks."""
    if not cost.benefits:
        return ""
    saved = " and ".join(f"the {name} is {briefly(each)}" for name, each in cost.benefits.items())
    return f"; {saved}, for a net {'cost' if cost.net >= 0 else 'gain'} of {briefly(abs(cost.net))}"


def gists_of(cautions: Iterable[Caution]) -> str:
    return ". ".join(dict.fromkeys(each.gist for each in cautions))
