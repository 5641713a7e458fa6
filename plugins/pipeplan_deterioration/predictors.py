"""What the break model knows of a pipe: its material's group, its size and any named columns."""

from collections import Counter

import numpy as np

from pipeplan import Context, Floats, Ints, Pipes
from pipeplan_deterioration.published import published_per_km

_MOST_LEVELS = 30
_FEW_VALUES = 8  # a column of numbers with no more than this holds classes


def group_materials(pipes: Pipes, rare_below: int, context: Context) -> dict[str, str]:
    """Each material's group. A rare one joins a common one of its family, or else "other"."""
    counts = Counter(pipes.material.tolist())
    common = [m for m, n in counts.most_common() if n >= min(rare_below, 0.02 * len(pipes))]
    groups = {}
    for material in counts:
        rate = published_per_km(material)
        kin = [m for m in common if m == material] or [
            m for m in common if (published_per_km(m) == rate if rate else material.startswith(m))
        ]
        # One with a published rate and no kin stays apart: that rate says more than "other" would.
        groups[material.casefold()] = kin[0] if kin else material if rate else "other"
    moved = [f"{m} as {groups[m.casefold()]}" for m in pipes.material if groups[m.casefold()] != m]
    context.note(pipes.table.file, "pipe", "of a rare material", moved, "grouped for the forecast")
    return groups


def columns_of(pipes: Pipes, headers: list[str], context: Context) -> Floats:
    """Pipes × terms. Numbers are scaled to a spread of 1; a class is a term of its own."""
    table, terms = pipes.table, [np.zeros((len(pipes), 0))]
    for header in headers:
        column = table.use(header, "breakage.columns")
        cells = [cell.casefold() for cell in table.ids(column)]
        levels = Counter(cells)
        if len(levels) > _FEW_VALUES and table.is_numeric(column):
            values = table.numbers(column)
            blank = np.isnan(values)
            context.note(
                table.file, "pipe", f"with no {header}", pipes.ids[blank], "given the mean"
            )
            scaled = (values - np.nanmean(values)) / (np.nanstd(values) or 1)
            terms.append(np.clip(np.where(blank, 0, scaled), -4, 4)[:, None])
        else:
            kept = [level for level, _ in levels.most_common(_MOST_LEVELS)]
            marks = np.array(cells)[:, None] == np.array(kept)
            rest = pipes.ids[~marks.any(axis=1)]
            problem = f"outside the {_MOST_LEVELS} commonest values of {header}"
            context.note(table.file, "pipe", problem, rest, "taken as average in it")
            terms.append(marks - marks.mean(axis=0))
    return np.hstack(terms)


def places(materials: np.ndarray, groups: dict[str, str], names: list[str]) -> Ints:
    """Each material's place in `names`, or -1 for one that the register does not have."""
    listed, which = np.unique(materials, return_inverse=True)
    found = [names.index(groups[m.casefold()]) if m.casefold() in groups else -1 for m in listed]
    return np.array(found, np.intp)[which]
