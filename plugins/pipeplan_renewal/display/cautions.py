"""Signs that a plan, however well it is solved, answers the wrong question."""

from math import ceil, log

import numpy as np

from pipeplan.wording import briefly, count, some
from pipeplan_renewal.answers.result import Caution
from pipeplan_renewal.display.words import terms_of
from pipeplan_renewal.figures.need import NEED_YEARS, USUAL_LIFE, Afterwards, Need
from pipeplan_renewal.figures.plan import PlanFigures
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel

_FAR_TOO_SLOW = 1 / 3  # of the length that falls due, or of the pace that lives ask in the end
_REAL_NEED = 0.05  # of the network's length
_DRIED_UP = 0.25  # of the earlier years' spend
_STILL_MATTERS = 0.1  # of a cost, at present value
_HEAP_YEARS = 3  # of the budget
_MOST_COSTED_YEARS = 500
_WAVE = 2  # times the plan's own spend, and the level need
_NEARLY_NEW = 0.25  # of a life
_WIDE_GAP = 0.03
_HORIZON = "The horizon may be deciding this plan"


def cautions(plan: PlanFigures, paths: Paths, need: Need) -> list[Caution | None]:
    model = plan.model
    slow = _too_slow(model, paths, need)
    if terms_of(model).whole_life:
        return [
            slow,
            _wave(plan),
            _fills_the_budget_twice(model, paths),
            _costs_cut_short(model),
            _heap_after_the_end(model, paths, plan.cost),
        ]
    return [slow, _wave(plan), _dries_up(model, paths)]


def wide_gap(plan: PlanFigures, *, cut_short: bool) -> Caution | None:
    """Of a plan that is not proven to be near the best."""
    # Benefits can bring the net cost near 0, beside which any gap would look wide.
    outlay = sum(amount for amount in plan.result.cost_by_item.values() if amount > 0)
    if plan.gap is None or (gap := plan.gap.amount) <= _WIDE_GAP * max(abs(plan.cost), outlay / 2):
        return None
    if cut_short:
        remedy = "Give the search more time"
    elif plan.has_no_pressure_to_spare:
        remedy = "Some of that is the price of holding pressure, which the proof leaves out"
    else:
        remedy = (
            "The search found no better, and the proof is weak where a few large works decide a "
            "limit. Try another optimizer.seed, or ease that limit"
        )
    return Caution(
        "A cheaper plan may exist",
        f"it is only proven that none saves more than {briefly(gap)} {plan.currency}, which is "
        f"{100 * gap / max(abs(plan.cost), 1):,.1f} % of the cost. {remedy}.",
    )


def _too_slow(model: RenewalModel, paths: Paths, need: Need) -> Caution | None:
    km, works = model.pipes.length_m / 1000, paths.works
    ours, life = ~model.choices.excluded, model.lifetimes.service_life
    network, due = km[ours].sum(), need.km[: model.years].sum()
    at_long_run_pace = (km / (USUAL_LIFE if life is None else life))[ours].sum() * model.years
    done = km[works.pipe].sum()  # treatments too, since they put off a renewal
    behind = done < due and done < _FAR_TOO_SLOW * max(due, at_long_run_pace)
    if due < _REAL_NEED * network or not behind or _holds_its_backlog(model, paths):
        return None
    treated = km[works.pipe[~model.choices.succession.renews[works.intervention]]].sum()
    said = f"none of {network:,.1f} km in {model.years} years"
    if done:
        cycle = float(f"{network * model.years / done:.2g}")
        lined = f" ({treated:,.1f} km of it lined or treated)" if treated else ""
        said = (
            f"{done:,.1f} of {network:,.1f} km in {model.years} years{lined}, "
            f"a cycle of {cycle:,.0f} years"
        )
    lives, remedy = "By their service lives", "Plan"
    if life is None:
        lives, remedy = f"If pipes last about {USUAL_LIFE:g} years", "Add [service_life], and plan"
    return Caution(
        "The plan renews far too slowly for its pipes' lives",
        f"{said}. {lives}, {due:,.1f} km fall "
        f"due in that time, and the next {NEED_YEARS} years need a level "
        f"{briefly(need.capital[:NEED_YEARS].mean())} {model.currency} a year. {remedy} with "
        'targets.backlog_km.max = "today" and a budget that can keep it.',
    )


def _wave(plan: PlanFigures) -> Caution | None:
    after, need = Afterwards.of(plan.result), plan.result.level_need or 0
    if after is None or after.peak_a_year <= _WAVE * max(plan.spend.mean, need):
        return None
    years, remedy = after.peak_years, "Make horizon.end later, so that the plan can spread it"
    if not plan.model.rules.keeps_lives:
        remedy = "Set horizon.keep_lives = true, so that the plan counts that cost"
    return Caution(
        "A wave of renewals follows the plan",
        f"from {years[0]} to {years[-1]}, {briefly(after.peak_a_year)} {plan.currency} a year "
        f"falls due, against the plan's {briefly(plan.spend.mean)}. {remedy}.",
    )


