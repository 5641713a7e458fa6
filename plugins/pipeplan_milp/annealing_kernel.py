"""The moves of the annealing, compiled: one item, one project, or a pair that trade a row."""

from typing import NamedTuple

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_milp.compiled import compiled

_PARTNERS = 16  # looked at for a move that fails alone


class Moves(NamedTuple):
    """A `Neighbourhood` in plain arrays."""

    item: Ints
    start: Ints
    cost: Floats
    regret: Floats
    need: Ints
    quota_size: Floats
    quota: Floats
    head: Ints
    follower_start: Ints
    followers: Ints
    entry_start: Ints  # by move
    entry_row: Ints
    entry_use: Floats
    row_start: Ints  # by row
    row_moves: Ints  # those that touch it


class Penalties(NamedTuple):
    """By row: the terms of an augmented Lagrangian, and a fine for each unit of excess."""

    price: Floats
    stiffness: Floats
    floor: Floats  # below this, the row is as good as idle
    fine: Floats
    tolerance: Floats


class State(NamedTuple):
    choice: Ints
    over: Floats  # by row
    best: Ints  # the cheapest choice seen that keeps the rows
    costs: Floats  # of `choice`, then of `best`
    log: Ints  # the moves that were left, to go back to
    counts: Ints  # of the moves in `log`; of the rows broken; and of the work done
    random: np.ndarray


@compiled
def _random(state: State) -> float:
    state.random[0] = state.random[0] * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    return float((state.random[0] >> np.uint64(11)) * 2.0**-53)


@compiled
def _energy(penalties: Penalties, row: int, over: float) -> float:
    felt = max(over, penalties.floor[row])
    energy = felt * (penalties.price[row] + 0.5 * penalties.stiffness[row] * felt)
    return float(energy + (penalties.fine[row] * over if over > penalties.tolerance[row] else 0.0))


@compiled
def _breaks(penalties: Penalties, row: int, over: float) -> int:
    return 1 if over > penalties.tolerance[row] else 0


@compiled
def _shift(moves: Moves, penalties: Penalties, state: State, move: int) -> float:
    """Make one item's move, and give the change in energy."""
    left = state.choice[moves.item[move]]
    state.choice[moves.item[move]] = move
    state.log[state.counts[0]] = left
    state.counts[0] += 1
    change = moves.cost[move] - moves.cost[left]
    for each in (left, move):
        state.counts[2] += 3 + moves.entry_start[each + 1] - moves.entry_start[each]
    state.costs[0] += change
    for each, sign in ((left, -1.0), (move, 1.0)):
        for entry in range(moves.entry_start[each], moves.entry_start[each + 1]):
            row = moves.entry_row[entry]
            was = state.over[row]
            state.over[row] = now = was + sign * moves.entry_use[entry]
            change += _energy(penalties, row, now) - _energy(penalties, row, was)
            state.counts[1] += _breaks(penalties, row, now) - _breaks(penalties, row, was)
    return float(change)


@compiled
def _undo(moves: Moves, penalties: Penalties, state: State, until: int) -> None:
    while state.counts[0] > until:
        state.counts[0] -= 1
        move = state.log[state.counts[0]]
        left = state.choice[moves.item[move]]
        state.choice[moves.item[move]] = move
        state.costs[0] += moves.cost[move] - moves.cost[left]
        for each, sign in ((left, -1.0), (move, 1.0)):
            for entry in range(moves.entry_start[each], moves.entry_start[each + 1]):
                row = moves.entry_row[entry]
                was = state.over[row]
                state.over[row] = now = was + sign * moves.entry_use[entry]
                state.counts[1] += (now > penalties.tolerance[row]) - (
                    was > penalties.tolerance[row]
                )


@compiled
def _fill_quota(moves: Moves, penalties: Penalties, state: State, moved: int) -> float:
    """Bring in more of an item's fellows, the cheapest for their size first, while too few go."""
    head, change = moves.head[moved], 0.0
    need, missing = moves.need[state.choice[head]], moves.quota[state.choice[head]]
    if missing <= 0:
        return 0.0
    followers = moves.followers[moves.follower_start[head] : moves.follower_start[head + 1]]
    for follower in followers:
        if moves.need[state.choice[follower]] == need:
            missing -= moves.quota_size[state.choice[follower]]
    while missing > 0:
        best, least = -1, np.inf
        for follower in followers:
            now = state.choice[follower]
            if follower == moved or moves.need[now] == need:
                continue
            for move in range(moves.start[follower], moves.start[follower + 1]):
                if moves.need[move] == need:
                    extra = moves.regret[move] - moves.regret[now]
                    if extra / min(moves.quota_size[move], missing) < least:
                        best, least = move, extra / min(moves.quota_size[move], missing)
                    break
        if best < 0:
            return np.inf
        change += _shift(moves, penalties, state, best)
        missing -= moves.quota_size[best]
    return change


