"""The shortfall and the resilience of each design in a batch, compiled."""

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_design.jit import compiled


@compiled
def add_shortfall(
    heads: Floats,
    flows: Floats,
    converged: Bools,
    sizes: Floats,
    bounds: Floats,
    sized: Ints,
    velocity: Floats,
    squares: Floats,
) -> None:
    """Add the squares of all that each design misses. `velocity` is least, greatest and weight."""
    for row in range(len(heads)):
        total = 0.0 if converged[row] else 1e12
        for junction in range(bounds.shape[1]):
            short = max(
                bounds[0, junction] - heads[row, junction],
                heads[row, junction] - bounds[1, junction],
            )
            total += short * short if short > 0 else 0.0
        for pipe in sized:
            flow, area = abs(flows[row, pipe]), sizes[row, pipe] ** 2 * (np.pi / 4e6)
            if area > 0 and not velocity[0] * area <= flow <= velocity[1] * area:
                speed = flow / area
                total += (velocity[2] * max(velocity[0] - speed, speed - velocity[1], 0.0)) ** 2
        squares[row] += min(total, 1e18)


@compiled
def resilience(
    heads: Floats,
    flows: Floats,
    sizes: Floats,
    ends: Ints,
    pumps: int,
    sources: Floats,
    demands: Floats,
    needed: Floats,
    met: Floats,
    found: Floats,
) -> None:
    """Prasad and Park's: the share of the spare power that reaches junctions, each weighted by how
    alike its pipes are. `met` is room for the count, sum and largest of each junction's sizes."""
    junctions, pipes = heads.shape[1], sizes.shape[1]
    for row in range(len(heads)):
        given = 0.0
        for node in range(junctions):
            met[node, 0] = met[node, 1] = met[node, 2] = 0
        for link in range(len(ends)):
            for side in range(2):
                node, inflow = ends[link, side], flows[row, link] * (2 * side - 1)
                head = heads[row, node] if node < junctions else sources[node - junctions]
                weight = (pipes <= link < pipes + pumps) - (node >= junctions)
                given += weight * inflow * head if weight and head == head else 0.0
                if link < pipes and node < junctions and sizes[row, link] > 0:
                    met[node, 0] += 1
                    met[node, 1] += sizes[row, link]
                    met[node, 2] = max(met[node, 2], sizes[row, link])
        spare = 0.0
        for node in range(len(demands)):
            if demands[node]:
                alike = met[node, 1] / (met[node, 0] * met[node, 2]) if met[node, 0] else 1.0
                spare += alike * demands[node] * (heads[row, node] - needed[node])
                given -= demands[node] * needed[node]
        found[row] = spare / given if given > 0 and spare == spare else 0.0