def _fills_the_budget_twice(model: RenewalModel, paths: Paths) -> Caution | None:
    if not model.spending.is_even:
        return None
    pipe, work, year = paths.works
    order = np.lexsort((year, pipe))
    pipe, work, year = pipe[order], work[order], year[order]
    life = np.nan_to_num(model.lifetimes.work_lives[pipe, work], nan=USUAL_LIFE)
    is_new = model.choices.succession.renews[work][:-1] & (np.diff(year) < _NEARLY_NEW * life[:-1])
    if not len(again := np.unique(pipe[1:][is_new & (np.diff(pipe) == 0)])):
        return None
    return Caution(
        "New mains are dug up again",
        f"the plan replaces {count(len(again), 'main')} twice within a quarter of a life "
        f"({some(model.pipes.ids[again].tolist(), 3)}). If that is only to keep spending even, "
        "lower money.budget or money.spend_at_least, or raise money.most_change.",
    )


def _holds_its_backlog(model: RenewalModel, paths: Paths) -> bool:
    """It ends with none; or, as a target asks, with no more than today's."""
    if "backlog_km" not in model.indicators:
        return False
    outlook, untouched = model.outlook(paths), model.outlook(model.repair_only())
    for target in model.targets:
        if target.indicator in ("backlog_km", "backlog"):
            today = target.values(untouched)[:, :1]
            growth = target.values(outlook) - today - target.allowance
            if (growth[:, -1] <= 1e-9 * today[:, 0] + 1e-9).all():
                return True
    return not model.by_year("backlog_km", outlook)[-1]


def _dries_up(model: RenewalModel, paths: Paths) -> Caution | None:
    """Works that a limit asks for go on whatever the horizon, so they are no evidence."""
    pipe, intervention, year = paths.works
    paying = model.costs.price(pipe, intervention, year) * model.pays_for_itself(paths)[pipe]
    spend, late = np.bincount(year, paying, model.years), max(model.years // 5, 1)
    could_have_works = (paths.first == 0) & model.choices.first[:, 1:].any(axis=1)
    afterwards = model.costs.worth[-1]
    if afterwards < _STILL_MATTERS or not could_have_works.any():
        return None
    if not model.affordable()[could_have_works, :, -late:].any():
        return None  # it is the money that ends
    if not spend.any():
        sign = "no works pay for themselves within it"
    elif model.years >= 5 and spend[-late:].mean() < _DRIED_UP * spend[:-late].mean():
        last = np.flatnonzero(spend >= _DRIED_UP * spend[:-late].mean())[-1]
        last_year = model.calendar[min(last, model.years - 2)]
        sign = f"the works that pay for themselves dry up after {last_year}"
    else:
        return None
    return Caution(
        _HORIZON,
        f"{sign}, and no break after "
        f"{model.calendar[-1]} is counted, though one just after it would still weigh "
        f"{afterwards * 100:.0f} % of one today. Set horizon.whole_life = true.",
    )


def _costs_cut_short(model: RenewalModel) -> Caution | None:
    years, afterwards = model.costs.years, model.costs.worth[-1]
    if afterwards <= _STILL_MATTERS:
        return None
    enough = ceil(years * log(_STILL_MATTERS / 2) / log(afterwards)) if afterwards < 1 else np.inf
    remedy = f"Set horizon.costed_years = {enough}"
    if enough > _MOST_COSTED_YEARS:
        remedy = "Check that money.discount_rate is far enough above the inflation"
    return Caution(
        _HORIZON,
        f"costs stop counting after {years} years, when "
        f"they would still weigh {afterwards * 100:,.0f} % of today's. {remedy}.",
    )


def _heap_after_the_end(model: RenewalModel, paths: Paths, cost: float) -> Caution | None:
    """No budget holds after the horizon, so what the plan cannot afford is all done at once."""
    if not np.isfinite(model.budget).all():
        return None
    pipe, intervention, year = model.extended(paths).works
    heap = model.costs.capital[pipe, intervention][year == model.years].sum()
    weighs = heap * model.costs.worth[model.years] > _STILL_MATTERS * abs(cost)
    if not weighs or heap <= _HEAP_YEARS * model.budget.max():
        return None
    return Caution(
        _HORIZON,
        f"it leaves {briefly(heap)} {model.currency} of "
        f"works to {model.calendar.stop}, the first year with no budget to keep. Make horizon.end "
        "later, or raise money.budget.",
    )
