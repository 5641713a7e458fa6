"""A plan's valve segments by their risk, and where one more valve would help most."""

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.answers.result import NewValve, SegmentRisk
from pipeplan_renewal.answers.risk import as_counts
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.valves.customers import Customers, Isolation
from pipeplan_renewal.model.valves.next_valve import Site, best_sites

_NEW_VALVES = 10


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
    segments, network, modelled = isolation.segments, isolation.network, isolation.link >= 0

    def by_element(by_pipe: Floats) -> Floats:
        return np.bincount(isolation.link[modelled], by_pipe[modelled], segments.size).astype(float)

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
