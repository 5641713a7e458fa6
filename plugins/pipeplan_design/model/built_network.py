"""From a design to the network that it stands for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pipeplan import Bools, Floats, Ints, Network
from pipeplan.network import Curve, Junction, Pipe, Pump
from pipeplan_design.model.variables import DecisionVariables, Design

_FLAT = 100.0, 1e-3  # at this flow in m³/s, a booster's head has fallen by this many metres


@dataclass(frozen=True)
class BuiltNetwork:
    """The user's junctions, pipes and pumps keep their places; new ones follow them."""

    network: Network
    pipes: Ints  # the pipe for each share above 0, in the order of `np.nonzero(shares)`


def build_network(variables: DecisionVariables, design: Design, backward: Bools) -> BuiltNetwork:
    """`backward` marks the pipes that water enters by their end."""
    builder, places = _Builder(variables.network, backward), []
    for pipe, shares, roughness in zip(
        variables.sized.tolist(), design.shares, variables.roughness, strict=True
    ):
        used = np.flatnonzero(shares)
        places += builder.size(pipe, variables.sizes_mm[used], roughness[used], shares[used])
    for pump, power in zip(variables.pumps.tolist(), design.powers_kw.tolist(), strict=True):
        builder.pumps[pump] = builder.pumps[pump].model_copy(
            update={"power_kw": power, "head_curve": None}
        )
    for pipe, head in zip(variables.boosted.tolist(), design.heads_m.tolist(), strict=True):
        if head > 2 * _FLAT[1]:
            builder.boost(pipe, head)
    parts = {name: tuple(getattr(builder, name)) for name in ("junctions", "pipes", "pumps")}
    return BuiltNetwork(variables.network.model_copy(update=parts), np.array(places, np.intp))


class _Builder:
    def __init__(self, network: Network, backward: Bools) -> None:
        self.junctions = list(network.junctions)
        self.pipes = list(network.pipes)
        self.pumps = list(network.pumps)
        self._own, self._backward = network.pipes, backward
        self._nodes = {node.id: node for node in network.nodes}
        self._taken = {*self._nodes, *(link.id for link in network.links)}

    def size(self, place: int, sizes_mm: Floats, roughness: Floats, shares: Floats) -> list[int]:
        """The largest size is at the inlet, and keeps the pipe's ID."""
        whole, along = self._own[place], 0.0
        places: list[int] = []
        inlet, outlet = self._sides(place)
        node = getattr(whole, inlet)
        for size, rough, share in zip(
            *(each[::-1].tolist() for each in (sizes_mm, roughness, shares)), strict=True
        ):
            part: dict[str, Any] = (
                {"diameter_mm": size, "roughness": rough} if size else {"status": "CLOSED"}
            )
            if len(shares) > 1:
                along += share
                last = len(places) == len(shares) - 1
                end = (
                    getattr(whole, outlet) if last else self._junction(whole, inlet, along, "split")
                )
                part |= {inlet: node, outlet: end, "vertices": ()}
                part |= {"length_m": whole.length_m * share, "minor_loss": whole.minor_loss * share}
                node = end
            if places:
                self.pipes.append(whole.model_copy(update=part | {"id": self._name(whole, "b")}))
            else:
                self.pipes[place] = whole.model_copy(update=part)
            places.append(len(self.pipes) - 1 if places else place)
        return places[::-1]

    def boost(self, place: int, head_m: float) -> None:
        pipe, inlet = self.pipes[place], self._sides(place)[0]
        outlet, name = self._junction(pipe, inlet, 0.02, "boosted"), self._name(pipe, "booster")
        curve = Curve(id=name, points=((0, head_m), (_FLAT[0], head_m - _FLAT[1])))
        self.pumps.append(Pump(id=name, start=getattr(pipe, inlet), end=outlet, head_curve=curve))
        self.pipes[place] = pipe.model_copy(update={inlet: outlet})

    def _sides(self, place: int) -> tuple[str, str]:
        return ("end", "start") if self._backward[place] else ("start", "end")

    def _name(self, pipe: Pipe, suffix: str) -> str:
        name = f"{pipe.id}_{suffix}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _junction(self, pipe: Pipe, inlet: str, along: float, suffix: str) -> str:
        along = along if inlet == "start" else 1 - along
        start, end = self._nodes[pipe.start], self._nodes[pipe.end]
        low, high = (
            getattr(node, "elevation_m", getattr(node, "head_m", 0)) for node in (start, end)
        )
        position = None
        if start.position and end.position:
            (x, y), (east, north) = start.position, end.position
            position = x + along * (east - x), y + along * (north - y)
        junction = Junction(
            id=self._name(pipe, suffix), elevation_m=low + along * (high - low), position=position
        )
        self.junctions.append(junction)
        self._nodes[junction.id] = junction
        return junction.id
