"""A branched network's flows are fixed, so its heads are linear in the lengths of each size."""

import numpy as np

from pipeplan import Search
from pipeplan._kit.highs import Highs
from pipeplan_design.model.variables import Design
from pipeplan_design.problem import DesignProblem

_SAFETY_M = 2e-4
_NOMINAL_LIMIT_S = 60


def size_branched(problem: DesignProblem, search: Search, *, split: bool) -> None:
    """Each variable takes shares of its options, and each junction has a head in each case."""
    import highspy

    search.context.progress("Solving the linear programme")
    variables, evaluator, pipes = problem.variables, problem.evaluator, len(problem.variables.sized)
    # One design for each size gives every pipe's loss at every size; likewise the pumps' heads.
    # A booster needs only its least and greatest, since any mix of them can be built.
    boosters = variables.every >= pipes + len(variables.pumps)
    counts = np.where(boosters, 2, variables.choices)
    stride = np.where(boosters, variables.choices - 1, 1)
    genes = np.minimum(np.arange(counts.max())[:, None], counts - 1) * stride
    arrays = evaluator.arrays(genes)
    arrays[0][arrays[0] == 0] = variables.sizes_mm[-1]
    cost, usable = variables.cost[variables.every, genes], np.arange(len(genes))[:, None] < counts
    area = np.pi / 4e6 * arrays[0][:, variables.sized] ** 2
    unbuilt = variables.values[variables.every, genes][:, :pipes] == 0
    solver = Highs(mip_rel_gap=1e-6, time_limit=float(min(search.seconds_left, _NOMINAL_LIMIT_S)))
    share = np.arange(cost.size).reshape(cost.shape)
    solver.addVars(cost.size, np.zeros(cost.size), np.ones(cost.size))

    def equal(value: float, columns: list[int], factors: list[float]) -> None:
        solver.addRow(
            value, value, len(columns), np.array(columns, np.int32), np.array(factors, float)
        )

    for variable in variables.every:
        equal(1, share[:, variable].tolist(), [1.0] * len(share))
    energy_balance = evaluator.energy_balance
    variable_of = dict(zip(evaluator.link.tolist(), variables.every, strict=True))
    junctions = len(energy_balance.network.junctions)
    for case, state in zip(evaluator.cases, evaluator.solve(arrays), strict=True):
        gains, flows = energy_balance.gains_m(state.heads_m, case, slice(None)), state.flows_m3s[-1]
        speed, (least, most) = np.abs(flows[variables.sized]) / area, case.velocity_m_s
        usable[:, :pipes] &= np.where(unbuilt, speed < 1e-9, (least <= speed) & (speed <= most))
        if case.key == "energy":
            lifts = np.nan_to_num(gains * flows)[:, evaluator.link[pipes:]]
            cost[:, pipes:] += evaluator.energy_price * lifts
        first, pad = solver.getNumCol(), (0, junctions - len(case.low_m))
        low = np.pad(case.low_m + _SAFETY_M, pad, constant_values=-np.inf)
        high = np.pad(case.high_m - _SAFETY_M, pad, constant_values=np.inf)
        solver.addVars(junctions, low, high)
        sources = case.loading.source_heads_m(energy_balance.network)
        for link, (ends, part) in enumerate(
            zip(energy_balance.ends.tolist(), energy_balance.network.links, strict=True)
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
    whole = np.tile(~boosters & ((variables.every >= pipes) | (not split)), (len(share), 1))
    whole[:, :pipes] |= unbuilt
    solver.changeColsCost(cost.size, every, (cost / unit).ravel())
    solver.changeColsBounds(cost.size, every, np.zeros(cost.size), usable.ravel().astype(float))
    solver.changeColsIntegrality(cost.size, every, whole.ravel().astype(np.uint8))
    solver.solve()
    info = solver.getInfo()
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        search.offer(problem.plan_of(variables.choices - 1))
        return
    shares = np.reshape(solver.getSolution().col_value[: cost.size], cost.shape)
    shares = np.where(whole, shares.round(), np.where(shares > 1e-9, shares, 0))
    shares /= shares.sum(axis=0)
    values = (shares * variables.values[variables.every, genes]).sum(axis=0)[pipes:]
    by_size = np.zeros((0, len(variables.sizes_mm)))
    if pipes:
        by_size = shares[: len(variables.sizes_mm), :pipes].T
    verdict = search.offer(Design(by_size, *np.split(values, [len(variables.pumps)])))
    # The gap is measured on the programme's own costs, which leave out the fixed pumps' energy.
    if whole.any():
        search.prove(verdict.cost - (info.objective_function_value - info.mip_dual_bound) * unit)
    elif solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        search.prove(verdict.cost)
