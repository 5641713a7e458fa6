"""What a plan's targets cost, what its money is for, and what would do where it misses them."""

from collections.abc import Callable

import numpy as np

from pipeplan.wording import briefly, count
from pipeplan_renewal.answers.result import RenewalResult, TargetOutcome
from pipeplan_renewal.answers.violations import figure, in_words
from pipeplan_renewal.display.words import Facts
from pipeplan_renewal.figures.money import NOTICEABLE
from pipeplan_renewal.model.limits import BREAK_TARGET, Limit
from pipeplan_renewal.model.renewal_model import RenewalModel


def target_named(key: str) -> str:
    if key == BREAK_TARGET:
        return "the break target"
    return f"the {in_words(key.removeprefix('targets.').rpartition('.')[0])} target"


def target_facts(result: RenewalResult, model: RenewalModel) -> Facts:
    for target, outcome in zip(model.targets, result.targets, strict=True):
        label = "Target" if len(result.targets) == 1 else f"Target {in_words(target.indicator)}"
        if sum(each.indicator == target.indicator for each in result.targets) > 1:
            label += ", most" if target.sign > 0 else ", least"
        yield label, f"{_asked(target, model.calendar)}: {_outcome(outcome, result.currency)}"
    yield from why_missed(result)
    yield from what_would_do(result)


def why_missed(result: RenewalResult) -> Facts:
    limits = []
    for each in result.conflict:
        until = f" to {each.last_year}" if each.last_year > each.first_year else ""
        limits.append(f"{each.limit} (in {each.first_year}{until})")
    if result.out_of_reach:
        yield "Why", result.out_of_reach
    elif limits:
        yield "Why", f"no plan can keep {' and '.join(limits)}{' together' if limits[1:] else ''}"


def bounds_of(target: Limit, show: Callable[[float], str], unit: str = "") -> str:
    """`at most 4 to 6 km in each zone`."""
    limits = target.asked[target.holds]
    levels = " to ".join(dict.fromkeys([show(limits.min()), show(limits.max())]))
    zones = f" in each {target.zones.column}" if target.zones.column else ""
    return f"at {'most' if target.sign > 0 else 'least'} {levels}{unit}{zones}"


def _asked(target: Limit, calendar: range) -> str:
    name, unit = in_words(target.indicator), " km" if target.indicator == "backlog_km" else ""
    if not target.holds.any():
        return f"{name} has no limit before the plan ends"
    said = f"{name} {bounds_of(target, figure, unit)}"
    if start := int(target.holds.any(axis=0).argmax()):
        said += f" from {calendar[start]}"
    if eased := float(np.max(target.allowance)):
        said += f", eased by up to {figure(eased)} for mains too dear for one year"
    return said


def _outcome(outcome: TargetOutcome, unit: str | None) -> str:
    if outcome.missed_from:
        said = f"missed, first in {outcome.missed_from}"
        if outcome.year_that_would_do:
            said += f"; it can be kept from {outcome.year_that_would_do} on"
        return said
    if outcome.cost is None:
        return "kept"
    if outcome.cost < NOTICEABLE:
        return "kept, at no cost"
    how = "it rules out works that would break it by themselves"
    if outcome.binding_years:
        how = f"it shapes the plan in {count(outcome.binding_years, 'year')}"
    return f"kept, at a cost of about {briefly(float(f'{outcome.cost:.2g}'))} {unit}; {how}"


def what_would_do(result: RenewalResult) -> Facts:
    ways = []
    if result.budget_that_would_do is not None:
        ways.append(f"a budget of {result.budget_that_would_do:,.0f} {result.currency} a year")
    if late := [each for each in result.targets if each.year_that_would_do]:
        names = " and ".join(dict.fromkeys(target_named(each.target) for each in late))
        ways.append(f"putting off {names} to {late[0].year_that_would_do}")
    if result.violations and ways:
        yield "What would do", ", or ".join(ways)


def spend_reasons(result: RenewalResult, *, with_pressure: bool, is_even: bool) -> str:
    reasons = {
        "pays_for_itself": "pays for itself",
        "for_a_target": "is there for a target" + (" or for pressure" if with_pressure else ""),
        "for_pressure": "is there for pressure",
        "committed": "is committed or required",
        "other": "does not pay, and no limit asks for it",
    }
    if is_even:
        reasons["for_a_target"] += ", or to keep spending even"
        reasons["for_pressure"] += ", or to keep spending even"
        reasons["other"] = "is there to keep spending even"
    shown = {"pays_for_itself", *(["for_a_target"] if result.targets else [])}
    return "; ".join(
        f"{_percent(share)} % {reasons[name]}"
        for name, share in result.spend_shares.items()
        if share or name in shown
    )


def _percent(share: float) -> str:
    return "under 1" if 0 < share < 0.005 else f"{share * 100:.0f}"
