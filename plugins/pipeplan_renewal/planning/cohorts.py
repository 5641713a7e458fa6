"""Sorts the pipes into a few hundred cohorts, in which money spent buys much the same."""

import heapq
from collections.abc import Iterable, Iterator

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_renewal.model.indicators import Indicator
from pipeplan_renewal.model.renewal_model import RenewalModel

COHORTS = 250
_YEARS_SEEN = 6


def cohorts_of(model: RenewalModel, indicators: Iterable[Indicator], most: int = COHORTS) -> Ints:
    """By pipe. The cohort whose pipes differ most is cut in two, until there are so many."""
    price = model.costs.capital.max(axis=1)
    price = np.maximum(price, 1e-6 * price.mean() or 1)
    weight = price / price.sum()
    traits = np.hstack([_levelled(each, weight) for each in _traits(model, indicators, price)])

    def entry(pipes: Ints) -> tuple[float, int, Ints, np.ndarray]:
        off_centre = traits[pipes] - np.average(traits[pipes], 0, weight[pipes])
        spread = weight[pipes] @ off_centre**2
        return -spread.sum(), int(pipes[0]), pipes, off_centre[:, spread.argmax()] > 0

    heap = [entry(np.arange(len(price)))]
    while len(heap) < most and heap[0][0] < -1e-18:
        _, _, pipes, above = heapq.heappop(heap)
        heapq.heappush(heap, entry(pipes[above]))
        heapq.heappush(heap, entry(pipes[~above]))
    cohort = np.zeros(len(price), np.intp)
    for number, (_, _, pipes, _) in enumerate(heap):
        cohort[pipes] = number
    return cohort


def told_apart(cohort: Ints, *marks: np.ndarray) -> Ints:
    """Cut so that a cohort's pipes agree in each of these arrays, which are pipes × anything."""
    for each in marks:
        flat = each.reshape(len(cohort), -1)
        flat = np.ascontiguousarray(np.packbits(flat, axis=1) if flat.dtype == bool else flat)
        kind = np.unique(flat.view(f"V{flat[0].nbytes}").ravel(), return_inverse=True)[1]
        cohort = np.unique(cohort * (kind.max() + 1) + kind, return_inverse=True)[1]
    return cohort


def _traits(
    model: RenewalModel, indicators: Iterable[Indicator], price: Floats
) -> Iterator[Floats]:
    """Pipes × a few: what each cost and indicator comes to, for each unit of the pipe's price."""
    seen = np.linspace(0, model.years, min(_YEARS_SEEN, model.years) + 1).astype(np.intp)[:-1]
    curves = [each.curve for each in model.costs.running]
    yield model.costs.capital / price[:, None]
    for indicator in indicators:
        curves += model.curves_of(indicator)
        if indicator.per_work is not None:
            yield indicator.per_work / price[:, None]
    for curve in curves:
        yield np.add.reduceat(curve.old[:, : model.years], seen, axis=1) / price[:, None]


def _levelled(trait: Floats, weight: Floats) -> Floats:
    """With a spread of 1 at most. Its root is taken, or a few short, bad pipes would take all."""
    trait = np.sign(trait) * np.sqrt(np.abs(trait))
    centre = weight @ trait
    spread = np.sqrt((weight @ (trait - centre) ** 2).sum())
    return np.asarray((trait - centre) / (max(spread, 0.1 * np.linalg.norm(centre)) or 1))
