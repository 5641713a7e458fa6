"""An estimate beside the stored plan. It never says that a limit is kept."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Chart, Context, Figure, Result, View
from pipeplan.wording import briefly, count
from pipeplan_renewal.display.words import terms_of
from pipeplan_renewal.figures.plan import where_limited
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.inputs.targets import with_limits_of
from pipeplan_renewal.model.limits import BUDGET, FLOOR, MOST_CHANGE
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.settings.renewal import RenewalSettings

if TYPE_CHECKING:
    from pipeplan_renewal.features.what_if.estimator import Estimate, Estimator, Miss

_TITLES = {"spend": "Spend", "breaks": "Breaks", "backlog_km": "Backlog"}


class WhatIf:
    def __init__(self, study: OpenStudy) -> None:
        self._settings, self._model, self._context = study.settings, study.model, study.context

    def estimate(self, result: Result, changed: RenewalSettings) -> View:
        study, model = self._settings, self._model
        if (changed.money, changed.targets) == (study.money, study.targets):
            estimate = self._unchanged
            if not result.violations:  # the stored plan shows that they can be kept
                estimate = replace(estimate, missed=[])
        else:
            context = Context(registry=self._context.registry)
            limited = with_limits_of(changed, model, context)
            context.stop_on_faults()
            estimate = self._estimator.estimate(limited)
        if result.cost is not None and result.lower_bound is not None:
            # The estimate errs much the same way at every setting, and here the error is known.
            error = 0 if self._unchanged.missed else self._unchanged.cost - result.cost
            estimate = replace(estimate, cost=estimate.cost - error)
        return _view(estimate, StoredPlan.of(result), model, study.limits.on_pressure)

    @cached_property
    def _estimator(self) -> "Estimator":
        from pipeplan_renewal.features.what_if.estimator import Estimator  # it brings in SciPy

        return Estimator(self._model, self._settings.projects.split_dear_mains, self._context)

    @cached_property
    def _unchanged(self) -> "Estimate":
        return self._estimator.estimate(self._model)


@dataclass(frozen=True)
class StoredPlan:
    name: str
    cost: float | None
    by_year: dict[str, list[float]]

    @classmethod
    def of(cls, result: Result) -> "StoredPlan":
        years = [year.get("indicators", {}) | year for year in result.rows("years")]
        by_year = {name: [year[name] for year in years] for name in _TITLES if name in years[0]}
        return cls(f"run {result.run}", result.cost, by_year)


def _view(estimate: "Estimate", stored: StoredPlan, model: RenewalModel, pressure: bool) -> View:
    headline = "An estimate, not a plan: only planning shows whether the limits can be kept."
    if pressure:
        headline = "An estimate, not a plan: pressure is not checked, and may need other works."
    has_budget = bool(estimate.limits[0].holds.any())
    figures = list(_figures(estimate, stored, model))
    return View(
        headline=headline,
        facts=tuple(_missed(each, model, has_budget) for each in estimate.missed),
        tiles=tuple((label, _roughly(new), _roughly(old)) for label, new, old in figures),
        figures=tuple(Figure(label=label, value=new) for label, new, _ in figures),
        charts=tuple(_charts(estimate, stored, model)),
    )


def _figures(
    estimate: "Estimate", stored: StoredPlan, model: RenewalModel
) -> Iterator[tuple[str, float, float | None]]:
    new, old, end = estimate.by_year, stored.by_year, model.calendar[-1]
    for name in ("spend", "breaks"):
        yield f"{_TITLES[name]} a year", float(new[name].mean()), float(np.mean(old[name]))
    if "backlog_km" in old:
        yield f"Backlog km, {end}", max(float(new["backlog_km"][-1]), 0), old["backlog_km"][-1]
    yield terms_of(model).total_cost, estimate.cost, stored.cost


def _charts(estimate: "Estimate", stored: StoredPlan, model: RenewalModel) -> Iterator[Chart]:
    years = list(model.calendar)
    units = {"spend": model.currency, "breaks": "a year", "backlog_km": "km"}
    for name, old in stored.by_year.items():
        yearly = [t for t in estimate.limits if t.terms[0].weights is None and not t.zones.column]
        limits = [t.limit[0] for t in yearly if t.indicator == name]
        chart = Chart.of(
            _TITLES[name],
            "Year",
            units[name],
            ("estimate", years, np.maximum(estimate.by_year[name], 0), "line"),
            (stored.name, years, old, "line"),
            *(("budget or target", years, where_limited(limit), "limit") for limit in limits),
        )
        yield chart.model_copy(update={"from_zero": True})


def _missed(miss: "Miss", model: RenewalModel, has_budget: bool) -> tuple[str, str]:
    target, years = miss.target, np.flatnonzero(miss.over.any(axis=0))
    zone, worst = np.unravel_index(miss.over.argmax(), miss.over.shape)
    limit = float(target.limit[zone, worst])
    reached = limit + target.sign * float(miss.over[zone, worst])
    where = f" in {target.zones.names[zone]}" if target.zones.column else ""
    said = f"About {_roughly(reached)} against {_roughly(limit)}{where} in {model.calendar[worst]}"
    if years[1:].size:
        said += f"; missed in {count(len(years), 'year')} from {model.calendar[years[0]]}"
    if target.key == BUDGET:
        return "The budget cannot pay for the committed works", f"{said}."
    if target.key == FLOOR:
        return "There are too few works to spend this much", f"{said}."
    if target.key == MOST_CHANGE:
        return "Spend would have to change faster than it may", f"From {model.calendar[years[0]]}."
    name = target.measured.heading
    if years[0] == 0 and model.indicators[target.indicator].counts_only_breaks:
        return f"{name}: no money can meet this", f"{said}. Works cut breaks from the next year."
    if miss.is_close:
        return f"{name}: the target is on the edge, and may be missed", f"{said}."
    why = "this money" if has_budget else "any budget"
    return f"{name}: the target cannot be met with {why}", f"{said}."


def _roughly(value: float | None) -> str:
    """To three figures."""
    if value is None:
        return "-"
    value = float(f"{round(value, 3):.3g}") + 0.0
    if 1e6 <= value < 1e9:
        return f"{value / 1e6:g} million"
    return briefly(value) if abs(value) >= 1000 else f"{value:g}"
