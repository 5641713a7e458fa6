"""The ranges that every plan carries: of its cost, its saving and its breaks."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.answers.result import Likely, Range, UncertainInput
from pipeplan_renewal.features.uncertainty.draws import Outcome, Ranges
from pipeplan_renewal.features.uncertainty.summary import INPUT_NAMES, shares_of
from pipeplan_renewal.settings.uncertainty import Uncertainty

_COUNTED_DRAWS = 4000  # enough that the range of each year's breaks is smooth


def likely_of(
    outcomes: Sequence[Outcome],
    ranges: Ranges,
    settings: Uncertainty,
    fitted_rates: Floats | None,
    has_records: bool,
) -> Likely:
    cost, idle, breaks = (
        np.array([getattr(each, key) for each in outcomes])
        for key in ("cost", "repair_only_cost", "breaks")
    )
    inputs = {key: np.array([each.inputs[key] for each in outcomes]) for key in ranges}
    shares, usual = shares_of(inputs, cost), Uncertainty()

    def source(key: str) -> Literal["records", "study", "default"]:
        if key == "break_factor" and fitted_rates is not None and has_records:
            return "records"
        return "default" if getattr(settings, key) == getattr(usual, key) else "study"

    drawn = (
        UncertainInput(
            input=INPUT_NAMES[key],
            low=ranges[key][0],
            high=ranges[key][1],
            source=source(key),
            cost_share_percent=shares[key],
        )
        for key in sorted(ranges, key=lambda key: -shares[key])
        if key != "extra_demand_growth"  # it bears only on pressure
    )
    return Likely(
        draws=len(outcomes),
        cost=_range(cost),
        saving=_range(idle - cost),
        breaks_in_all=_range(breaks.sum(axis=1)),
        breaks_by_year=tuple(_counted(breaks, inputs["break_factor"], fitted_rates)),
        inputs=tuple(drawn),
    )


def _range(values: Floats) -> Range:
    low, high = np.percentile(values, (10, 90)).tolist()
    return Range(low=low, high=high)


def _counted(breaks: Floats, rate: Floats, fitted_rates: Floats | None) -> Iterator[Range]:
    """A year's count strays further than the horizon's mean, by which `rate` was drawn."""
    draw = np.arange(_COUNTED_DRAWS)
    means = breaks[draw % len(breaks)]
    if fitted_rates is not None:
        means = means / rate[draw % len(rate), None] * fitted_rates[draw % len(fitted_rates)]
    counts = np.random.default_rng(0).poisson(np.minimum(means, 1e12))
    return (_range(year) for year in counts.T)
