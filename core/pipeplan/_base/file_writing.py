"""Writes files so that none is left half-written, and none of the user's is lost."""

import errno
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.file_reading import has_pending_edits, read_whole
from pipeplan.wording import some


def write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all the files or none. One that is there already must be the same."""
    with ExitStack() as undo:
        drafts = {}
        for name in _missing(folder, files):
            with _writing(folder / name):
                for parent in reversed((folder / name).parents):
                    if not parent.exists():
                        undo.callback(_remove, parent)
                undo.callback(_remove, _draft_of(folder / name))
                drafts[name] = _drafted(folder / name, files[name])
        # Another process may have written here meanwhile. The study file comes last, so that a
        # folder which has one is whole even if this process is killed.
        missing = _missing(folder, {name: files[name] for name in drafts})
        for name in sorted(missing, key=lambda name: name == "study.toml"):
            with _writing(folder / name):
                undo.callback(_remove, drafts.pop(name).replace(folder / name))
        undo.pop_all()
    for draft in drafts.values():
        _remove(draft)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file whole, or else leave it as it was."""
    with _writing(path):
        try:
            _drafted(path, data).replace(path)
        finally:
            _remove(_draft_of(path))


def _missing(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    with _writing(folder):
        there = [name for name in files if (folder / name).exists()]
    taken = [
        name
        for name in there
        if not ((folder / name).is_file() and read_whole(folder / name) == files[name])
    ]
    if taken:
        cause = f"the folder already has {some(taken)}"
        raise InputError(Fault(cause, "Choose another folder.", str(folder)))
    return [name for name in files if name not in there]


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.part")


def _drafted(path: Path, data: bytes) -> Path:
    if has_pending_edits(path):  # SQLite would apply the old file's edits to the new one
        remedy = "Close it there, or choose another name."
        raise InputError(Fault("it is open in a GIS, as its -wal file shows", remedy, str(path)))
    path.parent.mkdir(parents=True, exist_ok=True)
    with _draft_of(path).open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())
    return _draft_of(path)


def _remove(path: Path) -> None:
    """A file, or a folder if it is empty."""
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"it cannot be written ({(error.strerror or str(error)).lower()})"
        remedy = "Close any program that has it open, or choose another place."
        if error.errno in (errno.ENOSPC, errno.EFBIG):
            remedy = "Make room on the disk, or choose another place."
        raise InputError(Fault(cause, remedy, str(path))) from None
