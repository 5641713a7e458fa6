"""Whether the flows are the same in every design, which makes the problem linear."""

from pipeplan_design.model.brief import DesignBrief


def why_not_linear(brief: DesignBrief) -> str | None:
    network = brief.variables.network
    leader = list(range(len(network.junctions) + 1))  # the last stands for every source

    def root(node: int) -> int:
        node = min(node, len(leader) - 1)
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for link, (start, end) in zip(network.links, network.link_ends(), strict=True):
        if link.status != "CLOSED":
            if root(start) == root(end):
                return f"needs a branched network, but {link.id} closes a loop or joins two sources"
            leader[root(start)] = root(end)
    leaks = any(j.emitter for j in network.junctions) or any(
        p.leak_area or p.leak_expansion for p in network.pipes
    )
    if network.valves or network.controls or leaks or network.options.pressure_driven:
        return "takes no valves, controls, emitters, leaks or pressure-driven demand"
    return "cannot hold limits.min_resilience" if brief.study.limits.min_resilience else None
