"""Finds the main that each break belongs to, from where it happened."""

from dataclasses import dataclass

import numpy as np

from pipeplan._assets.joins import AssetMap
from pipeplan._base.arrays import Bools, Floats, Ints, Texts
from pipeplan._engineering.materials import material_family

# How much further off a main counts as being, as a share of the distance allowed. There is a limit
# to it, since a break beside a newer main is likelier its forerunner's than the next street's.
_LAID_LATER, _OTHER_SIZE, _OTHER_MATERIAL = 1 / 2, 1 / 3, 1 / 3
_SAME_SIZE = 0.12  # 150 mm, 6 in and 160 mm outside are one size
CLOSE_CALL_M = 2.0
_AT_ONCE = 10_000  # breaks, which bounds the memory
_PILE = 10  # breaks on one very spot

DOUBTS = (
    "",
    "another main fits almost as well",
    "the nearest main was laid later",
    "the main's size or material is not the log's",
    "many breaks share this very position",
)


@dataclass(frozen=True)
class Traits:
    """Of mains or of breaks: what the two should have in common."""

    year: Floats  # in which it was laid, or broke
    diameter_mm: Floats  # NaN where it is not known
    material: Texts


@dataclass(frozen=True)
class Nearby:
    """By break."""

    pipe: Ints  # or -1
    distance_m: Floats
    doubt: Ints  # its place in DOUBTS


def match(
    points: Floats,
    breaks: Traits,
    named: Ints,
    namesake: Ints,
    is_gone: Bools,
    mains: Traits,
    drawn: AssetMap,
    within_m: float,
) -> Nearby:
    """Each break's best main within reach, which is the one that it has `named`, if that is.

    Mains that share an ID all go by their first `namesake`, and the nearest of them is taken.
    A break whose main `is_gone` from the register is not moved to an older one further off.
    """
    found = Nearby(
        np.full(len(points), -1), np.full(len(points), np.nan), np.zeros(len(points), np.intp)
    )
    broken, laid = _material_numbers(breaks.material, mains.material)
    for start in range(0, len(points), _AT_ONCE):
        at, pipe, distance = drawn.within(points[start : start + _AT_ONCE], within_m)
        at += start
        later = mains.year[pipe] >= breaks.year[at]
        size = mains.diameter_mm[pipe]
        other_size = np.abs(size - breaks.diameter_mm[at]) > _SAME_SIZE * size
        other_material = (broken[at] != laid[pipe]) & (broken[at] >= 0) & (laid[pipe] >= 0)
        # What a newer main is made of says nothing of the one that it replaced.
        unlike = ~later * (_OTHER_SIZE * other_size + _OTHER_MATERIAL * other_material)
        cost = distance + within_m * (_LAID_LATER * (later & ~is_gone[at]) + unlike)
        cost[(named[at] >= 0) & (namesake[pipe] == namesake[named[at]])] -= 3 * within_m
        ranked, by_distance = np.lexsort((cost, at)), np.lexsort((distance, at))
        these, first, rivals = np.unique(at[ranked], return_index=True, return_counts=True)
        best, second, nearest = ranked[first], ranked[first + (rivals > 1)], by_distance[first]
        margin = np.maximum(CLOSE_CALL_M, distance[best] / 4)
        doubts = [
            (rivals > 1) & (cost[second] - cost[best] < margin),
            later[nearest] & ~later[best] & (distance[best] - distance[nearest] > margin),
            unlike[best] > 0,
        ]
        found.pipe[these], found.distance_m[these] = pipe[best], distance[best]
        found.doubt[these] = np.select(doubts, [1, 2, 3])
    found.doubt[_in_piles(points) & (found.pipe >= 0)] = 4
    return found


def _in_piles(points: Floats) -> Bools:
    """A geocoder puts the addresses that it cannot find in the middle of the street or town."""
    _, spot, breaks = np.unique(points @ [1, 1j], return_inverse=True, return_counts=True)
    return np.asarray(breaks[spot] >= _PILE)


def _material_numbers(logged: Texts, registered: Texts) -> tuple[Ints, Ints]:
    """One number for the names of one material; -1 for a name that cannot be compared."""
    numbers: dict[str, int] = {}

    def numbered(materials: Texts, is_register: bool) -> Ints:
        names, place = np.unique(materials, return_inverse=True)
        each = []
        for name in names.tolist():
            family = material_family(name)
            kind = "plastic" if family == "PVC" else family or name.casefold()
            if family or (is_register and kind not in ("", "unknown", "unk", "other")):
                numbers.setdefault(kind, len(numbers))
            each.append(numbers.get(kind, -1))
        return np.array(each, np.intp)[place]

    of_mains = numbered(registered, True)
    return numbered(logged, False), of_mains
