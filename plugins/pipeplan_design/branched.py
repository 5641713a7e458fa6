"""A branched network's flows are fixed, so its heads are linear in the lengths of each size."""

from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Search
from pipeplan_design.space import Design

if TYPE_CHECKING:
    from pipeplan_design.problem import DesignProblem

_SAFETY_M = 2e-4
_NOMINAL_LIMIT_S = 60


def objection(problem: "DesignProblem") -> str | None:
    network = problem.space.network
    leader = list(range(len(network.junctions) + 1))  # the last stands for every source

    def root(node: int) -> int:
        node = min(node, len(leader) - 1)
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for link, (start, end) in zip(network.links, network.link_ends(), strict=True):
        if link.status != "CLOSED":
            if root(start) == root(end):
                return f"needs a branched network, but {link.id} closes a loop or joins two sources"
            leader[root(start)] = root(end)
    leaks = any(j.emitter for j in network.junctions) or any(
        p.leak_area or p.leak_expansion for p in network.pipes
    )
    if network.valves or network.controls or leaks or network.options.pressure_driven:
        return "takes no valves, controls, emitters, leaks or pressure-driven demand"
    return "cannot hold limits.min_resilience" if problem.study.limits.min_resilience else None


def solve(problem: "DesignProblem", search: Search, *, split: bool) -> None:
    """Each variable takes shares of its options, and each junction has a head in each case."""
    import highspy

    search.context.progress("Solving the linear programme")
    space, trials, pipes = problem.space, problem.trials, len(problem.space.sized)
    # One design for each size gives every pipe's loss at every size; likewise the pumps' heads.
    # A booster needs only its least and greatest, since any mix of them can be built.
    boosters = space.every >= pipes + len(space.pumps)
    counts = np.where(boosters, 2, space.choices)
    genes = np.minimum(np.arange(counts.max())[:, None], counts - 1) * np.where(
        boosters, space.choices - 1, 1
    )
    arrays = trials.arrays(genes)
    arrays[0][arrays[0] == 0] = space.sizes_mm[-1]
    cost, usable = space.cost[space.every, genes], np.arange(len(genes))[:, None] < counts
    area = np.pi / 4e6 * arrays[0][:, space.sized] ** 2
    unbuilt = space.values[space.every, genes][:, :pipes] == 0
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {
        "output_flag": False,
        "mip_rel_gap": 1e-6,
        "time_limit": min(search.seconds_left, _NOMINAL_LIMIT_S),
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    share = np.arange(cost.size).reshape(cost.shape)
    solver.addVars(cost.size, np.zeros(cost.size), np.ones(cost.size))

    def equal(value: float, columns: list[int], factors: list[float]) -> None:
        solver.addRow(
            value, value, len(columns), np.array(columns, np.int32), np.array(factors, float)
        )

    for variable in space.every:
        equal(1, share[:, variable].tolist(), [1.0] * len(share))
    plumbing = trials.plumbing
    variable_of = dict(zip(trials.link.tolist(), space.every, strict=True))
    junctions = len(plumbing.network.junctions)
    for case, state in zip(trials.cases, trials.solve(arrays), strict=True):
        gains, flows = plumbing.gains_m(state.heads_m, case, slice(None)), state.flows_m3s[-1]
        speed, (least, most) = np.abs(flows[space.sized]) / area, case.velocity_m_s
        usable[:, :pipes] &= np.where(unbuilt, speed < 1e-9, (least <= speed) & (speed <= most))
        if case.key == "energy":
            lifts = np.nan_to_num(gains * flows)[:, trials.link[pipes:]]
            cost[:, pipes:] += trials.energy * lifts
        first, pad = solver.getNumCol(), (0, junctions - len(case.low_m))
        low = np.pad(case.low_m + _SAFETY_M, pad, constant_values=-np.inf)
        high = np.pad(case.high_m - _SAFETY_M, pad, constant_values=np.inf)
        solver.addVars(junctions, low, high)
        sources = case.loading.source_heads_m(plumbing.network)
        for link, (ends, part) in enumerate(
            zip(plumbing.ends.tolist(), plumbing.network.links, strict=True)
        ):
            if part.status == "CLOSED" or np.isnan(gains[:, link]).any():
                continue
            sides = list(zip(ends, (-1.0, 1.0), strict=True))
            known = -sum(
                sign * sources[node - junctions] for node, sign in sides if node >= junctions
            )
            columns = [first + node for node in ends if node < junctions]
            factors = [sign for node, sign in sides if node < junctions]
            if link in variable_of:
                usable[:, variable_of[link]] &= np.abs(gains[:, link]) < 1e6
                columns += share[:, variable_of[link]].tolist()
                factors += np.where(usable[:, variable_of[link]], -gains[:, link], 0).tolist()
            equal(known + (0 if link in variable_of else gains[-1, link]), columns, factors)
    # Not the mean: one prohibitive price would shrink the rest below HiGHS's tolerances.
    every, unit = share.ravel().astype(np.int32), np.median(cost[cost > 0]) if cost.any() else 1.0
    whole = np.tile(~boosters & ((space.every >= pipes) | (not split)), (len(share), 1))
    whole[:, :pipes] |= unbuilt
    solver.changeColsCost(cost.size, every, (cost / unit).ravel())
    solver.changeColsBounds(cost.size, every, np.zeros(cost.size), usable.ravel().astype(float))
    solver.changeColsIntegrality(cost.size, every, whole.ravel().astype(np.uint8))
    solver.run()
    info = solver.getInfo()
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        search.offer(problem.plan_of(space.choices - 1))
        return
    shares = np.reshape(solver.getSolution().col_value[: cost.size], cost.shape)
    shares = np.where(whole, shares.round(), np.where(shares > 1e-9, shares, 0))
    shares /= shares.sum(axis=0)
    values = (shares * space.values[space.every, genes]).sum(axis=0)[pipes:]
    verdict = search.offer(
        Design(
            shares[: len(space.sizes_mm), :pipes].T.reshape(pipes, -1)
            if pipes
            else np.zeros((0, len(space.sizes_mm))),
            *np.split(values, [len(space.pumps)]),
        )
    )
    # The gap is measured on the programme's own costs, which leave out the fixed pumps' energy.
    if whole.any():
        search.prove(verdict.cost - (info.objective_function_value - info.mip_dual_bound) * unit)
    elif solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        search.prove(verdict.cost)
