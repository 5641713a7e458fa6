"""The work of a run, the same in the caller's process and in a child."""

from collections.abc import Callable, Mapping
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias, get_args

from pydantic import ConfigDict

from pipeplan import _study
from pipeplan._components import Optimizer, StudyKind
from pipeplan._context import Context
from pipeplan._errors import InputError, RunError
from pipeplan._events import BetterPlan, Event
from pipeplan._problems import Analysis, Evidence, Problem, Uncertain
from pipeplan._records import Record
from pipeplan._registry import Registry
from pipeplan._results import Result
from pipeplan._search import Search
from pipeplan._store import Provenance

Message: TypeAlias = Event | Provenance | Result
LIBRARIES = ("epanet-plus", "highspy", "numpy", "scipy")


class Task(Record):
    """A run, in a form that can be sent to another process or computer."""

    model_config = ConfigDict(
        ser_json_bytes="base64", val_json_bytes="base64", ser_json_inf_nan="constants"
    )

    study: str
    overrides: dict[str, Any] = {}
    inputs: dict[str, bytes] | None = None  # if given, nothing is read from disk
    settings: dict[str, Any] | None = None  # in place of the study file's
    text: str | None = None  # the study file's, where it is not yet saved
    only_check: bool = False
    sweep: str | None = None
    fixed: Result | None = None  # only judge this plan, under each of these draws
    draws: list[dict[str, float]] = []

    def build(self, context: Context) -> tuple[StudyKind, Analysis]:
        context.folder = Path(self.study).parent
        if self.inputs is not None:
            context.inputs, context.sealed = dict(self.inputs), True
        if self.text is not None:
            context.inputs[Path(self.study).name] = self.text.encode()
        return _study.build(Path(self.study), self.overrides, context, self.settings)


def work(task: Task, registry: Registry, send: Callable[[Message], None]) -> None:
    """Send the provenance, events, and a whole result each time that it improves.

    So whoever listens holds the best plan so far, and can stop the work at any moment.
    """
    try:
        _work(task, registry, send)
    except (InputError, RunError):
        raise
    except Exception as error:
        if where := registry.blame(error):
            raise RunError(f"{where}: {type(error).__name__}: {error}") from error
        raise


def _work(task: Task, registry: Registry, send: Callable[[Message], None]) -> None:
    context, path = Context(registry=registry, publish=send), Path(task.study)
    context.progress("Reading the study")
    study, problem = task.build(context)
    if study.draft:
        context.warn(
            "This study is a draft: its prices and limits are placeholders. Put in your own, "
            "then set draft to false."
        )
    about = {"kind": study.name, "title": study.title or path.stem}

    with closing(problem):
        if task.only_check:
            return
        versions = {each.package: each.version for each in registry.installed}
        send(
            Provenance(
                **about,
                study=task.study if context.sealed else str(path.resolve()),
                overrides=task.overrides,
                sweep=task.sweep,
                settings=study.model_dump(mode="json"),
                versions=versions | {name: version(name) for name in LIBRARIES},
                inputs=context.inputs,
            )
        )
        if task.fixed is not None and isinstance(problem, Uncertain):
            send(problem.under(task.fixed, task.draws))
        elif study.optimizer and isinstance(problem, Problem):
            optimise(problem, study.optimizer, context, about, send)
        else:
            send(finished(problem.result(), about))


def optimise(
    problem: Problem[Any],
    optimizer: Optimizer,
    context: Context,
    about: dict[str, str],
    send: Callable[[Message], None],
) -> None:
    def send_best(search: Search, final: bool = False) -> None:
        if search.best is None:
            raise RunError(f"The optimizer '{optimizer.name}' offered no plan.")
        cost, bound = search.best.cost, search.lower_bound
        result = problem.report(
            search.plan, Evidence(bound, search.prices, search.evaluations, final)
        )
        outcome = {"status": search.status, "cost": cost, "lower_bound": bound}
        send(finished(result, about | outcome))
        if not final:
            send(BetterPlan(cost=cost, feasible=search.best.feasible, lower_bound=bound))

    problem.prepare()
    search = Search(problem, context, optimizer, send_best)
    optimizer.optimize(problem, search)
    if search.should_stop and search.status != "optimal" and not optimizer.first_feasible:
        context.warn("The search stopped at its limit; with more, it may find a better plan.")
    send_best(search, final=True)


def finished(result: Result, about: Mapping[str, Any]) -> Result:
    """With its view checked, so that whatever is stored can be shown."""
    view, keys, fields = result.view, {}, type(result).model_fields
    for table in view.tables:
        if (rows := getattr(result, table.field, None)) is None:
            raise RunError(f"The result has no field '{table.field}', which its view shows.")
        row_class = (
            next(iter(get_args(fields[table.field].annotation)), None)
            if table.field in fields
            else None
        )
        keys[table.field] = tuple(dict(rows[0]) if rows else getattr(row_class, "model_fields", ()))
        if rows and (unknown := [c.key for c in table.columns if c.key not in keys[table.field]]):
            raise RunError(f"The rows of '{table.field}' have no '{unknown[0]}' to show.")
    main = view.main_table or next(reversed(keys), None)
    view = view.model_copy(update={"keys": keys, "main_table": main})
    return result.model_copy(update={**about, "view": view})
