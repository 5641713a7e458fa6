"""A scored programme's result, shown as any plan is, and beside the optimizer's."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipeplan import Column, Record, TableView, Violation
from pipeplan.wording import briefly, count
from pipeplan_renewal.answers.result import RenewalResult, Work
from pipeplan_renewal.display.tables import COST, YEAR
from pipeplan_renewal.display.words import Facts, saves
from pipeplan_renewal.figures.money import NOTICEABLE, Saving
from pipeplan_renewal.model.limits import EVEN_SPENDING


class SameMoney(Record):
    """The optimizer's plan for the programme's own spend in each year up to `until`."""

    until: int
    continued: bool  # after that, both are planned on with the study's budget
    programme_cost: float  # so with any such further works
    cost: float
    saving: float
    lower_bound: float | None
    continuation_gap: float | None  # so much of the saving may be due to a poor continuation
    spend: float  # up to `until`, as are the rest
    programme_spend: float
    breaks: float  # in all the horizon
    programme_breaks: float
    works_in_common: int  # the same pipe, action and year
    pressure_held: bool | None  # not if the programme fails it; None if the study has no limit
    violations: tuple[Violation, ...]  # of the study's own limits


@dataclass(slots=True)
class SwappedWork:
    pipe: str
    action: str
    new_diameter_mm: float | None
    moved_from: int | None  # the year in which the programme has this pipe, if that is another


@dataclass(slots=True)
class Swap:
    year: int
    take_out: tuple[SwappedWork, ...]  # one, or a whole dig where digs have a least length
    put_in: tuple[SwappedWork, ...]
    take_out_text: str
    put_in_text: str
    money_freed: float
    money_used: float
    gain: float  # the fall in the programme's cost


class ScoredResult(RenewalResult):
    programme: str  # its file
    same_money: SameMoney | None = None  # None while it is sought, and if nothing is spent
    swaps: tuple[Swap, ...] = ()
    optimizer_works: tuple[Work, ...] = ()  # up to `same_money.until`


def with_scored_view(result: ScoredResult) -> ScoredResult:
    """Adds to the view that it has as a plan."""
    view, rival, unit = result.view, result.same_money, result.currency
    programme = "Programme", f"{result.programme}, priced exactly as given"
    facts, tiles, tables, gist = (programme, *view.facts), view.tiles, view.tables, view.gist
    if rival:
        saving = Saving(rival.programme_cost, rival.cost)
        label = "The optimizer would save" if saving.amount >= 0 else "The optimizer would add"
        note = f"with the same money in each year to {rival.until}"
        tiles = (tiles[0], (label, f"{briefly(abs(saving.amount))} {unit}", note), *tiles[1:])
        answer, *details = _facts(result, rival, saving)
        facts = (programme, answer, *view.facts, *details)
        tables += tuple(_tables())
        said = f"the optimizer's plan {saves(saving, unit, 'would save')}"
        gist = (("For the same money", said), *gist)
    shown = {"facts": facts, "gist": (programme, *gist), "tiles": tiles, "tables": tables}
    return result.model_copy(update={"view": view.model_copy(update=shown)})


def _facts(result: ScoredResult, rival: SameMoney, saving: Saving) -> Facts:
    said = f"the optimizer's plan {saves(saving, result.currency, 'would save', share=True)}"
    if rival.lower_bound is not None and rival.cost - rival.lower_bound >= NOTICEABLE:
        said += f", and none saves over {briefly(rival.programme_cost - rival.lower_bound)}"
    yield (
        "For the same money",
        f"{said}. By {rival.until} it spends {briefly(rival.spend)} of the programme's "
        f"{briefly(rival.programme_spend)}, and shares {rival.works_in_common:,} of its "
        f"{count(len(result.works), 'work')}. It has {rival.breaks:,.0f} breaks by "
        f"{result.years[-1].year}, against {rival.programme_breaks:,.0f}",
    )
    yield "Compared how", _terms(result, rival)
    if not result.swaps:
        yield "Swaps", "none was found that gains, and is no worse for any limit"
        return
    said = f"the best gains {briefly(result.swaps[0].gain)} {result.currency}. "
    said += "Each is priced by itself, on the programme as it stands"
    if rival.continued:
        said += f" with no works after {rival.until}, so they can add up to more than that saving"
    yield "Swaps", said


def _terms(result: ScoredResult, rival: SameMoney) -> str:
    said = ["no year may spend more than the programme does"]
    if rival.continued:
        said[0] = f"no year to {rival.until} may spend more than the programme does"
        said.append(
            "After that, both are planned on with the study's budget, which makes the "
            f"programme's cost {briefly(rival.programme_cost)}"
        )
        if (gap := rival.continuation_gap or 0) >= NOTICEABLE:
            said[-1] += f", or at best {briefly(gap)} less"
    if any(each.limit in ("group", "projects") for each in result.violations):
        said.append("The optimizer is held to the rules for projects, which the programme breaks")
    missed = dict.fromkeys(each.limit for each in rival.violations)
    if lifted := [key for key in missed if key in EVEN_SPENDING]:
        said.append(f"Neither is held to {' or '.join(lifted)}, which the programme does not keep")
    if limits := ", ".join(key for key in missed if key not in lifted):
        said.append(f"Limits that the programme misses are eased, so this plan misses {limits} too")
    if rival.pressure_held is False:
        said.append("The programme fails pressure, so this plan is not held to it")
    return ". ".join(said)


def _tables() -> Iterator[TableView]:
    yield TableView(
        field="optimizer_works",
        title="For the same money: the optimizer's works",
        columns=(
            YEAR,
            Column.text("pipe", "Pipe"),
            Column.text("action", "Work"),
            Column.number("new_diameter_mm", "New size mm"),
            Column.number("length_m", "Length m"),
            COST,
        ),
        most=0,
    )
    yield TableView(
        field="swaps",
        title="Swaps that gain most",
        columns=(
            YEAR,
            Column.text("take_out_text", "Take out"),
            Column(key="money_freed", heading="Money freed", style="money"),
            Column(key="gain", heading="Saving", style="money"),
            Column.text("put_in_text", "Put in"),
        ),
    )
