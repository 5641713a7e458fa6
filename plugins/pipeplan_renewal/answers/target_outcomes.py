"""How a plan fares under each target: where it binds, in each zone, and which limits conflict."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from pipeplan import Evidence
from pipeplan_renewal.answers.result import BindingLimit, Conflict, TargetOutcome, ZoneOutcome
from pipeplan_renewal.model.indicators import Outlook
from pipeplan_renewal.model.limits import BUDGET
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.ruled_out import ruled_out

# An interior-point method leaves a trace of a price on every limit, however slack. One binds if
# the whole limit, at its price, is worth more than this share of the plan's cost.
_TRACE = 1e-6


def target_outcomes(
    model: RenewalModel, outlook: Outlook, evidence: Evidence, cost: float
) -> Iterator[TargetOutcome]:
    for target in model.targets:
        missed = np.flatnonzero(target.excess(outlook).any(axis=0)).tolist()
        size = target.size
        binding = tuple(
            BindingLimit(year=model.calendar[year], zone=target.zones.names[zone], value=price)
            for zone, year in np.argwhere(target.holds).tolist()
            for price in [evidence.prices.get(target.row_key(zone, year), 0)]
            if price * size[zone, year] > _TRACE * abs(cost)
        )
        yield TargetOutcome(
            target=target.key,
            indicator=target.indicator,
            by=target.zones.column,
            binding_years=len({each.year for each in binding}),
            cost=None,
            missed_from=model.calendar[missed[0]] if missed else None,
            year_that_would_do=None,
            binding=binding,
        )


def zone_outcomes(model: RenewalModel, outlook: Outlook) -> Iterator[ZoneOutcome]:
    for target in model.targets:
        if target.zones.column is None or not target.holds.any():
            continue
        values, limit = target.values(outlook), target.limit
        spare = np.where(target.holds, target.sign * (limit - values) * target.weight, np.inf)
        excess = target.excess(outlook)
        for zone in np.argsort(spare.min(axis=1), kind="stable").tolist():
            year = int(spare[zone].argmin())
            yield ZoneOutcome(
                target=target.key,
                zone=target.zones.names[zone],
                tightest_year=model.calendar[year],
                value=values[zone, year],
                limit=limit[zone, year],
                kept=not excess[zone].any(),
                by_year=tuple(values[zone].tolist()),
            )


def conflict_of(model: RenewalModel, rows: Sequence[Hashable]) -> Iterator[Conflict]:
    def conflict(key: str, years: list[int]) -> Conflict:
        first, last = model.calendar[min(years)], model.calendar[max(years)]
        return Conflict(limit=key, first_year=first, last_year=last)

    keys = set(rows)
    if not keys:
        return
    barring = ruled_out(model).keys() - ([] if model.dear_mains().any() else [BUDGET])
    for target in model.limits:
        held = np.argwhere(target.holds).tolist()
        years = [year for zone, year in held if target.row_key(zone, year) in keys]
        if not years and target.key in barring:
            years = [year for _, year in held]  # it rules out some works altogether
        if years:
            yield conflict(target.key, years)
    must, committed = ~model.choices.first[:, 0], model.choices.committed
    for key, pipes in (("controls.committed", committed), ("limits.must_renew", must & ~committed)):
        if pipes.any():
            options = np.flatnonzero(model.choices.first[pipes, 1:].any(axis=0))
            yield conflict(key, (options % model.years).tolist())
