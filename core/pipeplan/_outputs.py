"""Files that pipeplan writes: exports, new studies and examples. None is left half-written."""

import os
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

from pipeplan._components import Example, Exporter, StudyKind
from pipeplan._context import Context
from pipeplan._errors import Fault, InputError
from pipeplan._registry import Registry
from pipeplan._store import Store
from pipeplan._stored import StoredRun
from pipeplan.wording import some


def export(
    store: Store, run: int, to: str | os.PathLike[str], *, year: int | None = None
) -> list[str]:
    """Write a stored run to a file, in the format that its extension names. Gives any warnings."""
    target = Path(to)
    exporter = Registry().for_file(Exporter, str(target))
    stored = StoredRun(store, run)
    result, provenance = stored.result, stored.provenance
    folder = Path(provenance.study).parent
    is_input = any(target.resolve() == (folder / name).resolve() for name in provenance.inputs)
    if is_input or (target.is_file() and target.read_bytes() in provenance.inputs.values()):
        raise InputError(Fault("this is an input of the run", "Choose another name.", str(target)))
    years = [row["year"] for row in result.rows("years")] if hasattr(result, "years") else []
    if year is not None and year not in years:
        remedy = f"Use {years[0]} to {years[-1]}." if years else "Leave out --year."
        raise InputError(Fault(f"run {run} has no year {year}", remedy))
    if target.is_file() and store.holds(target.read_bytes()):
        raise InputError(
            Fault("this is an input of another run", "Choose another name.", str(target))
        )
    with closing(stored):
        write_whole(target, exporter.export(stored, year))
    return [each for each in stored.context.warnings if each not in result.warnings]


def new_study(
    kind: str,
    folder: str | os.PathLike[str],
    *,
    network: str | os.PathLike[str] | None = None,
    pipes: str | os.PathLike[str] | None = None,
    breaks: str | os.PathLike[str] | None = None,
) -> tuple[Path, list[str]]:
    """Write a study, from any `network`, `pipes` and `breaks` files. Gives its path and notes."""
    context, given = Context(), {"network": network, "pipes": pipes, "breaks": breaks}
    paths = {role: Path(path) for role, path in given.items() if path is not None}
    try:
        files = context.registry.find(StudyKind, kind).template(context, paths)
    except NotImplementedError:
        raise InputError(Fault(f"'{kind}' has no template", "Write the study by hand.")) from None
    write_new(Path(folder), files)
    return Path(folder) / "study.toml", context.warnings


def write_example(name: str, folder: str | os.PathLike[str]) -> Path:
    """Write an example's files, keeping any that are there already. Gives the one to run."""
    files = Registry().find(Example, name)().files()
    write_new(Path(folder), {n: data for n, data in files.items() if not Path(folder, n).exists()})
    return Path(folder) / next(iter(files))


def write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    taken = [
        name
        for name, data in files.items()
        if (folder / name).exists()
        and not ((folder / name).is_file() and (folder / name).read_bytes() == data)
    ]
    if taken:
        cause = f"the folder already has {some(taken)}"
        raise InputError(Fault(cause, "Choose another folder.", str(folder)))
    for name, data in files.items():
        if not (folder / name).exists():
            write_whole(folder / name, data)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file whole, or else leave it as it was."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = f"it cannot be written ({(error.strerror or str(error)).lower()})"
        remedy = "Close any program that has it open, or choose another place."
        raise InputError(Fault(cause, remedy, str(path))) from None
