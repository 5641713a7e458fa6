"""An answer that is drawn from runs, such as a sweep or a comparison, as an exporter takes it."""

from importlib.metadata import version
from typing import Any

from pipeplan._base.errors import Fault, InputError
from pipeplan._contracts.context import Context
from pipeplan._contracts.problems import Variant
from pipeplan._contracts.store import Provenance, Store
from pipeplan._history.stored_run import StoredRun
from pipeplan._results.document import Units
from pipeplan._results.result import Result


class UnstoredAnswer(StoredRun):
    """Its settings and files are those that all its runs share. It is a draft if any of them is."""

    def __init__(self, store: Store, answer: Result, units: Units = "metric") -> None:
        made = [store.provenance(run) for run in _runs_in(answer)]
        view = answer.view
        if view.main_table is None and view.tables:
            view = view.model_copy(update={"main_table": view.tables[0].field})
        self.units, self._store, self.context = units, store, Context()
        self.result = answer.model_copy(update={"view": view, "run": None})
        self.provenance = Provenance(
            study=made[0].study if made else "",
            kind="",  # so that no study is built for it
            title=answer.title,
            settings=_shared([each.settings for each in made])
            | {"draft": any(each.settings.get("draft") for each in made)},
            versions=made[0].versions if made else {"pipeplan": version("pipeplan")},
            inputs=_shared([each.inputs for each in made]),
        )

    def funding(self) -> None:
        return None

    def variant(self, year: int | None) -> Variant:
        raise InputError(Fault("only a run has a model", "Export one of its runs."))


def _runs_in(answer: Result) -> list[int]:
    rows = (row for table in answer.view.tables for row in answer.rows(table.field))
    named = [*getattr(answer, "runs", ()), *(row.get("run") for row in rows)]
    return list(dict.fromkeys(run for run in named if isinstance(run, int)))


def _shared(tables: list[dict[str, Any]]) -> dict[str, Any]:
    shared = {}
    for key, first in tables[0].items() if tables else ():
        values: list[Any] = [table.get(key) for table in tables]
        if all(isinstance(each, dict) for each in values):
            shared[key] = _shared(values)
        elif all(each == first for each in values):
            shared[key] = first
    return shared
