"""A network that is open in EPANET, whose pipes can be changed between runs."""

import re
from collections.abc import Callable

import numpy as np

from pipeplan import Bools, Fault, Floats, InputError, Network
from pipeplan._kit.epanet_units import Units
from pipeplan._kit.simulation import unsolvable_nodes
from pipeplan.wording import some
from pipeplan_epanet import clean_input
from pipeplan_epanet import toolkit as en
from pipeplan_epanet.clean_input import Names
from pipeplan_epanet.supply import Supply


class OpenNetwork:
    def __init__(self, network: Network, units: Units, write: Callable[[Names], str]) -> None:
        self._network, self._units, self.supply = network, units, Supply(network)
        # EPANET cannot solve a model with an island, so islands are left out of it.
        islands = unsolvable_nodes(network)
        self.nodes = np.array([node.id not in islands for node in network.nodes])
        self.links = self.nodes[self.supply.ends[:, 0]]
        self.place = np.cumsum(self.links) - 1
        self._pipes = np.flatnonzero(self.links[: len(network.pipes)])
        if not self.nodes[: len(network.junctions)].any():
            cause = "no junction is joined to a reservoir or tank"
            raise InputError(Fault(cause, "Add the pipe that supplies the network."))
        self._own = {
            en.ROUGHNESS: np.array([pipe.roughness for pipe in network.pipes]),
            en.DIAMETER: np.array([pipe.diameter_mm for pipe in network.pipes]),
        }
        self._changed: set[int] = set()
        self._sizes = self._own[en.DIAMETER]
        self._leaking = np.ones(len(network.pipes), bool)
        self._fixed_friction = [i for i in self._pipes.tolist() if network.pipes[i].friction_factor]
        text = write(Names.of(network, self.nodes, self.links))
        try:
            self.project = en.Project(text, int(self.nodes.sum()), int(self.links.sum()))
        except en.Refused as error:
            cause = f"EPANET refuses the model ({some(map(self._with_own_ids, error.args), 3)})"
            raise InputError(Fault(cause, "Correct that part of the model.")) from None
        if units.power == 1:
            self._restate_powers()
        codes = (*self._own, en.LEAK_AREA, en.LEAK_EXPANSION)
        self._as_opened = {code: self.project.links(code) for code in codes}

    def _restate_powers(self) -> None:
        """From a file in SI, version 2.3.6 gives a pump 1.341 times its power."""
        for link, pump in enumerate(self._network.pumps, len(self._network.pipes)):
            if self.links[link] and pump.power_kw and not pump.head_curve:
                self.project.set_link(int(self.place[link]), en.PUMP_POWER, pump.power_kw)

    def _with_own_ids(self, message: str) -> str:
        network = self._network
        parts = {"N": network.nodes, "L": network.links, "R": network.rules}
        return re.sub(r"\b([NLR])(\d+)\b", lambda m: parts[m[1]][int(m[2])].id, message)

    def change(
        self, roughness: Floats | None, diameters_mm: Floats | None, leaking: Bools | None
    ) -> None:
        """By pipe. None stands for the network's own values."""
        self._set_sizes(self._own[en.DIAMETER] if diameters_mm is None else diameters_mm)
        unit = clean_input.roughness_unit(self._network, self._units)
        self._set_pipes(en.ROUGHNESS, roughness, unit)
        self._set_leaks(np.ones_like(self._leaking) if leaking is None else leaking)

    def whole(self, values: Floats, present: Bools, absent: float) -> Floats:
        """EPANET's rows of values by node or link, with those of the islands put back."""
        if present.all():
            return values
        rows = np.full((len(values), len(present)), absent)
        rows[:, present] = values
        return rows

    def _set_leaks(self, leaking: Bools) -> None:
        if np.array_equal(leaking, self._leaking):
            return
        for code in (en.LEAK_AREA, en.LEAK_EXPANSION):
            by_link = self._as_opened[code]
            for place in np.flatnonzero(by_link[: len(self._pipes)]).tolist():
                self.project.set_link(place, code, by_link[place] * leaking[self._pipes[place]])
        self.project.reopen()  # EPANET reads the leaks only as its solver opens
        self._leaking = np.array(leaking, bool)

    def _set_sizes(self, sizes_mm: Floats) -> None:
        if np.array_equal(sizes_mm, self._sizes):
            return
        pipes, project, sizes_mm = self._network.pipes, self.project, np.array(sizes_mm, float)
        real = np.where(sizes_mm == 0, self._own[en.DIAMETER], sizes_mm)
        for i in self._pipes[((sizes_mm == 0) != (self._sizes == 0))[self._pipes]].tolist():
            if pipes[i].status == "OPEN":
                project.set_link(int(self.place[i]), en.FIRST_STATUS, float(sizes_mm[i] > 0))
        for i in np.flatnonzero(sizes_mm == 0).tolist():
            # A check valve cannot be closed, so it is made too thin to matter.
            real[i] = 0.5 if pipes[i].status == "CV" else 100
        self._set_pipes(en.DIAMETER, real, self._units.diameter)
        for i in self._fixed_friction:
            loss = pipes[i].minor_loss + pipes[i].friction_as_minor_loss(real[i])
            project.set_link(int(self.place[i]), en.MINOR_LOSS, loss)
        self._sizes = sizes_mm

    def _set_pipes(self, code: int, values: Floats | None, unit: float) -> None:
        if values is None and code not in self._changed:
            return
        wanted = self._own[code] if values is None else np.asarray(values, float)
        if wanted.shape != self._own[code].shape or not (np.isfinite(wanted) & (wanted > 0)).all():
            raise ValueError("give one positive value for each pipe")
        by_link = self._as_opened[code].copy()
        by_link[: len(self._pipes)] = wanted[self._pipes] / unit
        self.project.set_links(code, by_link)
        self._changed.add(code)
