"""The papers' search methods. They see only genes, so they serve design and renewal alike."""

from pipeplan import Optimizer, hookimpl
from pipeplan_search.genetic import Genetic
from pipeplan_search.harmony import Harmony, Modified, Revised


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [Genetic, Harmony, Modified, Revised]
