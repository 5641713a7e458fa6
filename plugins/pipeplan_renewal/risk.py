"""Each pipe's likelihood, consequence and risk, and the matrix that sums them up."""

from itertools import pairwise

import numpy as np

from pipeplan import Ints
from pipeplan_renewal.problem import RenewalProblem
from pipeplan_renewal.result import PipeRisk, RiskRow

# Each band's lower edge, in breaks per 100 km a year.
LIKELIHOODS = {"very_low_km": 0, "low_km": 2, "medium_km": 5, "high_km": 15, "very_high_km": 50}


def pipe_risks(problem: RenewalProblem, works: Ints) -> tuple[PipeRisk, ...]:
    """The riskiest first."""
    economics = problem.economics
    risk, after = economics.risk.old[:, 0], economics.risk.under(works)[:, -1]
    order = np.argsort(-risk, kind="stable")
    order = order[~economics.excluded[order]]
    values = problem.pipes.ids, economics.breaks.old[:, 0], economics.per_break, risk, after
    rows = zip(*(each[order].tolist() for each in (*values, problem.register.filled)), strict=True)
    return tuple(
        PipeRisk(pipe=p, likelihood=b, consequence=c, risk=r, risk_after=a, filled=filled or None)
        for p, b, c, r, a, filled in rows
    )


def risk_matrix(problem: RenewalProblem, works: Ints) -> tuple[RiskRow, ...]:
    """Today, and in the last year with and without the plan."""
    economics = problem.economics
    years = problem.study.horizon.years
    ours = ~problem.economics.excluded
    if not ours.any():
        return ()
    km, per_break = problem.pipes.length_m[ours] / 1000, economics.per_break[ours]
    # Round figures that set apart the dearer half, quarter and twentieth of the pipes.
    rounded = {float(f"{edge:.2g}") for edge in np.quantile(per_break, [0.5, 0.75, 0.95])}
    edges = [edge for edge in sorted(rounded) if per_break.min() <= edge < per_break.max()]
    names = [f"{low:,.0f} to {high:,.0f}" for low, high in pairwise(edges)]
    names = [f"up to {edges[0]:,.0f}", *names, f"over {edges[-1]:,.0f}"] if edges else ["all"]
    band, rows = np.searchsorted(edges, per_break), []
    for when, breaks in (
        (f"{years[0]}", economics.breaks.old[:, 0]),
        (f"{years[-1]} repair only", economics.breaks.old[:, -1]),
        (f"{years[-1]} this plan", economics.breaks.under(works)[:, -1]),
    ):
        likelihood = np.digitize(breaks[ours] / km * 100, list(LIKELIHOODS.values())[1:])
        for number, name in reversed(list(enumerate(names))):
            lengths = np.bincount(likelihood, km * (band == number), len(LIKELIHOODS)).tolist()
            cells = dict(zip(LIKELIHOODS, lengths, strict=True))
            rows.append(RiskRow(when=when, consequence=name, **cells))
    return tuple(rows)
