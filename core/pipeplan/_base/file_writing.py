"""Writes files so that none is left half-written, and none of the user's is lost."""

import os
from collections.abc import Mapping
from pathlib import Path

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.file_reading import has_pending_edits, read_whole
from pipeplan.wording import some


def write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    taken = [
        name
        for name, data in files.items()
        if (folder / name).exists()
        and not ((folder / name).is_file() and read_whole(folder / name) == data)
    ]
    if taken:
        cause = f"the folder already has {some(taken)}"
        raise InputError(Fault(cause, "Choose another folder.", str(folder)))
    for name, data in files.items():
        if not (folder / name).exists():
            write_whole(folder / name, data)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file whole, or else leave it as it was."""
    if has_pending_edits(path):  # SQLite would apply the old file's edits to the new one
        remedy = "Close it there, or choose another name."
        raise InputError(Fault("it is open in a GIS, as its -wal file shows", remedy, str(path)))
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
