"""The user's files, as a new study's folder will hold them."""

import io
import zipfile
from collections.abc import Collection
from pathlib import Path

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.file_reading import is_geodatabase
from pipeplan._contracts.context import Context

_BESIDE_A_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg", ".DBF", ".SHX", ".PRJ", ".CPG")


def copies_of(given: Collection[Path], context: Context) -> dict[str, bytes]:
    """By their paths in the new folder. From here on the context knows them by their names."""
    companions = [
        path.with_suffix(suffix)
        for path in given
        for suffix in _BESIDE_A_SHAPEFILE
        if path.suffix.lower() == ".shp" and path.with_suffix(suffix).is_file()
    ]
    read = {path: context.read_bytes(str(path)) for path in (*given, *companions)}
    named = {path.name: data for path, data in read.items()}
    # One file may well hold both the mains and the breaks.
    if any(named[path.name] != data for path, data in read.items()):
        raise InputError(Fault("two of the study's files would share a name", "Rename one."))
    context.inputs.update(named)
    copies: dict[str, bytes] = {}
    for path, data in read.items():
        if is_geodatabase(path):
            with zipfile.ZipFile(io.BytesIO(data)) as folder:
                copies |= {f"{path.name}/{part}": folder.read(part) for part in folder.namelist()}
        else:
            copies[path.name] = data
    return copies
