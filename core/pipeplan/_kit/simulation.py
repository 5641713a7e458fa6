"""What bears on whether EPANET can simulate a model."""

from pipeplan.network import Network, Times

MOST_STEPS = 100_000  # in a year's simulation, which a day by seconds or a month by minutes keeps


def shortest_step_s(times: Times) -> int:
    """EPANET's hydraulic step is no longer than that of its patterns or its reports."""
    steps_s = (times.hydraulic_step_s, times.pattern_step_s, times.report_step_s)
    return min((each for each in steps_s if each > 0), default=3600)


def unsolvable_nodes(network: Network) -> dict[str, None]:
    """The IDs, in order, of those that no links join to anything that sets a head."""
    joined: dict[str, list[str]] = {node.id: [] for node in network.nodes}
    for link in network.links:
        joined[link.start].append(link.end)
        joined[link.end].append(link.start)
    waiting = [node.id for node in network.nodes[len(network.junctions) :]]
    # An emitter sets one too. Such an island has no water, but a rule or control may name it.
    if network.options.emitter_backflow and (network.rules or network.controls):
        waiting += [each.id for each in network.junctions if each.emitter and joined[each.id]]
    while waiting:
        waiting += joined.pop(waiting.pop(), [])
    return dict.fromkeys(joined)
