"""How far a plan's cost and breaks may be off, in a tile and a sentence."""

from collections.abc import Iterator

from pipeplan.wording import briefly
from pipeplan_renewal.answers.result import Range, RenewalResult
from pipeplan_renewal.display.net_cost import NetCost

HOW_SURE = "How sure"


def between(money: Range) -> str:
    """`40 to 70 million`. Two figures, as the ends of a range are known no better."""
    low, high = (briefly(float(f"{each:.2g}")) for each in (money.low, money.high))
    if low == high:
        low, high = briefly(money.low), briefly(money.high)
    size = high.partition(" ")[2]
    return high if low == high else f"{low.removesuffix(size).strip()} to {high}"


def sure_tiles(result: RenewalResult) -> Iterator[tuple[str, str, str]]:
    if likely := result.likely:
        cost = f"{between(likely.cost)} {result.currency}"
        yield (
            HOW_SURE,
            cost,
            f"the {_net(result)}cost in 8 futures of 10, if breaks and prices differ",
        )


def sure_facts(result: RenewalResult) -> Iterator[tuple[str, str]]:
    if likely := result.likely:
        yield (
            HOW_SURE,
            f"{between(likely.cost)} {result.currency} {_net(result)}and "
            f"{between(likely.breaks_in_all)} breaks in all, in 8 futures of 10",
        )


def _net(result: RenewalResult) -> str:
    return "net " if NetCost.of(result).benefits else ""
