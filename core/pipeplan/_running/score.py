"""Scores a programme: a run whose works are given, and not sought."""

import os
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pipeplan._base.events import Event
from pipeplan._results.result import Result
from pipeplan._running.runner import run_task, store_at
from pipeplan._running.task import Task
from pipeplan._studies.overrides import as_toml
from pipeplan._studies.study_file import study_file_of
from pipeplan._tables.sheets import TableFile


def score(
    study: str | os.PathLike[str],
    programme: str | os.PathLike[str] | TableFile,
    overrides: Mapping[str, Any] | None = None,
    *,
    project: str | os.PathLike[str] | None = None,
    on_event: Callable[[Event], None] | None = None,
    isolate: bool = False,
    cancel: threading.Event | None = None,
    until: int | None = None,
) -> Result:
    """Price a table of works exactly as given, beside the best plan for the same money.

    The table has `pipe`, `year` and perhaps `action`; a `TableFile` can name its sheet and its
    headers. With `until`, the study ends in that year, and later rows are left out. All else
    is as in `run`.
    """
    study = study_file_of(study)
    if not isinstance(programme, TableFile):
        programme = TableFile(file=os.fspath(programme))
    # A run knows its files from the study's folder.
    path, folder = Path(programme.file).resolve(), Path(study).parent.resolve()
    file = path.relative_to(folder) if path.is_relative_to(folder) else path
    task = Task(
        study=study,
        overrides=as_toml(dict(overrides or {})),
        programme=programme.model_copy(update={"file": file.as_posix()}),
        until=until,
    )
    return run_task(task, store_at(project), on_event, isolate, cancel)
