"""The work of a run, the same in the caller's process and in a child."""

from collections.abc import Callable, Mapping
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

from pipeplan import _study
from pipeplan._context import Context
from pipeplan._errors import RunError
from pipeplan._events import BetterPlan, Event
from pipeplan._registry import Registry
from pipeplan._results import Result
from pipeplan._search import Search
from pipeplan._store import Provenance

Message: TypeAlias = Event | Provenance | Result
_LIBRARIES = ("epanet-plus", "highspy", "numpy", "scipy")


def work(
    path: Path, overrides: Mapping[str, Any], registry: Registry, send: Callable[[Message], None]
) -> None:
    """Send the provenance, events, and a whole result each time that it improves.

    So whoever listens holds the best plan so far, and can stop the work at any moment.
    """
    context = Context(path.parent, registry, send)
    context.progress("Reading the study")
    study, problem = _study.build(path, overrides, context)
    about = {"kind": study.name, "title": study.title or path.stem}

    def send_best(search: Search) -> None:
        assert search.best is not None
        cost, bound = search.best.cost, search.lower_bound
        outcome = {"status": search.status, "cost": cost, "lower_bound": bound}
        send(problem.report(search.plan, bound).model_copy(update=about | outcome))
        send(BetterPlan(cost=cost, feasible=search.best.feasible, lower_bound=bound))

    with closing(problem):
        versions = {each.package: each.version for each in registry.installed}
        send(
            Provenance(
                **about,
                study=str(path.resolve()),
                settings=study.model_dump(mode="json"),
                versions=versions | {name: version(name) for name in _LIBRARIES},
                inputs=context.inputs,
            )
        )
        optimizer = study.optimizer
        search = Search(
            problem, context, optimizer.time_limit_s, optimizer.max_evaluations, send_best
        )
        optimizer.optimize(problem, search)
        if search.best is None:
            raise RunError(f"The optimizer '{optimizer.name}' offered no plan.")
        if search.should_stop and search.status != "optimal":
            context.warn("The search stopped at its limit; with more, it may find a better plan.")
