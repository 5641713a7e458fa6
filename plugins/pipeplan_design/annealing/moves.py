"""Proposes a move in each annealing chain, then keeps or undoes it. Compiled."""

from typing import Any, NamedTuple

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_design.jit import compiled

LONGEST_MOVE = 6


class Chains(NamedTuple):
    """Annealing chains, a row each."""

    genes: Ints
    sizes: Floats
    roughness: Floats  # one row, if no choice changes it
    scales: Floats  # of the pumps' speeds
    state: Floats  # the columns below
    move: Ints  # each changed variable and its old value; -1 ends the list
    random: Any


CAPITAL, VIOLATION, RUNNING, RESILIENCE, PENALTY, REWARD, HEAT, EXTRA, ALLOWANCE = range(9)


class Options(NamedTuple):
    choices: Ints
    cost: Floats
    setting: Floats  # a diameter, or a scale of speed
    roughness: Floats
    link: Ints
    first_neighbour: Ints
    neighbours: Ints


@compiled
def _uniform(state: Any) -> float:
    """SplitMix64. A NumPy generator takes longer to pass in than a whole step does."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float(z >> np.uint64(12)) + 0.5) / 2.0**52


@compiled
def _set(chains: Chains, options: Options, row: int, variable: int, value: int) -> None:
    link, pipes = options.link[variable], chains.sizes.shape[1]
    chains.genes[row, variable] = value
    if link >= pipes:
        chains.scales[row, link - pipes] = options.setting[variable, value]
    else:
        chains.sizes[row, link] = options.setting[variable, value]
        if len(chains.roughness) > row:
            chains.roughness[row, link] = options.roughness[variable, value]


@compiled
def _undo(chains: Chains, options: Options, row: int) -> None:
    for place in range(LONGEST_MOVE - 1, -1, -1):
        if chains.move[row, place, 0] >= 0:
            _set(chains, options, row, chains.move[row, place, 0], chains.move[row, place, 1])
            chains.move[row, place, 0] = -1


@compiled
def _move(chains: Chains, options: Options, row: int) -> float:
    """Step one variable; or a run of adjoining ones the same way; or nearby ones in turn up and
    down. Gives the extra capital."""
    random, first = chains.random, options.first_neighbour
    kind, alike = _uniform(random), _uniform(random) < 0.5
    length = (
        1 if kind < 0.3 else 2 if kind < 0.8 else 3 + int(_uniform(random) * (LONGEST_MOVE - 2))
    )
    variable = int(_uniform(random) * len(options.choices))
    way = 1 if _uniform(random) < 0.5 else -1
    extra = 0.0
    for place in range(length):
        old, many = chains.genes[row, variable], options.choices[variable]
        # Now and then a leap, or a pipe could never be dropped for another way round.
        new = old + way * (1 + int(_uniform(random) ** 2 * many) if _uniform(random) < 0.15 else 1)
        new = min(max(new, 0), many - 1)
        if new != old:
            chains.move[row, place, 0], chains.move[row, place, 1] = variable, old
            extra += options.cost[variable, new] - options.cost[variable, old]
            _set(chains, options, row, variable, new)
        elif place == 0:
            return np.inf
        way = way if alike else -way
        for _ in range(1 if alike else 1 + int(_uniform(random) * 11)):
            near = first[variable] + int(_uniform(random) * (first[variable + 1] - first[variable]))
            variable = options.neighbours[near]
    return extra


@compiled
def propose(chains: Chains, options: Options) -> None:
    """Make a move in each chain. Metropolis's threshold is drawn first, so that a move too dear to
    be accepted is never solved."""
    for row in range(len(chains.genes)):
        state = chains.state[row]
        soft = state[PENALTY] * state[VIOLATION] + state[RUNNING]
        hope = state[PENALTY] * state[VIOLATION] + (np.inf if state[REWARD] else state[RUNNING])
        state[ALLOWANCE] = -np.inf
        for _ in range(100):
            state[EXTRA] = _move(chains, options, row)
            slack = -state[HEAT] * np.log(_uniform(chains.random)) - state[EXTRA]
            if slack + hope > 0:
                state[ALLOWANCE] = slack + soft - state[REWARD] * state[RESILIENCE]
                break
            _undo(chains, options, row)


@compiled
def settle(
    chains: Chains, options: Options, judged: Floats, least: Floats, best: Ints, taken: Bools
) -> None:
    """Keep or undo each move. `best` holds the cheapest genes in each band of resilience."""
    for row in range(len(chains.genes)):
        state = chains.state[row]
        violation, running, resilient = judged[0, row], judged[1, row], judged[2, row]
        cost = state[CAPITAL] + state[EXTRA] + running
        band = min(max(int(resilient * len(least)), 0), len(least) - 1)
        if violation == 0 and cost < least[band] * (1 - 1e-12) and state[ALLOWANCE] > -np.inf:
            least[band] = cost
            for variable in range(best.shape[1]):
                best[band, variable] = chains.genes[row, variable]
        taken[row] = (
            state[PENALTY] * violation + running - state[REWARD] * resilient < state[ALLOWANCE]
        )
        if taken[row]:
            state[CAPITAL] += state[EXTRA]
            state[VIOLATION], state[RUNNING], state[RESILIENCE] = violation, running, resilient
            for place in range(LONGEST_MOVE):
                chains.move[row, place, 0] = -1
        else:
            _undo(chains, options, row)
