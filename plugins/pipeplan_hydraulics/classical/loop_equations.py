"""One design's loop equations: what the classical methods solve."""

from typing import Any

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import splu

from pipeplan import Floats, Ints
from pipeplan_hydraulics import head_loss
from pipeplan_hydraulics.network_arrays import NetworkArrays


class LoopEquations:
    def __init__(
        self,
        arrays: NetworkArrays,
        diameters_mm: Floats,
        roughness: Floats,
        demands: Floats,
        speeds: Floats,
    ) -> None:
        self.arrays, self.demands, self._speeds = arrays, demands, speeds
        self.loops, self.pipes = arrays.loops.matrix, len(diameters_mm)
        self.every = np.arange(self.pipes + len(speeds))
        sizes = diameters_mm, roughness, arrays.rough_length_m, arrays.minor, arrays.fixed
        viscosity = arrays.network.options.viscosity_m2s
        self._terms = np.array(head_loss.pipe_terms(arrays.law, *sizes, viscosity))
        self._by_power = self.pipes + np.flatnonzero(
            arrays.curves[:, :1] == head_loss.CONSTANT_POWER
        )

    def losses(self, flows: Floats, links: Ints | None = None) -> tuple[Floats, Floats]:
        """The loss less any source's drive, and its slope, at the flows in these links, which are
        in order. The flows may have a row for each of several cases."""
        arrays, links = self.arrays, self.every if links is None else links
        pipes, (loss, slope) = links[links < self.pipes], np.empty((2, *flows.shape))
        part = np.s_[..., : len(pipes)]
        terms = tuple(self._terms[:, pipes])
        loss[part], slope[part] = head_loss.pipe_loss(
            arrays.law, flows[part], terms, arrays.way[pipes]
        )
        for place, pump in enumerate(links[len(pipes) :] - self.pipes, len(pipes)):
            curve = arrays.curves[pump][np.isfinite(arrays.curves[pump])]
            found = head_loss.pump_loss(flows[..., place], self._speeds[pump], curve)
            loss[..., place], slope[..., place] = found
        return loss - arrays.drive_m[links], slope

    def start(self) -> Floats:
        """Flows that keep continuity: those of a network whose laws are straight lines."""
        arrays, load = self.arrays, np.append(self.demands, 0)
        flows = np.zeros(len(self.every))
        for node, before, link, sign in arrays.loops.tree[::-1]:
            flows[link] = sign * load[node]
            load[before] += load[node]
        duty = np.append(np.zeros(self.pipes), arrays.duty_m3s * self._speeds)
        loss, slope = self.losses(duty)
        slope[: self.pipes] = head_loss.first_guess(arrays.law, tuple(self._terms), arrays.length_m)
        return flows + self.correction(loss + slope * (flows - duty), slope)

    def jacobian(self, slope: Floats) -> Any:
        matrix = self.loops @ diags_array(slope) @ self.loops.T
        # Loops that share one very steep link are alike to the last digit. This sets them apart.
        return (matrix + diags_array(1e-14 * matrix.diagonal())).tocsc()

    def correction(self, loss: Floats, slope: Floats) -> Floats:
        """The change of flows that balances every loop, if the slopes held."""
        if not self.loops.shape[0]:
            return np.zeros(len(loss))
        return np.asarray(self.loops.T @ splu(self.jacobian(slope)).solve(-(self.loops @ loss)))

    def cautious(self, flows: Floats, change: Floats) -> Floats:
        """The new flows, short of stalling a constant-power pump, whose law has a pole there."""
        falls = [-change[i] / flows[i] for i in self._by_power if flows[i] > 1e-5]
        return flows + change / max([1.0, *(fall / 0.75 for fall in falls)])

    def heads(self, loss: Floats) -> Floats:
        heads = np.append(np.full(self.arrays.junctions, np.nan), 0)
        for node, before, link, sign in self.arrays.loops.tree:
            heads[node] = heads[before] - sign * loss[link]
        return heads[:-1]
