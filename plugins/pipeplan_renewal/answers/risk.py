"""Risk by pipe, as a matrix and by valve segment, and where one more valve would help most."""

from itertools import pairwise

import numpy as np

from pipeplan import Floats, Texts
from pipeplan_renewal.answers.result import NewValve, PipeRisk, RiskRow, SegmentRisk
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.valves.customers import Customers, Isolation
from pipeplan_renewal.model.valves.next_valve import Site, best_sites

# Each band's lower edge, in breaks per 100 km a year.
LIKELIHOODS = {"very_low_km": 0, "low_km": 2, "medium_km": 5, "high_km": 15, "very_high_km": 50}
_WORTH_BANDING = 2  # times the cost of a cheap break, that a dear one must cost
_NEW_VALVES = 10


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


def segment_fields(model: RenewalModel, paths: Paths, *, final: bool) -> dict[str, object]:
    """Only the final plan is worth the search for new valves."""
    customers = model.customers
    if customers is None or (isolation := customers.isolation) is None:
        return {}
    fields: dict[str, object] = {"segments": _segment_risks(model, paths, customers, isolation)}
    if final:
        valves, complete = _new_valves(model, paths, customers, isolation)
        fields |= {"new_valves": valves, "every_valve_site_tried": complete}
    return fields


def _segment_risks(
    model: RenewalModel, paths: Paths, customers: Customers, isolation: Isolation
) -> tuple[SegmentRisk, ...]:
    """The riskiest first."""
    summed, segment, risk = isolation.by_segment, isolation.segment, model.costs.risk.old[:, 0]
    by_risk = np.argsort(-risk, kind="stable")
    by_risk = by_risk[(segment[by_risk] >= 0) & ~model.choices.excluded[by_risk]]
    listed, first = np.unique(segment[by_risk], return_index=True)
    order = np.argsort(-summed(risk)[listed], kind="stable")
    listed, worst = listed[order], by_risk[first[order]]
    columns = (
        (listed + 1).tolist(),
        summed(np.ones(len(risk)))[listed].astype(int).tolist(),
        summed(model.pipes.length_m)[listed].round(3).tolist(),
        isolation.segments.valves_round()[listed].tolist(),
        as_counts(customers.cut_off[worst]),
        as_counts(customers.critical_cut_off[worst]),
        summed(model.breaks.old[:, 0])[listed].tolist(),
        summed(risk)[listed].tolist(),
        summed(model.costs.risk.in_last_year(paths))[listed].tolist(),
        model.pipes.ids[worst].tolist(),
    )
    return tuple(map(SegmentRisk, *columns))


def _new_valves(
    model: RenewalModel, paths: Paths, customers: Customers, isolation: Isolation
) -> tuple[tuple[NewValve, ...], bool]:
    """By the breaks that the plan leaves, so that no valve is credited with what works do."""
    segments, network, shares = isolation.segments, isolation.network, isolation.shares

    def by_element(by_pipe: Floats) -> Floats:
        return np.pad(shares.to_links(by_pipe), (0, segments.size - shares.links))

    breaks = model.breaks.under(paths)
    discounted, a_year = breaks @ model.costs.worth[: model.years], by_element(breaks.mean(axis=1))
    weighed = customers.weighed(customers.cut_off, customers.critical_cut_off)
    sites, complete = best_sites(
        segments,
        by_element(discounted),
        customers.weighed(*customers.by_element.T),
        isolation.by_segment(discounted * weighed),
        _NEW_VALVES,
    )
    everyone, links, nodes = customers.by_element[:, 0], network.links, network.nodes

    def row(site: Site) -> NewValve:
        before = everyone[segments.dry_without(segments.of[site.link])].sum()
        parts = zip(site.sides, site.dry, strict=True)
        return NewValve(
            link=links[site.link].id,
            node=nodes[site.node - segments.links].id,
            segment=int(segments.of[site.link]) + 1,
            interruptions_avoided=sum(
                a_year[s].sum() * (before - everyone[d].sum()) for s, d in parts
            ),
            valve_saving=site.gain * customers.price if customers.price else None,
        )

    return tuple(map(row, sites)), complete
