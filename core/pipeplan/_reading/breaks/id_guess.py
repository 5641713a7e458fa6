"""Tells the column of a break log that holds the pipes' IDs from its other numbers."""

from pipeplan._reading.breaks.pipes import loosely
from pipeplan._reading.breaks.sampled_columns import SampledColumns
from pipeplan._reading.breaks.words import is_headed


def id_columns(
    log: SampledColumns,
    taken: set[str],
    pipes: SampledColumns,
    own: str | None,
    others: list[str],
    is_placed: bool,
    by_year: bool,
) -> tuple[str, str] | None:
    """The log's column that holds the pipes' IDs, and the register's that it agrees with."""
    logged = {
        header: [loosely(cell) for cell in log.cells(header)]
        for header in log.headers
        if header not in taken
    }
    if not len(log.table):
        return next(((header, own) for header in log.named("pipe") if own), None)
    scores = {}
    for theirs in [*([own] if own in pipes.headers else []), *others]:
        known = set(map(loosely, pipes.table.ids(theirs)))
        for ours, cells in logged.items():
            found = [cell for cell in cells if cell in known]
            is_same = ours.casefold() == theirs.casefold()
            is_called_so = is_headed(ours, "pipe") and not is_headed(ours, "no_id")
            if not found:
                continue
            if _is_beyond_chance(cells, found, known):
                is_varied = len(set(found)) >= min(3, len(set(cells)))
                may_be_a_measure = found[0].isdecimal() and is_headed(ours, "no_id") and not is_same
                weight = 3 if is_called_so else 2 * (is_varied and not may_be_a_measure)
            elif is_called_so and not is_headed(ours, "break"):
                weight = 2 * (theirs == own or is_same)
            else:  # only where there is nothing else to go by
                is_free = theirs == own and not is_placed and not is_headed(ours, "no_id")
                weight = is_free and (by_year or not _is_own_number(cells))
            if weight:
                scores[ours, theirs] = (
                    weight * len(found) * (1 + (theirs == own) / 5),
                    len({*found}),
                )
    return max(scores, key=scores.__getitem__, default=None)


def _is_beyond_chance(cells: list[str], found: list[str], known: set[str]) -> bool:
    """Where the register numbers its pipes 1, 2, 3, any small number is one of them. So more of
    these must be IDs than would be if each were a little different."""
    if 2 * sum(cell.isdecimal() for cell in found) < len(found):
        return True
    numbers, steps = _numbers(cells), (-3, -2, -1, 1, 2, 3)
    hits = sum(str(abs(number + step) or 1) in known for number in numbers for step in steps)
    return bool(len(found) - hits / len(steps) > max(0.15 * len(cells), 1.5 * len(cells) ** 0.5))


def _is_own_number(cells: list[str]) -> bool:
    """Whether they number the log's records: few come twice, and they are in order or many."""
    numbers = _numbers(cells)
    if not numbers or len(set(cells)) < 0.9 * len(cells):
        return False
    in_a_run = max(numbers) - min(numbers) < 1.2 * len(numbers)
    return in_a_run or numbers == sorted(numbers) or len(set(cells)) == len(cells) > 100


def _numbers(cells: list[str]) -> list[int]:
    return [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
