"""Which way each link of a network can pass water, at any time."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Bools, Loading, Network
from pipeplan.network import Valve

_ONE_WAY_VALVES = ("PRV", "PSV", "FCV")


def entries(network: Network) -> Bools:
    """Links × (start, end): whether water can enter there."""
    one_way = [
        *(pipe.status == "CV" for pipe in network.pipes),
        *(True for _ in network.pumps),
        *(valve.kind in _ONE_WAY_VALVES for valve in network.valves),
    ]
    open_at_first = [
        *(pipe.status != "CLOSED" for pipe in network.pipes),
        *(Loading(time_s=None).speed(network, pump) > 0 for pump in network.pumps),
        *(valve.status != "CLOSED" for valve in network.valves),
    ]
    passes, links = np.array(open_at_first, bool), network.links
    actions: dict[str | None, list[float | str]] = {}
    for name, action in _actions(network):
        actions.setdefault(name, []).append(action)
    for place in np.flatnonzero(~passes).tolist():
        is_valve = isinstance(links[place], Valve)
        passes[place] = any(_opens(each, is_valve) for each in actions.get(links[place].id, ()))
    return np.column_stack([passes, passes & ~np.array(one_way, bool)])


def _actions(network: Network) -> Iterator[tuple[str | None, float | str]]:
    """Each link that a control or a rule sets, with the status or setting that it gives."""
    yield from ((each.link, each.action) for each in network.controls if each.enabled)
    for rule in network.rules:
        acting = False
        for clause in rule.clauses if rule.enabled else ():
            acting = acting or clause.keyword in ("THEN", "ELSE")
            if acting:
                yield clause.id, clause.value


def _opens(action: float | str, is_valve: bool) -> bool:
    # Any setting puts a valve to work, but a speed of 0 stops a pump.
    return action != "CLOSED" if isinstance(action, str) else is_valve or action > 0
