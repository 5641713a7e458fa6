"""From a stored result back to its network."""

import numpy as np

from pipeplan import Floats, Network, Result, Variant, friction_loss_m
from pipeplan_design.hydraulics.epanet_verdict import EpanetVerdict
from pipeplan_design.model.brief import DesignBrief
from pipeplan_design.model.variables import Design


def exported_network(brief: DesignBrief, result: Result) -> Variant:
    variables = brief.variables
    row = {variables.network.pipes[pipe].id: place for place, pipe in enumerate(variables.sized)}
    shares = np.zeros((len(row), len(variables.sizes_mm)))
    for each in result.rows("pipes"):
        place = row[each["pipe"]]
        shares[place, variables.sizes_mm == each["diameter_mm"]] = (
            each["length_m"] / variables.length_m[place]
        )
    powers = np.array([pump["power_kw"] for pump in result.rows("pumps")])
    heads = np.array([booster["head_m"] for booster in result.rows("boosters")])
    verdict = EpanetVerdict(brief, Design(shares, powers, heads))
    network = verdict.built.network
    notes = ["The network with the design's sizes. Pipes not built are closed."]
    if heads.any():
        notes.append("A booster is a pump with a flat curve.")
    if factor := brief.study.hydraulics.friction_factor:
        network = _with_equal_roughness(network, verdict.states[0].flows_m3s[: len(network.pipes)])
        notes.append(
            f"EPANET has no fixed friction factor, so each roughness is the nearest to {factor:g} "
            "at the design's flows."
        )
    return Variant(brief.study.network, network, notes, brief.cases[0].loading)


def _with_equal_roughness(network: Network, flows_m3s: Floats) -> Network:
    law = network.options.head_loss
    pipes = network.pipes
    flows = np.maximum(np.abs(flows_m3s), 1e-3)
    length, size, factor = np.array(
        [(p.length_m, p.diameter_mm, p.friction_factor) for p in pipes]
    ).T
    wanted = factor * length / (size / 1000) ** 5 * 8 * flows**2 / (np.pi**2 * 9.80665)
    smooth, rough = {"H-W": (1e3, 1.0), "D-W": (1e-6, 100.0), "C-M": (1e-4, 1.0)}[law]
    ends = np.full(len(pipes), smooth), np.full(len(pipes), rough)
    for _ in range(50):
        middle = np.sqrt(ends[0] * ends[1])
        loss = friction_loss_m(law, flows, length, size, middle, network.options.viscosity_m2s)
        over = loss > wanted
        ends = np.where(over, ends[0], middle), np.where(over, middle, ends[1])
    pairs = zip(pipes, ends[0].tolist(), strict=True)
    changed = (p.model_copy(update={"roughness": r, "friction_factor": None}) for p, r in pairs)
    return network.model_copy(update={"pipes": tuple(changed)})
