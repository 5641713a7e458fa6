"""A stored run, and the questions that need its study built again."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pipeplan import _study
from pipeplan._context import Context
from pipeplan._errors import Fault, InputError
from pipeplan._problems import Analysis, Variant
from pipeplan._results import Result
from pipeplan._store import Store


class StoredRun:
    """What an exporter works from. Its `context` reads the run's own copies of its files."""

    def __init__(self, store: Store, run: int) -> None:
        self.result, self.provenance = store.result(run), store.provenance(run)
        self.context = Context(Path(self.provenance.study).parent)
        self.context.inputs.update(self.provenance.inputs)

    def variant(self, year: int | None) -> Variant:
        with self._rebuilt() as analysis:
            return analysis.variant(self.result, year)

    def explain(self, item: str) -> Result:
        with self._rebuilt() as analysis:
            answer = analysis.explain(self.result, item)
        about = {"run", "kind", "status", "currency", "cost", "lower_bound"}
        return answer.model_copy(update={name: getattr(self.result, name) for name in about})

    @contextmanager
    def _rebuilt(self) -> Iterator[Analysis]:
        if not self.result.view.facts:
            cause = f"run {self.result.run} stopped before it had an answer"
            raise InputError(Fault(cause, "Run it again."))
        settings = {"kind": self.provenance.kind, **self.provenance.settings}
        with closing(_study.from_settings(settings, self.context)[1]) as analysis:
            yield analysis


def explain(store: Store, run: int, item: str) -> Result:
    """Why a stored run treats a pipe as it does, from the run's own copies of its files."""
    return StoredRun(store, run).explain(item)
