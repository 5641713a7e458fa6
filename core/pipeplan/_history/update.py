"""Next year's study, from a stored run and newer files."""

import io
import os
import zipfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path, PureWindowsPath

from pipeplan._base.errors import InputError
from pipeplan._base.file_writing import write_new
from pipeplan._base.foreign_paths import path_from
from pipeplan._base.settings import File
from pipeplan._contracts.context import Context
from pipeplan._contracts.next_study import NextStudy
from pipeplan._contracts.store import Store
from pipeplan._history.stored_run import StoredRun
from pipeplan._results.result import Result, as_stored
from pipeplan._running.task import Task
from pipeplan._studies.file_copies import copies_of
from pipeplan._studies.overrides import as_toml, key_parts
from pipeplan._studies.study_file import parse_toml


def update(
    store: Store,
    run: int,
    folder: str | os.PathLike[str],
    *,
    pipes: str | os.PathLike[str] | None = None,
    breaks: str | os.PathLike[str] | None = None,
    done: str | os.PathLike[str] | None = None,
    network: str | os.PathLike[str] | None = None,
    start: int | None = None,
) -> Result:
    """Write next year's study in a folder, from a stored run and any newer files.

    `done` is a table of works done, and `start` the new first year, if not the next. The answer
    has the `study`'s path, and the pipes whose works were `done`, `slipped` or were `unplanned`.
    """
    given = {"pipes": pipes, "breaks": breaks, "network": network, "done": done}
    with closing(StoredRun(store, run)) as stored:
        analysis, study = stored._analysis, _as_it_ran(stored)
        study.start = start
        _take_in({role: Path(path) for role, path in given.items() if path is not None}, study)
        answer = as_stored(analysis.update(stored.result, study))
    context, path = study.context, Path(folder) / "study.toml"
    if done is not None:
        del context.inputs[study.newer["done"]]  # what it says is in the study by now
    files = {**context.inputs, path.name: study.text().encode()}
    try:
        Task(study=str(path), inputs=files).build(Context(registry=context.registry))[1].close()
    except InputError as error:
        for fault in error.faults:
            context.warn(f"Mend this before you run the new study. {fault}")
    write_new(path.parent, _unpacked(files))
    about = {name: getattr(stored.result, name) for name in ("run", "kind", "currency")}
    told = {"warnings": tuple(context.warnings), "data_quality": tuple(context.notes)}
    return answer.model_copy(update=about | told | {"study": str(path)})


def _as_it_ran(stored: StoredRun) -> NextStudy:
    made, context = stored.provenance, Context(registry=stored.context.registry)
    files, name = dict(made.inputs), path_from(made.study).name
    text = stored.context.read_text(File(file=name)) if files.pop(name, None) else ""
    changes = made.overrides if text else {"kind": made.kind, **made.settings}
    ran = NextStudy(text, parse_toml(text), {}, context)
    for key, value in changes.items():
        ran.set(key_parts(key), as_toml(value))
    # Only now, since an override may name a file.
    return NextStudy(ran.text(), ran.get(), files, context)


def _take_in(given: Mapping[str, Path], study: NextStudy) -> None:
    """Each newer file takes the place of the study's, and is read with the same keys."""
    for role, path in given.items():
        reader = Context(registry=study.context.registry)
        names = dict.fromkeys([path.name, *copies_of([path], reader)])
        files = {name: reader.inputs[name] for name in names if name in reader.inputs}
        if role != "done":
            study.drop_file(role)
        study.newer[role] = name = study.add_files(files)
        if role != "done":
            study.set((role, "file") if isinstance(study.get(role), dict) else (role,), name)


def _unpacked(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """A run keeps a geodatabase's folder as a zip."""
    unpacked: dict[str, bytes] = {}
    for name, data in files.items():
        if name.lower().endswith(".gdb") and zipfile.is_zipfile(io.BytesIO(data)):
            with zipfile.ZipFile(io.BytesIO(data)) as folder:
                parts = folder.infolist()
                if all(p.compress_type == zipfile.ZIP_STORED and _is_bare(p) for p in parts):
                    unpacked |= {f"{name}/{p.filename}": folder.read(p) for p in parts}
                    continue
        unpacked[name] = data
    return unpacked


def _is_bare(part: zipfile.ZipInfo) -> bool:
    return PureWindowsPath(part.filename).name == part.filename != ".."
