"""A design as the rows of a result."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Evidence
from pipeplan_design.answers.result import (
    DesignResult,
    FrontPoint,
    JunctionPressure,
    Size,
    SizedBooster,
    SizedPipe,
    SizedPump,
)
from pipeplan_design.hydraulics.epanet_verdict import EpanetVerdict
from pipeplan_design.model.brief import DesignBrief


def result_of(
    brief: DesignBrief, verdict: EpanetVerdict, evidence: Evidence, front: tuple[FrontPoint, ...]
) -> DesignResult:
    variables, design, study = brief.variables, verdict.design, brief.study
    lengths = design.shares * variables.length_m[:, None]
    return DesignResult(
        currency=study.money.currency,
        cost=sum(verdict.costs.values()),
        lower_bound=evidence.lower_bound,
        pipes=tuple(_pipes(brief, verdict)),
        pumps=tuple(
            SizedPump(pump=name, power_kw=kw)
            for name, kw in zip(study.pumps, design.powers_kw, strict=True)
        ),
        boosters=tuple(
            SizedBooster(pipe=name, head_m=m)
            for name, m in zip(study.boosters, design.heads_m, strict=True)
        ),
        sizes=tuple(
            Size(
                diameter_mm=size,
                pipes=int((each > 0).sum()),
                length_m=each.sum(),
                cost=each.sum() * price,
            )
            for size, price, each in zip(
                variables.sizes_mm, variables.cost_per_m, lengths.T, strict=True
            )
            if each.any()
        ),
        junctions=tuple(_junctions(brief, verdict)),
        front=front,
        cost_by_item=verdict.costs,
        resilience=verdict.resilience,
        evaluations=evidence.evaluations,
        violations=tuple(verdict.violations),
    )


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _pipes(brief: DesignBrief, verdict: EpanetVerdict) -> Iterator[SizedPipe]:
    variables, shares, state = brief.variables, verdict.design.shares, verdict.states[0]
    flows, speeds = state.flows_m3s[verdict.built.pipes], verdict.velocity_m_s(state)
    for (row, size), flow, speed in zip(np.argwhere(shares), flows, speeds, strict=True):
        length = variables.length_m[row] * shares[row, size]
        yield SizedPipe(
            pipe=variables.network.pipes[variables.sized[row]].id,
            diameter_mm=variables.sizes_mm[size],
            length_m=length,
            cost=length * variables.cost_per_m[size],
            flow_m3s=_known(flow) or 0,
            velocity_m_s=_known(speed),
        )


def _junctions(brief: DesignBrief, verdict: EpanetVerdict) -> Iterator[JunctionPressure]:
    """The tightest first."""
    junctions, cases = brief.variables.network.junctions, brief.cases
    heads = np.array([state.heads_m[: len(junctions)] for state in verdict.states])
    margins = np.minimum(
        heads - [case.low_m for case in cases], [case.high_m for case in cases] - heads
    )
    margins[np.isnan(margins)] = np.inf
    for place in np.argsort(margins.min(axis=0), kind="stable").tolist():
        yield JunctionPressure(
            junction=junctions[place].id,
            pressure_m=_known(heads[0, place] - junctions[place].elevation_m),
            margin_m=_known(margins[:, place].min()),
            case=cases[margins[:, place].argmin()].name or None,
        )
