"""The cheapest paths of each pipe at given prices, compiled.

Every bound rests on `_price`, a recursion backward over the years that covers every path.
`_list_paths` then walks from the cheapest path to its nearest rivals.
"""

from typing import NamedTuple, cast

import numpy as np

from pipeplan import Bools, Floats, Ints, compiler
from pipeplan_renewal.model.pricing.path_graph import Entries, Graph, Tariff

TOO_MANY_WORKS = -1
NONE = cast(int, np.intp(0))  # a plain 0 would have each function compiled again for that value


# Nothing here allocates, and counting references would take longer than the sums.
compiled = compiler(nogil=True, _nrt=False)
inlined = compiler(_nrt=False, forceinline=True)  # a call would copy every array of the graph


class Priced(NamedTuple):
    """One pipe's graph at some prices. All but `spent` are by option."""

    spent: Floats  # options × (years + 1): the running sum since that work
    onward: Floats  # the least from that work on, without the work itself
    following: Ints  # the next work on that path, or 0
    as_later: Floats  # with the work itself; infinite if it cannot be a later one
    as_first: Floats  # the least total of the paths that begin with it

    @classmethod
    def room_for(cls, graph: Graph) -> "Priced":
        size = graph.first.shape[1]
        spent, following = np.zeros((size, graph.years + 1)), np.zeros(size, np.intp)
        return cls(spent, np.zeros(size), following, np.zeros(size), np.zeros(size))


class Blocks(NamedTuple):
    """The projects. One with a leader is dug once in the years that bind."""

    start: Ints  # by block, and one more: places in `pipes`
    pipes: Ints
    leader: Ints  # by block: its row of `dig`, or -1
    dig: Floats  # leaders × needs: the priced set-up; infinite where it is not open
    needs: Ints  # by option
    joins: Bools  # pipes × needs: it has works if its project is dug then; no rows if none must


class Request(NamedTuple):
    most: int
    limit: Floats  # by item: the greatest score to list
    emphasis: Floats  # by year: a path's score is its regrets, each times that of its year


class Listing(NamedTuple):
    """The paths found. Those of the pipe in hand are kept in order of score."""

    item: Ints
    regret: Floats
    path: Ints  # rows × works
    score: Floats  # the rest are by place among the pipe's
    parent: Ints  # a path is some works of its parent's, one of its own, then the cheapest way on
    inherited: Ints
    own: Ints
    totals: Floats  # the sum of the blocks' least totals, and the least regret left out
    by_need: Floats  # 3 × needs: the project's regret, the pipe's least total, and its option


# These loops run over slices from 0, which lets the compiler drop its checks and use vectors.
@inlined
def _clear(values: Floats) -> None:
    for place in range(len(values)):
        values[place] = 0.0


@inlined
def _accumulate(values: Floats) -> None:
    total = 0.0
    for place in range(len(values)):
        total += values[place]
        values[place] = total


@inlined
def _least_sum(one: Floats, other: Floats, least: float) -> tuple[float, int]:
    """The least sum under `least`, and its place; or -1."""
    best = -1
    for place in range(len(one)):
        if one[place] + other[place] < least:
            least, best = one[place] + other[place], place
    return least, best


@inlined
def _add_products(into: Floats, prices: Floats, values: Floats) -> None:
    for place in range(len(into)):
        into[place] += prices[place] * values[place]


