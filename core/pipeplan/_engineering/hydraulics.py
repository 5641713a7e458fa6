"""What a hydraulic solver is asked, and what it answers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Ints
from pipeplan.network import HeadLossLaw, Network, Pump
from pipeplan.wording import clock

_FOOT = 0.3048
_GRAVITY = 32.2 * _FOOT  # EPANET's value


@dataclass(frozen=True)
class Loading:
    """The moment that a steady state stands for. Tanks are at their initial levels."""

    time_s: int | None = 0  # after the model's start; None averages every pattern
    demand_factor: float = 1.0

    def demands_m3s(self, network: Network) -> Floats:
        """What each junction asks for. Like EPANET's multiplier, the factor scales inflows too."""
        default = network.options.default_pattern
        factor = {name: network.multiplier(name, self.time_s) for name in [None, *network.patterns]}
        asked = [
            sum(demand.base_m3s * factor[demand.pattern or default] for demand in junction.demands)
            for junction in network.junctions
        ]
        return np.multiply(asked, network.options.demand_multiplier * self.demand_factor)

    def __str__(self) -> str:
        when = "average demand" if self.time_s is None else clock(self.time_s)
        scaled = f" with demand × {self.demand_factor:.6g}" if self.demand_factor != 1 else ""
        return f"at {when}{scaled}"

    def speed(self, network: Network, pump: Pump) -> float:
        """A pump's speed before any control acts; 0 when it is off."""
        if pump.pattern is None:
            return pump.speed if pump.status == "OPEN" else 0.0
        if self.time_s is None:  # an average of on and off would be a speed that it never runs at
            running = [speed for speed in network.patterns[pump.pattern] if speed > 0]
            return sum(running) / max(len(running), 1)
        return max(network.multiplier(pump.pattern, self.time_s), 0.0)

    def source_heads_m(self, network: Network) -> Floats:
        """The reservoirs' heads, then the tanks'."""
        heads = [r.head_m * network.multiplier(r.pattern, self.time_s) for r in network.reservoirs]
        return np.array(heads + [tank.elevation_m + tank.level_m for tank in network.tanks])


@dataclass(frozen=True)
class SteadyState:
    """Heads by node (NaN where cut off from every source) and flows by link."""

    heads_m: Floats  # junctions, then reservoirs, then tanks
    flows_m3s: Floats  # pipes, then pumps, then valves; above zero from a link's start to its end
    open: Bools  # by link: water can pass
    regulating: Bools  # by link: a valve that is holding its setting
    iterations: int
    head_error_m: float  # the largest mismatch between a link's head loss and its law
    converged: bool
    warnings: tuple[str, ...] = ()
    residuals_m: tuple[float, ...] = ()  # that mismatch after each iteration, where it is known

    def pressures_m(self, network: Network) -> Floats:
        """By node: the head above the ground, a tank's level, and 0 at a reservoir."""
        ground = np.array([getattr(node, "elevation_m", np.nan) for node in network.nodes])
        return np.where(np.isnan(ground), 0, self.heads_m - ground)


class HydraulicModel(Protocol):
    """A network under one loading, ready to be solved many times."""

    def solve(
        self,
        *,
        roughness: Floats | None = None,
        diameters_mm: Floats | None = None,
        demands_m3s: Floats | None = None,
        speeds: Floats | None = None,
        leaking: Bools | None = None,
    ) -> SteadyState:
        """Solve with these values in place of the network's own, for this call alone.

        `demands_m3s` is by junction, `speeds` by pump, and the rest by pipe, in the network's
        order. A state that does not converge is given with `converged` false, not raised.

        A pipe of diameter 0 is not built. `leaking` marks the pipes that keep their leakage. It is
        passed only for a network that has some.
        """

    def close(self) -> None:
        """Free what the model holds."""


@dataclass(frozen=True)
class Steps:
    """Hydraulic steps of an extended-period simulation, a row each, as in `SteadyState`."""

    times_s: Ints
    heads_m: Floats
    flows_m3s: Floats
    open: Bools
    regulating: Bools
    converged: Bools

    def state(self, step: int) -> SteadyState:
        rows = self.heads_m[step], self.flows_m3s[step], self.open[step], self.regulating[step]
        heads, flows, is_open, regulating = (row.copy() for row in rows)
        return SteadyState(heads, flows, is_open, regulating, 0, 0.0, bool(self.converged[step]))


class PeriodModel(Protocol):
    """A network with its patterns, tanks, controls and rules, ready to be simulated many times."""

    warnings: tuple[str, ...]  # about what it had to leave out

    def simulate(
        self,
        *,
        roughness: Floats | None = None,
        diameters_mm: Floats | None = None,
        demand_factor: float = 1.0,
        leaking: Bools | None = None,
    ) -> Iterator[Steps]:
        """Every step from the model's start, in stretches, so that a long run fits in memory.

        `demand_factor` is growth, which leaves a negative demand as it is.
        `leaking` marks the pipes that keep their leakage: by default, all.
        """

    def close(self) -> None:
        """Free what the model holds."""


@dataclass(frozen=True)
class Designs:
    """Many variants of a network, a row each. Any but `diameters_mm` may be one row for all."""

    diameters_mm: Floats  # by pipe; 0 is not built
    roughness: Floats | None = None
    demands_m3s: Floats | None = None  # by junction
    speeds: Floats | None = None  # by pump
    start_m3s: Floats | None = None  # by link: flows near the answer, to save iterations


@dataclass(frozen=True)
class SteadyStates:
    """A row for each design."""

    heads_m: Floats  # by junction
    flows_m3s: Floats  # by link; no columns unless they were asked for
    converged: Bools


class BatchModel(Protocol):
    """A network under one loading, ready to be solved for many designs, from any thread."""

    compiled: bool  # tens of times faster than EPANET

    def solve_many(self, designs: Designs, *, flows: bool = True) -> SteadyStates: ...

    def close(self) -> None: ...


def friction_loss_m(
    law: HeadLossLaw,
    flow_m3s: Floats,
    length_m: Floats,
    diameter_mm: Floats,
    roughness: Floats,
    viscosity_m2s: float = 1.022e-6,
) -> Floats:
    """Head lost to friction, whichever way the water flows. The arrays broadcast."""
    flow, diameter = np.abs(flow_m3s), diameter_mm / 1000
    loss: Floats
    if law == "H-W":
        loss = 10.667 * length_m * flow**1.852 / diameter**4.871 * roughness**-1.852
    elif law == "C-M":
        loss = 10.24 * length_m * flow**2 / diameter**5.333 * roughness**2
    else:
        speed = flow / (np.pi / 4 * diameter**2)
        reynolds = np.maximum(speed * diameter / viscosity_m2s, 1e-9)
        term = roughness / diameter_mm / 3.7 + 5.74 / np.maximum(reynolds, 4000) ** 0.9
        turbulent = 0.25 / np.log10(term) ** 2  # Swamee and Jain
        share = np.clip(reynolds / 2000 - 1, 0, 1)
        friction = (1 - share) * 64 / np.minimum(reynolds, 2000) + share * turbulent
        loss = friction * length_m / diameter * speed**2 / (2 * _GRAVITY)
    return loss
