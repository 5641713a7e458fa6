"""EPANET's verdict on a design, as it would be built."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from pipeplan import Floats, SteadyState, Violation
from pipeplan.wording import count
from pipeplan_design.model.brief import DesignBrief
from pipeplan_design.model.built_network import build_network
from pipeplan_design.model.loading_cases import RESILIENCE_WEIGHT, VELOCITY_WEIGHT, DesignCase
from pipeplan_design.model.variables import Design

_UNSOLVED_M = 1e6


class EpanetVerdict:
    def __init__(self, brief: DesignBrief, design: Design) -> None:
        from pipeplan_design.hydraulics.energy_balance import EnergyBalance  # loads numba

        self.design, self.built = design, build_network(brief.variables, design, brief.backward)
        network, cases, study = self.built.network, brief.cases, brief.study
        self.states: list[SteadyState] = []
        for case in cases:
            demands = np.pad(case.demands_m3s, (0, len(network.junctions) - len(case.demands_m3s)))
            solver = brief.context.solver("epanet")
            with closing(solver.open(network, case.loading)) as model:
                self.states.append(model.solve(demands_m3s=demands))
        sizes = np.array([pipe.diameter_mm * (pipe.status != "CLOSED") for pipe in network.pipes])
        self.sizes_mm, energy_balance = sizes[self.built.pipes], EnergyBalance(network)
        first, last = (
            (s.heads_m[None, : len(network.junctions)], s.flows_m3s[None])
            for s in (self.states[0], self.states[-1])
        )
        self.resilience = float(energy_balance.resilience(*first, sizes[None], cases[0])[0])
        self.costs = brief.variables.capital_by_item(design)
        if study.energy:
            lift = float(energy_balance.lift(*last, cases[-1])[0])
            self.costs["energy"] = study.energy.per_head_and_flow * lift
        self.weighted_violation = 0.0
        self.violations = [
            v for pair in zip(cases, self.states, strict=True) for v in self._broken(*pair)
        ]
        if (short := (study.limits.min_resilience or -np.inf) - self.resilience) > 0:
            said = f"limits.min_resilience: the design's is only {self.resilience:.4f}."
            self.violations.append(
                Violation(limit="limits.min_resilience", amount=short, message=said)
            )
            self.weighted_violation += RESILIENCE_WEIGHT * short

    def velocity_m_s(self, state: SteadyState) -> Floats:
        """By length of sized pipe; NaN where it is not built."""
        area = np.pi / 4e6 * np.where(self.sizes_mm > 0, self.sizes_mm, np.nan) ** 2
        return np.asarray(np.abs(state.flows_m3s[self.built.pipes]) / area)

    def _broken(self, case: DesignCase, state: SteadyState) -> Iterator[Violation]:
        network, under = self.built.network, f" in the case '{case.name}'" if case.name else ""
        if not state.converged:
            self.weighted_violation += _UNSOLVED_M
            yield Violation(
                limit=case.key, amount=_UNSOLVED_M, message=f"EPANET does not converge{under}."
            )
        heads, velocity = state.heads_m[: len(case.low_m)], self.velocity_m_s(state)
        dry = np.isnan(heads) & (case.demands_m3s != 0)
        too_low = np.where(dry, _UNSOLVED_M, case.low_m - heads)
        least, most = case.velocity_m_s
        junctions, pipes = network.junctions, [network.pipes[place] for place in self.built.pipes]
        for key, parts, missed, weight, how in (
            ("min_pressure_m", junctions, too_low, 1, "m too low"),
            ("max_pressure_m", junctions, heads - case.high_m, 1, "m too high"),
            ("min_velocity_m_s", pipes, least - velocity, VELOCITY_WEIGHT, "m/s too slow"),
            ("max_velocity_m_s", pipes, velocity - most, VELOCITY_WEIGHT, "m/s too fast"),
        ):
            missed = np.where(missed > 1e-6, missed, 0)
            if not missed.any():
                continue
            self.weighted_violation += weight * float(np.linalg.norm(missed))
            limit, noun = f"{case.key}.{key}", "junction" if parts is junctions else "pipe"
            place, worst = parts[int(missed.argmax())].id, missed.max()
            by_how_much = "cut off" if worst == _UNSOLVED_M else f"{worst:.3g} {how}"
            said = f"{limit}: {noun} {place} is {by_how_much}{under}"
            if others := int((missed > 0).sum()) - 1:
                said += f", and so {'is' if others == 1 else 'are'} {count(others, 'other')}"
            yield Violation(limit=limit, place=place, amount=worst, message=f"{said}.")