@inlined
def _run_up(
    graph: Graph,
    entries: Entries,
    tariff: Tariff,
    pipe: int,
    option: int,
    since: int,
    spent: Floats,
) -> None:
    """Fill `spent` from the year `since`, for a pipe whose latest work is `option`.

    A lagged curve's next year counts with this year, as the work in force now decides it.
    """
    years = graph.years
    state, done = ((option - 1) // years + 1, (option - 1) % years) if option else (0, 0)
    _clear(spent[since:])
    for curve in range(len(graph.lag)):
        row, lag = graph.curve_row[curve, pipe], graph.lag[curve]
        if not tariff.in_use[row]:
            continue
        prices, old = tariff.by_year[row], graph.values[graph.start[curve, 0, pipe] :]
        begin = worn = min(since + lag, years)
        if state:
            worn = max(begin, min(years, done + graph.lasts[curve, state] + 1))
            place = graph.start[curve, state, pipe] + done * graph.stride[curve, state] - done
            into = spent[begin + 1 - lag : worn + 1 - lag]
            _add_products(into, prices[begin:], graph.values[place + begin :])
        elif lag and since == 0:
            spent[0] += prices[0] * old[0]
        _add_products(spent[worn + 1 - lag : years + 1 - lag], prices[worn:], old[worn:])
    for entry in range(entries.start[pipe], entries.start[pipe + 1]):
        if entries.year[entry] >= since:
            spent[entries.year[entry] + 1] += (
                tariff.by_entry[entry] * entries.by_option[entry, option]
            )
    _accumulate(spent[since:])


@inlined
def _last_year_for(graph: Graph, pipe: int, earlier: int, done: int, later: int) -> int:
    """For the intervention `later`, after `earlier` in the year `done`; -1 if there is none."""
    if not graph.follows[pipe, earlier, later]:
        return -1
    laid = done if graph.renews[earlier] else -graph.age[pipe]
    return int(np.floor(min(laid + graph.oldest[later], graph.years - 1)))


@inlined
def _year_due(graph: Graph, pipe: int, intervention: int, done: int) -> int:
    """The last in which the next work is in time; -1 stands for the pipe as it is."""
    if not len(graph.spans):
        return graph.years
    due = graph.spans[pipe, 0]
    if intervention >= 0:
        by_work = done + graph.spans[pipe, 1 + intervention]
        due = by_work if graph.renews[intervention] else max(by_work, due)
    return int(min(due, graph.years))


@compiled
def _price(
    graph: Graph, entries: Entries, tariff: Tariff, pipe: int, since: int, priced: Priced
) -> None:
    """The least priced total from each work on. Only the years from `since` count."""
    years, interventions, several = graph.years, len(graph.renews), len(graph.later) > 0
    runs_up = several or entries.start[pipe] < entries.start[pipe + 1]
    for curve in range(len(graph.lag)):
        runs_up |= tariff.in_use[graph.curve_row[curve, pipe]]
    before = priced.spent[0]
    _run_up(graph, entries, tariff, pipe, NONE, since, before)
    priced.as_first[0] = np.inf
    first_due = _year_due(graph, pipe, -1, 0)
    if graph.first[pipe, 0] and first_due == years:
        priced.as_first[0] = before[years] + tariff.of_end * graph.end[pipe, 0]
    for done in range(years - 1, -1, -1):
        for intervention in range(interventions):
            option = 1 + intervention * years + done
            can_be_first, can_be_later = (
                graph.first[pipe, option],
                several and graph.later[pipe, option],
            )
            priced.as_first[option] = priced.as_later[option] = np.inf
            if not (can_be_first or can_be_later):
                continue
            spent, least, following = (
                priced.spent[option],
                tariff.of_end * graph.end[pipe, option],
                0,
            )
            if runs_up:
                _run_up(graph, entries, tariff, pipe, option, max(done, since), spent)
                least += spent[years]
            due = _year_due(graph, pipe, intervention, done)
            least = least if due == years else np.inf
            for later in range(interventions if several else 0):
                last = min(_last_year_for(graph, pipe, intervention, done, later), due)
                begin = max(done + 1, since)
                if begin <= last:
                    first = 1 + later * years + begin
                    least, best = _least_sum(
                        spent[begin : last + 1], priced.as_later[first:], least
                    )
                    following = following if best < 0 else first + best
            priced.onward[option], priced.following[option] = least, following
            for part in range(len(graph.amount)):
                if done >= graph.amount_from[part, pipe]:
                    price = tariff.by_year[graph.amount_row[part, pipe], done]
                    price *= graph.shares[graph.share_row[part, pipe], done]
                    least += price * graph.amount[part, pipe, intervention]
            if can_be_later:
                priced.as_later[option] = least
            if can_be_first and since <= done <= first_due:
                priced.as_first[option] = before[done] + least
    if graph.charge_row[pipe]:
        for option in range(len(priced.as_first)):
            priced.as_first[option] += tariff.of_end * graph.charge[graph.charge_row[pipe], option]


@compiled
def cheapest_ways_on(
    graph: Graph,
    entries: Entries,
    tariff: Tariff,
    pipes: Ints,
    since: int,
    priced: Priced,
    totals: Floats,
    following: np.ndarray,
) -> None:
    """Fill pipes × options with the least total of the paths that have that work, and the next.

    A total counts from the year `since`. Option 0 stands for no works before that year.
    """
    for pipe in pipes:
        _price(graph, entries, tariff, pipe, since, priced)
        totals[pipe, 0], following[pipe, 0] = priced.as_first[0], 0
        for option in range(1, len(priced.as_first)):
            total = priced.as_first[option]
            if since and total < totals[pipe, 0]:
                totals[pipe, 0], following[pipe, 0] = total, option
            if graph.first[pipe, option] or (len(graph.later) and graph.later[pipe, option]):
                earlier = (option - 1) % graph.years < since
                totals[pipe, option] = priced.onward[option] if earlier else total
                following[pipe, option] = priced.following[option]


@inlined
def _propose(
    found: Listing,
    row: int,
    size: int,
    most: int,
    limit: float,
    score: float,
    regret: float,
    parent: int,
    inherited: int,
    own: int,
) -> int:
    """Put a path in its place among the `size` from `row` on, or note that it is left out."""
    if score > limit or (size == most and score >= found.score[size - 1]):
        found.totals[1] = min(found.totals[1], regret)
        return size
    if size == most:
        size -= 1
        found.totals[1] = min(found.totals[1], found.regret[row + size])
    place = size
    while place and found.score[place - 1] > score:
        found.score[place], found.parent[place] = found.score[place - 1], found.parent[place - 1]
        found.inherited[place], found.own[place] = found.inherited[place - 1], found.own[place - 1]
        found.regret[row + place] = found.regret[row + place - 1]
        place -= 1
    found.score[place], found.parent[place] = score, parent
    found.inherited[place], found.own[place], found.regret[row + place] = inherited, own, regret
    return size + 1


@inlined
def _emphasis(request: Request, option: int, rival: int) -> float:
    """That of the first year in which two choices differ."""
    years = len(request.emphasis)
    one, other = (option - 1) % years, (rival - 1) % years  # no work is as the last year
    return float(request.emphasis[min(one, other)])


@compiled
def _list_paths(
    graph: Graph,
    priced: Priced,
    request: Request,
    pipe: int,
    of_end: float,
    found: Listing,
    row: int,
    size: int,
    most: int,
) -> int:
    """Spell out the proposed first works as paths, proposing each other way on from their works."""
    years, limit, place = graph.years, request.limit[pipe], NONE
    while place < size:
        path, step = found.path[row + place], found.inherited[place]
        score, regret = max(found.score[place], 0.0), found.regret[row + place]
        found.item[row + place] = pipe
        for earlier in range(len(path)):
            path[earlier] = found.path[row + found.parent[place], earlier] if earlier < step else 0
        option = found.own[place]
        while option:
            if step == len(path):
                return TOO_MANY_WORKS
            path[step], step = option, step + 1
            best, least, spent = (
                priced.following[option],
                priced.onward[option],
                priced.spent[option],
            )
            if best:  # stopping here is another way
                extra = spent[years] + of_end * graph.end[pipe, option] - least
                rank = score + extra * _emphasis(request, NONE, best)
                size = _propose(
                    found, row, size, most, limit, rank, regret + extra, place, step, NONE
                )
            intervention, done = (option - 1) // years, (option - 1) % years
            for later in range(len(graph.renews) if len(graph.later) else 0):
                for year in range(
                    done + 1, _last_year_for(graph, pipe, intervention, done, later) + 1
                ):
                    other = 1 + later * years + year
                    extra = spent[year] + priced.as_later[other] - least
                    if other == best or extra == np.inf:
                        continue
                    if score + extra > limit:  # most end here, whatever their emphasis
                        found.totals[1] = min(found.totals[1], regret + extra)
                        continue
                    rank = score + extra * _emphasis(request, other, best)
                    size = _propose(
                        found, row, size, most, limit, rank, regret + extra, place, step, other
                    )
            option = best
        place += 1
    return size


@compiled
def _propose_alone(priced: Priced, request: Request, pipe: int, found: Listing, row: int) -> int:
    best, limit, size = NONE, request.limit[pipe], NONE
    for option in range(len(priced.as_first)):
        if priced.as_first[option] < priced.as_first[best]:
            best = option
    found.totals[0] += priced.as_first[best]
    for option in range(len(priced.as_first)):
        regret = priced.as_first[option] - priced.as_first[best]
        if regret > limit:
            found.totals[1] = min(found.totals[1], regret)
        elif regret < np.inf:
            score = regret * _emphasis(request, option, best) if option != best else -1.0
            size = _propose(
                found, row, size, request.most, limit, score, regret, NONE, NONE, option
            )
    return size


@inlined
def _joins(blocks: Blocks, pipe: int, need: int) -> bool:
    return bool(len(blocks.joins) > 0 and blocks.joins[pipe, need])


@compiled
def _least_by_need(priced: Priced, blocks: Blocks, pipe: int, found: Listing) -> None:
    """The pipe's least total and its first option, for each choice of its project's."""
    least, chosen, needs = found.by_need[1], found.by_need[2], blocks.needs
    for need in range(len(least)):
        least[need], chosen[need] = np.inf, 0
    for option in range(len(needs)):
        if priced.as_first[option] < least[needs[option]]:
            least[needs[option]], chosen[needs[option]] = priced.as_first[option], option
    for need in range(1, len(least)):
        if least[0] <= least[need] and not _joins(blocks, pipe, need):
            least[need], chosen[need] = least[0], chosen[0]


@compiled
def _propose_led(
    priced: Priced,
    blocks: Blocks,
    request: Request,
    pipe: int,
    found: Listing,
    row: int,
    digs: Ints,
) -> int:
    """The first works that go with the project's listed `digs`. The best for each always gets
    in."""
    project, least, chosen = found.by_need[0], found.by_need[1], found.by_need[2]
    needs = blocks.needs
    rest = np.inf  # the least regret that the rest of the project adds to a work that needs nothing
    for need in range(len(project)):
        if project[need] < np.inf and not _joins(blocks, pipe, need):
            rest = min(rest, project[need] - least[need])
    size, most, limit = NONE, 2 * request.most, request.limit[pipe]
    for option in range(len(needs)):
        need, total, score = needs[option], priced.as_first[option], np.inf
        if total == np.inf or (project[need] == np.inf and need):
            continue
        for dig in digs:
            if need == dig or (need == 0 and not _joins(blocks, pipe, dig)):
                behind = (total - least[dig]) * _emphasis(request, option, int(chosen[dig]))
                score = min(score, -1.0 if option == chosen[dig] else behind)
        regret = total + (project[need] - least[need] if need else rest)
        if score == np.inf:
            found.totals[1] = min(found.totals[1], regret)
        else:
            size = _propose(
                found, row, size, most, limit, score, max(regret, 0.0), NONE, NONE, option
            )
    return size


@compiled
def _list_digs(request: Request, item: int, found: Listing, row: int) -> int:
    """Turn the project's totals into regrets, and list its best choices."""
    project, best, size = found.by_need[0], NONE, NONE
    for need in range(len(project)):
        if project[need] < project[best]:
            best = need
    least = project[best]
    found.totals[0] += least
    for need in range(len(project)):
        project[need] -= least
        if project[need] < np.inf:
            score = project[need] if need != best else -1.0
            size = _propose(
                found,
                row,
                size,
                request.most,
                request.limit[item],
                score,
                project[need],
                0,
                0,
                need,
            )
    for place in range(size):
        found.item[row + place] = item
        for step in range(found.path.shape[1]):
            found.path[row + place, step] = 0 if step else found.own[place]
    return size


@compiled
def shortlist(
    graph: Graph,
    entries: Entries,
    tariff: Tariff,
    blocks: Blocks,
    which: Ints,
    request: Request,
    priced: Priced,
    found: Listing,
) -> int:
    """List the best paths of these blocks. Gives how many, or `TOO_MANY_WORKS`."""
    row = NONE
    for block in which:
        leader, pipes = (
            blocks.leader[block],
            blocks.pipes[blocks.start[block] : blocks.start[block + 1]],
        )
        digs = found.path[row:row, 0]
        if leader >= 0:
            for need in range(blocks.dig.shape[1]):
                found.by_need[0, need] = blocks.dig[leader, need]
            for pipe in pipes:
                _price(graph, entries, tariff, pipe, NONE, priced)
                _least_by_need(priced, blocks, pipe, found)
                for need in range(blocks.dig.shape[1]):
                    found.by_need[0, need] += found.by_need[1, need]
            size = _list_digs(request, len(graph.age) + leader, found, row)
            digs, row = found.path[row : row + size, 0], row + size
        for pipe in pipes:
            _price(graph, entries, tariff, pipe, NONE, priced)
            if leader >= 0:
                _least_by_need(priced, blocks, pipe, found)
                size, most = (
                    _propose_led(priced, blocks, request, pipe, found, row, digs),
                    2 * request.most,
                )
            else:
                size, most = _propose_alone(priced, request, pipe, found, row), request.most
            size = _list_paths(graph, priced, request, pipe, tariff.of_end, found, row, size, most)
            if size == TOO_MANY_WORKS:
                return size
            row += size
    return row
