"""What became of a plan: works done and slipped, spend, and breaks against the forecast."""

from dataclasses import dataclass

from pipeplan import Column, Result, TableView, View
from pipeplan.wording import briefly, count, some
from pipeplan_renewal.features.update.recorded_breaks import YearsBreaks


@dataclass(frozen=True)
class Outcome:
    pipe: str
    outcome: str  # "done", "slipped", "unplanned" or "removed"
    action: str | None
    planned_year: int | None
    year: int | None
    length_m: float
    planned_cost: float | None
    cost: float | None
    cost_is_estimate: bool  # at the study's prices, since none was given
    seen_in: str | None
    new_ids: str | None


class Review(Result):
    start: int
    done: tuple[str, ...]
    slipped: tuple[str, ...]
    unplanned: tuple[str, ...]
    removed: tuple[str, ...]  # gone from the register, with no main in their place
    added: tuple[str, ...]
    outcomes: tuple[Outcome, ...]
    planned_spend: float  # on the works that were due, without set-up costs, as is the next
    spend: float
    breaks: tuple[YearsBreaks, ...]
    dropped_controls: tuple[str, ...]
    announced: int
    unless_saving: float | None


def view_of(review: Review, currency: str) -> View:
    def those(outcome: str) -> str:
        rows = [each for each in review.outcomes if each.outcome == outcome]
        km = sum(each.length_m for each in rows) / 1000
        names = some(each.pipe for each in rows)
        return f"{count(len(rows), 'pipe')}, {km:,.2f} km: {names}" if rows else "None"

    due = [each for each in review.outcomes if (each.planned_year or review.start) < review.start]
    on_time = sum(each.outcome == "done" for each in due)
    early = len(review.done) - on_time
    estimates = sum(each.cost_is_estimate for each in review.outcomes)
    spend = f"{briefly(review.spend)} {currency}, against {briefly(review.planned_spend)} planned"
    if estimates:
        spend += f"; the cost of {count(estimates, 'work')} is at the study's prices"
    facts = {
        "Done": f"{those('done')} ({early:,} ahead of their year)" if early else those("done"),
        "Slipped": those("slipped"),
        "Unplanned": those("unplanned"),
        "Removed": f"{those('removed')}, with no main in their place" if review.removed else "",
        "Added": f"{count(len(review.added), 'pipe')}: {some(review.added)}"
        if review.added
        else "",
        "Spend": spend,
        "Breaks": "; ".join(map(_breaks, review.breaks)) or "The records do not cover that time",
        "Dropped": some(review.dropped_controls),
    }
    if review.unless_saving is not None:
        facts["Announced"] = (
            f"{count(review.announced, 'work')}. The next few years' stay unless moving one saves "
            f"over {review.unless_saving:,.0f} {currency}; see [steady]"
        )
    columns = (
        *(Column.text(key, key.capitalize()) for key in ("pipe", "outcome", "action")),
        Column(key="planned_year", heading="Planned", style="whole"),
        Column(key="year", heading="Done", style="whole"),
        Column(key="planned_cost", heading="Planned cost", style="money"),
        Column(key="cost", heading="Cost", style="money"),
        Column.text("seen_in", "Seen in"),
        Column.text("new_ids", "New ID"),
    )
    return View(
        headline=f"Of {count(len(due), 'work')} due before {review.start}, {on_time:,} done.",
        facts=tuple((label, f"{text}.") for label, text in facts.items() if text),
        tables=(TableView(field="outcomes", title="Works", columns=columns, most=12),),
    )


def _breaks(row: YearsBreaks) -> str:
    part = "the part on record of " if row.share_of_year < 1 else ""
    return f"{row.recorded:,} recorded in {part}{row.year}, against {row.forecast:,.1f} forecast"
