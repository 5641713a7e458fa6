"""Judges many designs at once, quickly. The final word is EPANET's, in `epanet_verdict`."""

from collections.abc import Callable, Sequence

import numpy as np

from pipeplan import BatchModel, Designs, Floats, Ints, Loading, Network, SteadyStates
from pipeplan_design.hydraulics import compiled_sums
from pipeplan_design.hydraulics.energy_balance import EnergyBalance
from pipeplan_design.model.brief import DesignBrief
from pipeplan_design.model.built_network import build_network
from pipeplan_design.model.loading_cases import RESILIENCE_WEIGHT, VELOCITY_WEIGHT

SAFETY_M = 5e-4  # kept in hand, as solvers differ in their last digits
Arrays = tuple[Floats, Floats, Floats]  # sizes and roughness by pipe; scales of speed by pump


class BatchEvaluator:
    """Its network has every pump and booster at its greatest. A lesser one is that, run slower."""

    def __init__(
        self, brief: DesignBrief, open_batch: Callable[[Network, Loading], BatchModel]
    ) -> None:
        self.variables = variables = brief.variables
        self.cases, self.min_resilience = brief.cases, brief.study.limits.min_resilience or 0.0
        self.energy_price = brief.study.energy.per_head_and_flow if brief.study.energy else 0.0
        largest = variables.design_of(variables.choices - 1)
        network = build_network(variables, largest, brief.backward).network
        self.energy_balance, pipes = EnergyBalance(network), len(network.pipes)
        boosters = len(variables.network.pumps) + np.arange(len(variables.boosted))
        self.link = np.concatenate([variables.sized, pipes + variables.pumps, pipes + boosters])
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
        self._velocity_limited = [
            variables.sized[: None if c.velocity_m_s != (0, np.inf) else 0] for c in self.cases
        ]
        self._sizes = np.array([pipe.diameter_mm for pipe in network.pipes])
        self._roughness = np.array([pipe.roughness for pipe in network.pipes])
        self.setting = self.settings(variables.values.T).T.copy()

    def close(self) -> None:
        for model in self.models:
            model.close()

    def settings(self, values: Floats) -> Floats:
        """From rows of mm, kW and heads. Head goes as speed squared, and power as its cube."""
        variables, first = self.variables, len(self.variables.sized)
        powers = np.where(variables.every[first:] < first + len(variables.pumps), 1 / 3, 1 / 2)
        shares = np.maximum(values[:, first:] / variables.values[first:, -1], 1e-8)
        return np.hstack([values[:, :first], shares**powers])

    def arrays(self, genes: Ints, settings: Floats | None = None) -> Arrays:
        """The genes give the roughness, and the rest too unless there are `settings`."""
        variables, first = self.variables, len(self.variables.sized)
        settings = self.setting[variables.every, genes] if settings is None else settings
        sizes, roughness = np.tile(self._sizes, (len(genes), 1)), self._roughness[None].copy()
        sizes[:, variables.sized] = settings[:, :first]
        if (variables.roughness != variables.roughness[:, -1:])[:, variables.sizes_mm > 0].any():
            roughness = np.tile(roughness, (len(genes), 1))
            roughness[:, variables.sized] = variables.roughness[
                variables.every[:first], genes[:, :first]
            ]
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
            limits = self.bounds[case], self._velocity_limited[case], self._velocity[case]
            compiled_sums.add_shortfall(
                state.heads_m, state.flows_m3s, state.converged, sizes, *limits, judged[0]
            )
        if self.energy_price:
            judged[1] = self.energy_price * self.energy_balance.lift(
                states[-1].heads_m, states[-1].flows_m3s, self.cases[-1]
            )
        if resilient or self.min_resilience:
            judged[2] = self.energy_balance.resilience(
                states[0].heads_m, states[0].flows_m3s, sizes, self.cases[0]
            )
        if self.min_resilience:
            short = np.maximum(self.min_resilience + 1e-6 - judged[2], 0)
            judged[0] += (RESILIENCE_WEIGHT * short) ** 2
        np.sqrt(judged[0], judged[0])
        return judged

    def evaluate(self, genes: Ints, resilient: bool = False) -> tuple[Floats, Floats, Floats]:
        """Cost, violation and resilience."""
        arrays = self.arrays(genes)
        violation, running, resilience = self.judge(arrays[0], self.solve(arrays), resilient)
        return self.variables.capital_of(genes) + running, violation, resilience

    def sized_by_gradient(self) -> Ints:
        """Designs in which every pipe loses about the same head a metre, from little to much."""
        variables, first = self.variables, len(self.variables.sized)
        gradients = np.geomspace(1e-4, 0.1, 31)[:, None]
        genes = np.tile(variables.choices - 1, (len(gradients) + 1, 1))
        for _ in range(12):
            states = self.solve(self.arrays(genes[1:]))
            by_case = [np.abs(each.flows_m3s[:, variables.sized]) for each in states]
            flows = np.nan_to_num(by_case).max(axis=0)
            needed_mm = 1000 * (0.0013 * flows**1.852 / gradients) ** (1 / 4.87)
            genes[1:, :first] = np.minimum(
                np.searchsorted(variables.sizes_mm, needed_mm), len(variables.sizes_mm) - 1
            )
        return genes
