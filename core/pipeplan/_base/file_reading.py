"""A user's file as one run of bytes, which is how runs keep it and send it to workers."""

import io
import os
import zipfile
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeplan._base.errors import Fault, InputError
from pipeplan.wording import suggest

MOST_BYTES = 300_000_000
_TRIES = 5


def read_whole(path: Path) -> bytes:
    """A geodatabase's folder comes as a zip, and a GeoPackage with its latest edits."""
    try:
        if is_geodatabase(path):
            return _zipped(path)
        return _with_edits(path) if has_pending_edits(path) else _plain(path)
    except (OSError, ValueError) as error:
        raise InputError(_unreadable(path, error)) from None


def is_geodatabase(path: Path) -> bool:
    return path.suffix.lower() == ".gdb" and path.is_dir()


def has_pending_edits(path: Path) -> bool:
    """Whether this is a GeoPackage that a GIS has open, or did not close."""
    return path.suffix.lower() == ".gpkg" and _edits_of(path).is_file()


def _edits_of(path: Path) -> Path:
    return Path(f"{os.path.realpath(path)}-wal")


def _plain(path: Path) -> bytes:
    with path.open("rb") as stream:
        _refuse_the_large(os.fstat(stream.fileno()).st_size, path)
        # A pipe or a device tells no size, and may never end.
        data = stream.read(-1 if path.is_file() else MOST_BYTES + 1)
    _refuse_the_large(len(data), path)
    return data


def _refuse_the_large(size: int, path: Path) -> None:
    if size > MOST_BYTES:
        cause = f"it is larger than {MOST_BYTES // 10**6} MB"
        raise InputError(Fault(cause, "Export only the rows and columns needed.", str(path)))


def _zipped(folder: Path) -> bytes:
    parts = sorted(part for part in folder.iterdir() if part.is_file() and part.suffix != ".lock")
    _refuse_the_large(sum(part.stat().st_size for part in parts), folder)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for part in parts:  # with no dates, so that the same data give the same bytes
            archive.writestr(zipfile.ZipInfo(part.name), _plain(part))
    return output.getvalue()


def _with_edits(path: Path) -> bytes:
    """SQLite folds the edits into a copy, since even to read the user's own it would write."""
    import sqlite3

    def edits() -> bytes:
        try:
            return _plain(_edits_of(path))
        except FileNotFoundError:  # the GIS has just closed it
            return b""

    remedy = "Close it in your GIS, and try again."
    for _ in range(_TRIES):
        log, data = edits(), _plain(path)
        if log == edits():
            break
    else:
        raise InputError(Fault("it keeps changing while it is read", remedy, str(path)))
    if not log:
        return data
    with TemporaryDirectory() as folder:
        copy = Path(folder, "copy.gpkg")
        copy.write_bytes(data)
        _edits_of(copy).write_bytes(log)
        try:
            with closing(sqlite3.connect(copy)) as database:
                database.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error:
            cause = "it cannot be read with the edits in its -wal file"
            raise InputError(Fault(cause, remedy, str(path))) from None
        _refuse_the_large(copy.stat().st_size, path)
        return copy.read_bytes()


def _unreadable(path: Path, error: Exception) -> Fault:
    if isinstance(error, FileNotFoundError):
        remedy = "Check the path. In a study it is relative to the study file."
        if path.parent.is_dir():
            names = (p.name for p in path.parent.iterdir() if p.is_file() or is_geodatabase(p))
            near = suggest(path.name, names)
            remedy = near if near.endswith("?") else remedy
        return Fault("there is no such file", remedy, str(path))
    reason = getattr(error, "strerror", None) or str(error)
    remedy = "Name a file that you may read, and close any program that has it open."
    return Fault(f"it cannot be read ({reason.lower()})", remedy, str(path))
