"""A stored run, and the questions that need its study built again."""

import copy
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.foreign_paths import path_from
from pipeplan._contracts.components import StudyKind
from pipeplan._contracts.context import Context
from pipeplan._contracts.problems import Analysis, Variant
from pipeplan._contracts.store import LIBRARIES, Provenance, Store, finished_runs_of_sweep
from pipeplan._history.funding_options import funding_options
from pipeplan._history.setting_text import dotted_items, setting_text
from pipeplan._history.sweep_summary import outcomes_of
from pipeplan._kit.hindsight import HINDSIGHT_SINCE
from pipeplan._results.document import Document, Dossier, Units
from pipeplan._results.lever import Lever
from pipeplan._results.result import Result, as_stored
from pipeplan._results.view import View
from pipeplan._running.funding import FUNDING, newest_set, sets_of
from pipeplan._running.task import Task
from pipeplan._studies.building import study_of
from pipeplan._studies.overrides import apply_override, as_toml
from pipeplan.wording import some

Answer = TypeVar("Answer")


def uncertainty_title(plan: Result) -> str:
    """That of a run of draws, by which its plan finds it."""
    return f"Uncertainty of run {plan.run}: {plan.title}"


class StoredRun:
    """What an exporter, a command or a screen works from."""

    result: Result
    provenance: Provenance
    context: Context
    """Reads the run's own copies of its files."""

    def __init__(self, store: Store, run: int, units: Units = "metric") -> None:
        self.units = units  # that the reader asked for
        self.result, self.provenance = store.result(run), store.provenance(run)
        self._run = run
        self._store, self.context = store, Context(path_from(self.provenance.study).parent)
        self.context.inputs, self.context.sealed = dict(self.provenance.inputs), True

    def assumptions(self) -> dict[str, str]:
        """Every setting that has a value, by its dotted key."""
        shown = (
            (key, setting_text(value)) for key, value in dotted_items(self.provenance.settings)
        )
        unsaid = ("title", "draft", "optimizer.first_feasible")
        return {k.removesuffix(".file"): text for k, text in shown if text and k not in unsaid}

    def register_column(self, header: str) -> dict[str, str]:
        """Any column of the run's register as text, by the `pipe` of the result's rows."""
        self._task()  # which refuses a run that cannot be built again
        study, context = self._study({})
        return study.register_column(header, context)

    def sweep(self) -> Result | None:
        """The outcomes of the sweep that it was part of."""
        name = self.provenance.sweep
        if not name or name.startswith(FUNDING):
            return None
        runs = finished_runs_of_sweep(self._store, name)
        return outcomes_of([self._store.result(each.run) for each in runs]) if runs[1:] else None

    def funding(self) -> Result | None:
        """The funding options that it is one of, or the newest of the same settings and files."""
        made = self.provenance
        if made.sweep and made.sweep.startswith(FUNDING):
            name, _, place = made.sweep.rpartition("/")
            runs = newest_set(self._store, f"{name}/") | {int(place): self._run}
        else:
            runs = newest_set(
                self._store, sets_of(path_from(made.study).name, made.settings, made.inputs)
            )
        results = [self._store.result(run) for run in runs.values()]
        if not results or results[0].kind not in self.context.registry.of_kind("study"):
            return None
        return funding_options(results)

    def handover(self) -> Result | None:
        """The tables that are made only for export, such as a contractor's works list."""
        lost = "Tables that need the study read again are left out."
        return self._ask(
            "handover", lambda study, context: study.handover(self.result, context), lost
        )

    def document(self) -> Document | None:
        """The result for a board, with the funding options and draws that are stored about it."""

        def made(study: StudyKind, context: Context) -> Document | None:
            dossier = Dossier(
                self.result, self.units, self.funding(), self._uncertainty(), self._hindsight()
            )
            return study.document(dossier, context)

        return self._ask("document", made, "The report shows only what the run stored.")

    def _uncertainty(self) -> Result | None:
        """The newest."""
        about = ("uncertainty", uncertainty_title(self.result), "feasible")
        runs = [r.run for r in self._store.runs() if (r.kind, r.title, r.status) == about]
        return self._store.result(runs[-1]) if runs else None

    def _hindsight(self) -> Result | None:
        """The run itself if it is one; or the newest that was made from the same files."""
        made = self.provenance
        if made.settings.get(HINDSIGHT_SINCE):
            return self.result
        for each in reversed(self._store.runs()):
            is_finished = each.status in ("optimal", "feasible", "infeasible")
            if is_finished and each.study == made.study and each.overrides.get(HINDSIGHT_SINCE):
                inputs = self._store.provenance(each.run).inputs
                if inputs.items() <= made.inputs.items():
                    return self._store.result(each.run)
        return None

    @cached_property
    def _kind(self) -> type[StudyKind] | None:
        """None for a run of draws, and if its plugin is gone."""
        return self.context.registry.of_kind(StudyKind.kind).get(self.provenance.kind)

    def _can(self, ability: str) -> bool:
        return self._kind is not None and self._kind._can(ability)

    def _ask(
        self, hook: str, question: Callable[[StudyKind, Context], Answer | None], lost: str
    ) -> Answer | None:
        """Of the run's study kind, if it has that hook."""
        if not self._can(hook):
            return None
        try:
            return question(*self._study({}))
        except InputError as error:
            self.context.warn(f"{lost} {self._reinstall() or error.faults[0]}")
            return None

    def _study(self, overrides: Mapping[str, Any]) -> tuple[StudyKind, Context]:
        made = self.provenance
        settings = {"kind": made.kind, **copy.deepcopy(made.settings)}
        for key, value in overrides.items():
            apply_override(settings, key, as_toml(value))
        # The run has told what it made of its files, so this context is not heard.
        context = Context(self.context.folder, self.context.registry)
        context.inputs, context.sealed = dict(made.inputs), True
        return study_of(settings, context), context

    def _task(self, overrides: Mapping[str, Any] | None = None) -> Task:
        if not self.result.view.facts:
            cause = f"run {self.result.run} stopped before it had an answer"
            raise InputError(Fault(cause, "Run it again."))
        made = self.provenance
        if plan := self.result._drawn_from:
            raise InputError(Fault(f"run {self.result.run} is not a plan", f"Name run {plan}."))
        if self._kind is None:
            cause = (
                f"run {self.result.run} is of the kind '{made.kind}', which cannot be built here"
            )
            raise InputError(Fault(cause, self._reinstall() or "Install the plugin that made it."))
        settings = {"kind": made.kind, **made.settings}
        return Task(
            study=made.study, overrides=dict(overrides or {}), inputs=made.inputs, settings=settings
        )

    def variant(self, year: int | None) -> Variant:
        return self._analysis.variant(self.result, year)

    def explain(self, item: str) -> Result:
        answer = as_stored(self._analysis.explain(self.result, str(item)))
        about = {"run", "kind", "status", "currency", "cost", "lower_bound"}
        return answer.model_copy(update={name: getattr(self.result, name) for name in about})

    def levers(self) -> list[Lever]:
        """What `estimate` can be asked about; none for most kinds of run."""
        return self._kind.levers(self.result, self.provenance.settings) if self._kind else []

    def estimate(self, overrides: Mapping[str, Any]) -> View:
        """Roughly what a run would give with the overrides of some `levers`. It proves nothing."""
        return self._analysis.estimate(self.result, self._study(overrides)[0])

    @cached_property
    def _analysis(self) -> Analysis:
        task = self._task()
        try:
            return task.build(self.context)[1]
        except InputError as error:
            if remedy := self._reinstall():
                raise InputError(*(replace(f, remedy=remedy) for f in error.faults)) from None
            raise

    def _reinstall(self) -> str:
        here = {each.package for each in self.context.registry.installed}.union(LIBRARIES)
        gone = sorted(self.provenance.versions.keys() - here)
        return f"The run had {some(gone)}, which is not installed now." if gone else ""

    def close(self) -> None:
        """Free the study, if a question had it built again."""
        if "_analysis" in vars(self):
            vars(self).pop("_analysis").close()


def explain(store: Store, run: int, item: str) -> Result:
    """Why a stored run treats a pipe as it does, from the run's own copies of its files."""
    with closing(StoredRun(store, run)) as stored:
        return stored.explain(item)
