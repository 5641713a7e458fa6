"""How a steady plan tells of its announced works."""

from collections.abc import Iterator

from pipeplan import Column, TableView
from pipeplan.wording import briefly, count
from pipeplan_renewal.answers.result import RenewalResult


def rivals(result: RenewalResult) -> str:
    """The plans that the lower bound speaks for."""
    if result.steady and result.steady.kept and result.steady.unless_saving:
        return "plan within the limits that keeps as many announced works"
    return "plan within the limits"


def steady_facts(result: RenewalResult) -> Iterator[tuple[str, str]]:
    if (steady := result.steady) is None:
        return
    others = {"moved or changed": steady.moved, "dropped": steady.dropped}
    others["no longer possible"] = steady.impossible
    said = [f"keeps {steady.kept:,} of {count(steady.announced, 'announced work')}"]
    said += [f"{number:,} {what}" for what, number in others.items() if number]
    yield "Steady", "; ".join(said)
    if steady.cost is not None:
        cost = f"{briefly(steady.cost)} {result.currency} more than the best plan found without it"
        if steady.cost < 0.5:
            cost = "nothing: no cheaper plan was found without it"
        if steady.cost_at_most is not None and steady.cost_at_most - steady.cost >= 0.5:
            cost += f"; proven to be at most {briefly(steady.cost_at_most)}"
        yield "Steadiness costs", cost


def steady_tables(result: RenewalResult) -> Iterator[TableView]:
    if result.announced:
        columns = (
            Column.text("pipe", "Pipe"),
            Column(key="year", heading="Announced", style="whole"),
            Column.text("action", "Action"),
            Column.text("outcome", "Outcome"),
            Column.text("now", "In this plan"),
            Column.text("why", "Why"),
        )
        yield TableView(
            field="announced", title="Announced works", columns=columns, most=0, item="pipe"
        )
