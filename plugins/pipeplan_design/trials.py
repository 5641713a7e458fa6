"""Judges many designs at once, quickly. The final word is EPANET's, in `judging`."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import BatchModel, Designs, Floats, Ints, Loading, Network, SteadyStates
from pipeplan_design import compiled
from pipeplan_design.building import build
from pipeplan_design.checks import RESILIENCE_WEIGHT, VELOCITY_WEIGHT, Case

if TYPE_CHECKING:
    from pipeplan_design.problem import DesignProblem

SAFETY_M = 5e-4  # kept in hand, as solvers differ in their last digits
Arrays = tuple[Floats, Floats, Floats]  # sizes and roughness by pipe; scales of speed by pump


class Plumbing:
    """A network's links and sources, for the sums that need heads at both ends of a link."""

    def __init__(self, network: Network) -> None:
        self.network, self.ends = network, np.array(network.link_ends(), np.intp)
        self.pumps = slice(len(network.pipes), len(network.pipes) + len(network.pumps))
        self._ground = np.array([junction.elevation_m for junction in network.junctions])

    def gains_m(self, heads_m: Floats, case: Case, links: slice | Ints) -> Floats:
        """Designs × links: the head at the end less that at the start."""
        sources = np.tile(case.loading.source_heads_m(self.network), (len(heads_m), 1))
        return np.diff(np.hstack([heads_m, sources])[:, self.ends[links]])[..., 0]

    def lift(self, heads_m: Floats, flows_m3s: Floats, case: Case) -> Floats:
        """The pumps' head × flow."""
        each = self.gains_m(heads_m, case, self.pumps) * flows_m3s[:, self.pumps]
        return np.asarray(np.fmax(each, 0).sum(axis=1))

    def resilience(
        self, heads_m: Floats, flows_m3s: Floats, sizes_mm: Floats, case: Case
    ) -> Floats:
        needed = np.where(np.isfinite(case.low_m), case.low_m, self._ground[: len(case.low_m)])
        sources, pumps = case.loading.source_heads_m(self.network), len(self.network.pumps)
        room, found = np.empty((heads_m.shape[1], 3)), np.empty(len(heads_m))
        compiled.resilience(
            heads_m,
            flows_m3s,
            sizes_mm,
            self.ends,
            pumps,
            sources,
            case.demands_m3s,
            needed,
            room,
            found,
        )
        return found