@compiled
def _make(moves: Moves, penalties: Penalties, state: State, move: int) -> float:
    """Make a move, and those that the ties then ask for. Infinite if they cannot be kept."""
    item, need = moves.item[move], moves.need[move]
    head = moves.head[item]
    change = _shift(moves, penalties, state, move)
    if head != item:
        if need == 0 or need == moves.need[state.choice[head]]:
            return change + _fill_quota(moves, penalties, state, item)
        dig = moves.start[head]
        while dig < moves.start[head + 1] and moves.need[dig] != need:
            dig += 1
        if dig == moves.start[head + 1]:
            return np.inf
        change += _shift(moves, penalties, state, dig)
    for follower in moves.followers[moves.follower_start[head] : moves.follower_start[head + 1]]:
        if follower != item:
            best = moves.start[follower]
            while best < moves.start[follower + 1] and moves.need[best] not in (0, need):
                best += 1
            if best == moves.start[follower + 1]:
                return np.inf
            if best != state.choice[follower]:
                change += _shift(moves, penalties, state, best)
    return change + _fill_quota(moves, penalties, state, item)


@compiled
def _most_strained(moves: Moves, penalties: Penalties, state: State, move: int) -> int:
    """Of the rows that a move just touched, the one furthest from its limit; -1 if none."""
    worst, strain = -1, 0.0
    for each in (state.log[0], move):
        for entry in range(moves.entry_start[each], moves.entry_start[each + 1]):
            row = moves.entry_row[entry]
            energy = (
                _energy(penalties, row, state.over[row]) - penalties.price[row] * state.over[row]
            )
            if energy > strain:
                worst, strain = row, energy
    return worst


@compiled
def _worth_trying(moves: Moves, state: State, move: int, span: float) -> bool:
    """A move that adds much more regret than `span` is seldom made good, so it is seldom tried."""
    left = state.choice[moves.item[move]]
    added = max(moves.regret[move] - moves.regret[left], 0.0) / span
    return bool(move != left and _random(state) * (1 + added) ** 2 < 1)


@compiled
def _touching(moves: Moves, state: State, row: int) -> int:
    """A move to or from one that touches this row."""
    first, last = moves.row_start[row], moves.row_start[row + 1]
    move = moves.row_moves[first + int(_random(state) * (last - first))]
    item = moves.item[move]
    if state.choice[item] == move or _random(state) < 0.3:
        move = moves.start[item] + int(
            _random(state) ** 2 * (moves.start[item + 1] - moves.start[item])
        )
    return int(move)


@compiled
def anneal(
    moves: Moves,
    penalties: Penalties,
    state: State,
    temperature: float,
    span: float,
    work: int,
    focus: Ints,
) -> None:
    """Half of the moves are aimed at the rows in `focus`, if there are any.

    A unit of `work` is a look at one move, or at its use of one row.
    """
    state.counts[2] = 0
    while state.counts[2] < work:
        if len(focus) and _random(state) < 0.5:
            move = _touching(moves, state, focus[int(_random(state) * len(focus))])
        else:
            move = int(_random(state) * len(moves.item))
        state.counts[2] += 1
        if not _worth_trying(moves, state, move, span):
            continue
        state.counts[0] = 0
        allowed = -temperature * np.log(1 - _random(state))
        change = _make(moves, penalties, state, move)
        row = _most_strained(moves, penalties, state, move) if allowed <= change < np.inf else -1
        if row >= 0:
            alone = state.counts[0]
            for _ in range(_PARTNERS):
                partner = _touching(moves, state, row)
                if _worth_trying(moves, state, partner, span):
                    both = change + _make(moves, penalties, state, partner)
                    if both < allowed:
                        change = both
                        break
                    _undo(moves, penalties, state, alone)
        if change >= allowed:
            _undo(moves, penalties, state, 0)
        elif state.counts[1] == 0 and state.costs[0] < state.costs[1]:
            state.costs[1] = state.costs[0]
            for item in range(len(state.choice)):
                state.best[item] = state.choice[item]


@compiled
def descend(moves: Moves, penalties: Penalties, state: State) -> None:
    """Make every single move that lowers the energy, until none is left."""
    for _ in range(20):
        moved = False
        for move in range(len(moves.item)):
            if state.choice[moves.item[move]] != move:
                state.counts[0] = 0
                if _make(moves, penalties, state, move) < -1e-6:
                    moved = True
                else:
                    _undo(moves, penalties, state, 0)
        if not moved:
            return
