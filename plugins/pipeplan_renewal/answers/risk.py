"""Each pipe's likelihood, consequence and risk, and the matrix that sums them up."""

from itertools import pairwise

import numpy as np

from pipeplan import Floats, Texts
from pipeplan_renewal.answers.result import PipeRisk, RiskRow
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel

# Each band's lower edge, in breaks per 100 km a year.
LIKELIHOODS = {"very_low_km": 0, "low_km": 2, "medium_km": 5, "high_km": 15, "very_high_km": 50}
_WORTH_BANDING = 2  # times the cost of a cheap break, that a dear one must cost


def pipe_risks(model: RenewalModel, paths: Paths, filled: Texts) -> tuple[PipeRisk, ...]:
    """The riskiest first."""
    risk, after = model.costs.risk.old[:, 0], model.costs.risk.in_last_year(paths)
    order = np.argsort(-risk, kind="stable")
    order = order[~model.choices.excluded[order]]
    values = model.pipes.ids, model.breaks.old[:, 0], model.per_break, risk, after
    gaps = [each or None for each in filled[order].tolist()]
    columns = [*(each[order].tolist() for each in values), gaps]
    if customers := model.customers:
        segment = (
            customers.isolation.segment[order] if customers.isolation else -np.ones_like(order)
        )
        columns.append([number or None for number in (segment + 1).tolist()])
        columns.append(as_counts(customers.cut_off[order]))
    return tuple(map(PipeRisk, *columns))


def as_counts(customers: Floats) -> list[int | float]:
    """Whole numbers where they are whole. Those counted from demand seldom are."""
    return [int(each) if each.is_integer() else each for each in customers.tolist()]


def alike_consequences(model: RenewalModel) -> tuple[float, float] | None:
    """The range of a break's cost on nine pipes in ten, if it is too narrow to rank them by."""
    per_break = model.per_break[~model.choices.excluded]
    if not per_break.size:
        return None
    low, high = np.quantile(per_break, [0.05, 0.95]).tolist()
    return None if high > _WORTH_BANDING * low else (low, high)


def risk_matrix(model: RenewalModel, paths: Paths) -> tuple[RiskRow, ...]:
    """Today, and in the last year with and without the plan."""
    years = model.calendar
    ours = ~model.choices.excluded
    if not ours.any():
        return ()
    km, per_break = model.pipes.length_m[ours] / 1000, model.per_break[ours]
    # Round figures that set apart the dearer half, quarter and twentieth of the pipes.
    rounded = {float(f"{edge:.2g}") for edge in np.quantile(per_break, [0.5, 0.75, 0.95])}
    edges = [edge for edge in sorted(rounded) if per_break.min() <= edge < per_break.max()]
    names = [f"{low:,.0f} to {high:,.0f}" for low, high in pairwise(edges)]
    names = [f"up to {edges[0]:,.0f}", *names, f"over {edges[-1]:,.0f}"] if edges else ["all"]
    band, rows = np.searchsorted(edges, per_break), []
    for when, breaks in (
        (f"{years[0]}", model.breaks.old[:, 0]),
        (f"{years[-1]} repair only", model.breaks.old[:, model.years - 1]),
        (f"{years[-1]} this plan", model.breaks.in_last_year(paths)),
    ):
        likelihood = np.digitize(breaks[ours] / km * 100, list(LIKELIHOODS.values())[1:])
        for number, name in reversed(list(enumerate(names))):
            lengths = np.bincount(likelihood, km * (band == number), len(LIKELIHOODS)).tolist()
            cells = dict(zip(LIKELIHOODS, lengths, strict=True))
            rows.append(RiskRow(when=when, consequence=name, **cells))
    return tuple(rows)
