"""From the register's pipes to the network's: the one link that loses as much head as they do."""

import numpy as np

from pipeplan import Bools, Floats, Network, Register

# Head loss goes with a factor of the roughness, over the size to this power.
_POWER = {"H-W": 4.871, "D-W": 5.0, "C-M": 5.333}
_ROUGHNESS_POWER = {"H-W": -1.852, "C-M": 2.0}
_SMOOTH = 5.74 / 1e5**0.9  # Swamee and Jain's term, at a usual Reynolds number


class Series:
    """Values are given by pipe of the register. Where one is NaN, the network's stands."""

    def __init__(self, register: Register) -> None:
        assert register.network is not None
        self._network, self._shares = register.network, register._shares
        self._law = self._network.options.head_loss
        self._roughness = np.array([pipe.roughness for pipe in self._network.pipes])
        self._size_mm = np.array([pipe.diameter_mm for pipe in self._network.pipes])

    def by_link(self, roughness: Floats, size_mm: Floats | None) -> tuple[Floats, Floats]:
        """Each link's roughness and size."""
        shares, link = self._shares, self._shares.link
        roughness = self._by_pair(roughness, self._roughness)
        size_mm = self._by_pair(size_mm, self._size_mm)
        link_roughness, link_mm = self._roughness.copy(), self._size_mm.copy()
        link_roughness[link], link_mm[link] = roughness, size_mm
        if shares.is_one_to_one:
            return link_roughness, link_mm
        shared = shares.sum_by_link(shares.of_link < 1) > 0
        resized = shares.sum_by_link(size_mm != self._size_mm[link]) > 0
        one_roughness, one_size = self._equivalent(roughness, size_mm)
        link_roughness[shared] = one_roughness[shared]
        return link_roughness, np.where(shared & resized, one_size, link_mm)

    def renewed(self, renewed: Bools) -> Bools:
        """By link: whether all of its pipes are."""
        shares, links = self._shares, np.zeros(self._shares.links, bool)
        links[shares.link] = True
        links[shares.link[~renewed[shares.asset]]] = False
        return links

    def network(self, roughness: Floats, size_mm: Floats | None, renewed: Bools) -> Network:
        """With these values. A renewed link no longer leaks."""
        roughness, size_mm = self.by_link(roughness, size_mm)
        pipes, tight = list(self._network.pipes), self.renewed(renewed)
        changed = (roughness != self._roughness) | (size_mm != self._size_mm) | tight
        for link in np.flatnonzero(changed).tolist():
            values = {"roughness": float(roughness[link]), "diameter_mm": float(size_mm[link])}
            values |= {"leak_area": 0.0, "leak_expansion": 0.0} if tight[link] else {}
            pipes[link] = pipes[link].model_copy(update=values)
        return self._network.model_copy(update={"pipes": tuple(pipes)})

    def _by_pair(self, by_pipe: Floats | None, own: Floats) -> Floats:
        if by_pipe is None:
            return own[self._shares.link]
        given = by_pipe[self._shares.asset]
        return np.where(np.isnan(given), own[self._shares.link], given)

    def _equivalent(self, roughness: Floats, size_mm: Floats) -> tuple[Floats, Floats]:
        """From pairs to links. What the register lacks of a link is as the network has it."""
        shares, power = self._shares, _POWER[self._law]
        weight = shares.of_link * (self._size_mm[shares.link] / size_mm) ** power
        rest = np.maximum(1 - shares.sum_by_link(shares.of_link), 0)
        total = shares.sum_by_link(weight) + rest
        one_size = self._size_mm * total ** (-1 / power)
        factor = shares.sum_by_link(weight * self._factor(roughness, size_mm))
        factor = (factor + rest * self._factor(self._roughness, self._size_mm)) / total
        if self._law == "D-W":
            return np.maximum(3.7 * one_size * (10 ** -(factor**-0.5) - _SMOOTH), 1e-9), one_size
        return factor ** (1 / _ROUGHNESS_POWER[self._law]), one_size

    def _factor(self, roughness: Floats, size_mm: Floats) -> Floats:
        if self._law == "D-W":
            return np.asarray(np.log10(roughness / (3.7 * size_mm) + _SMOOTH) ** -2)
        return roughness ** _ROUGHNESS_POWER[self._law]