class Trials:
    """Its network has every pump and booster at its greatest. A lesser one is that, run slower."""

    def __init__(
        self, problem: "DesignProblem", open_batch: Callable[[Network, Loading], BatchModel]
    ) -> None:
        self._space = space = problem.space
        self.cases, self.min_resilience = problem.cases, problem.study.limits.min_resilience or 0.0
        self.energy = problem.study.energy.per_head_and_flow if problem.study.energy else 0.0
        network = build(space, space.design_of(space.choices - 1), problem.backward).network
        self.plumbing, pipes = Plumbing(network), len(network.pipes)
        boosters = len(space.network.pumps) + np.arange(len(space.boosted))
        self.link = np.concatenate([space.sized, pipes + space.pumps, pipes + boosters])
        models = {
            loading: open_batch(network, loading) for loading in {c.loading for c in self.cases}
        }
        self.models = [models[case.loading] for case in self.cases]
        self._demands = [np.pad(case.demands_m3s, (0, len(boosters))) for case in self.cases]
        self._speeds = [
            np.array([c.loading.speed(network, p) for p in network.pumps]) for c in self.cases
        ]
        self.bounds = [np.array([c.low_m + SAFETY_M, c.high_m - SAFETY_M]) for c in self.cases]
        self._velocity = [
            np.array([c.velocity_m_s[0] * 1.0001, c.velocity_m_s[1] * 0.9999, VELOCITY_WEIGHT])
            for c in self.cases
        ]
        self._timed = [
            space.sized[: None if c.velocity_m_s != (0, np.inf) else 0] for c in self.cases
        ]
        self._sizes = np.array([pipe.diameter_mm for pipe in network.pipes])
        self._roughness = np.array([pipe.roughness for pipe in network.pipes])
        self.setting = self.settings(space.values.T).T.copy()

    def close(self) -> None:
        for model in self.models:
            model.close()

    def settings(self, values: Floats) -> Floats:
        """From rows of mm, kW and heads. Head goes as speed squared, and power as its cube."""
        space, first = self._space, len(self._space.sized)
        powers = np.where(space.every[first:] < first + len(space.pumps), 1 / 3, 1 / 2)
        shares = np.maximum(values[:, first:] / space.values[first:, -1], 1e-8)
        return np.hstack([values[:, :first], shares**powers])

    def arrays(self, genes: Ints, settings: Floats | None = None) -> Arrays:
        """The genes give the roughness, and the rest too unless there are `settings`."""
        space, first = self._space, len(self._space.sized)
        settings = self.setting[space.every, genes] if settings is None else settings
        sizes, roughness = np.tile(self._sizes, (len(genes), 1)), self._roughness[None].copy()
        sizes[:, space.sized] = settings[:, :first]
        if (space.roughness != space.roughness[:, -1:])[:, space.sizes_mm > 0].any():
            roughness = np.tile(roughness, (len(genes), 1))
            roughness[:, space.sized] = space.roughness[space.every[:first], genes[:, :first]]
        scales = np.ones((len(genes), len(self._speeds[0])))
        scales[:, self.link[first:] - len(self._sizes)] = settings[:, first:]
        return sizes, roughness, scales

    def solve(self, arrays: Arrays, starts: Sequence[Floats] = ()) -> list[SteadyStates]:
        sizes, roughness, scales = arrays
        return [
            model.solve_many(
                Designs(
                    sizes,
                    roughness,
                    self._demands[case],
                    scales * self._speeds[case] if scales.size else None,
                    starts[case] if starts else None,
                )
            )
            for case, model in enumerate(self.models)
        ]

    def judge(self, sizes: Floats, states: list[SteadyStates], resilient: bool = False) -> Floats:
        """Three rows: violation, the cost of energy, and resilience if it is wanted."""
        judged = np.zeros((3, len(sizes)))
        for case, state in enumerate(states):
            limits = self.bounds[case], self._timed[case], self._velocity[case]
            compiled.add_shortfall(
                state.heads_m, state.flows_m3s, state.converged, sizes, *limits, judged[0]
            )
        if self.energy:
            judged[1] = self.energy * self.plumbing.lift(
                states[-1].heads_m, states[-1].flows_m3s, self.cases[-1]
            )
        if resilient or self.min_resilience:
            judged[2] = self.plumbing.resilience(
                states[0].heads_m, states[0].flows_m3s, sizes, self.cases[0]
            )
        if self.min_resilience:
            judged[0] += (
                RESILIENCE_WEIGHT * np.maximum(self.min_resilience + 1e-6 - judged[2], 0)
            ) ** 2
        np.sqrt(judged[0], judged[0])
        return judged

    def evaluate(self, genes: Ints, resilient: bool = False) -> tuple[Floats, Floats, Floats]:
        """Cost, violation and resilience."""
        arrays = self.arrays(genes)
        violation, running, resilience = self.judge(arrays[0], self.solve(arrays), resilient)
        return (
            self._space.cost[self._space.every, genes].sum(axis=1) + running,
            violation,
            resilience,
        )

    def by_gradient(self) -> Ints:
        """Designs in which every pipe loses about the same head a metre, from little to much."""
        space, first = self._space, len(self._space.sized)
        gradients = np.geomspace(1e-4, 0.1, 31)[:, None]
        genes = np.tile(space.choices - 1, (len(gradients) + 1, 1))
        for _ in range(12):
            states = self.solve(self.arrays(genes[1:]))
            flows = np.nan_to_num([np.abs(each.flows_m3s[:, space.sized]) for each in states]).max(
                axis=0
            )
            needed_mm = 1000 * (0.0013 * flows**1.852 / gradients) ** (1 / 4.87)
            genes[1:, :first] = np.minimum(
                np.searchsorted(space.sizes_mm, needed_mm), len(space.sizes_mm) - 1
            )
        return genes
