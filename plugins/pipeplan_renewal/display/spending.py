"""The rules on spending, what they cost, and what the plan leaves for after its end."""

from pipeplan.wording import briefly
from pipeplan_renewal.display.words import Facts, listed
from pipeplan_renewal.figures.money import NOTICEABLE
from pipeplan_renewal.figures.need import Afterwards
from pipeplan_renewal.figures.plan import PlanFigures
from pipeplan_renewal.model.spending import Spending


def spending_facts(plan: PlanFigures) -> Facts:
    if rules := spending_rules(plan.model.spending):
        yield "Spending rules", rules
    yield from spending_gist(plan)


def spending_gist(plan: PlanFigures) -> Facts:
    if (cost := plan.result.even_spending_cost) is not None:
        yield "Even spending", cost_of_evenness(cost, plan)
    if after := Afterwards.of(plan.result):
        said = f"{after.km:,.1f} km fall due by {after.years[-1]}"
        if after.capital:
            said += f", for {briefly(after.capital / len(after.years))} {plan.currency} a year"
        yield f"After {plan.last}", said if after.km else f"nothing falls due by {after.years[-1]}"


def spending_rules(spending: Spending) -> str:
    rules = []
    if spending.has_floor:
        rules.append(f"at least {100 * spending.least_share:g} % of each year's budget is spent")
    if spending.most_change is not None:
        rule, last = (
            f"spend changes by at most {100 * spending.most_change:g} % a year",
            spending.spent_last_year,
        )
        rules.append(rule if last is None else f"{rule} (from last year's {briefly(last)})")
    if spending.carries_over:
        rules.append("unspent money carries over")
    return listed(rules)


def cost_of_evenness(cost: float, plan: PlanFigures) -> str:
    if cost < NOTICEABLE:
        return "costs nothing"
    share = f" ({100 * cost / plan.cost:.1f} %)" if plan.cost > 0 else ""
    return f"adds about {briefly(float(f'{cost:.2g}'))} {plan.currency}{share} to the cost"
