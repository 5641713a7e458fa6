"""The tables in a zip. Each file in it goes to the reader that would take it unpacked."""

import io
import zipfile
import zlib
from collections import Counter
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from pipeplan import Cells, Context, Fault, InputError, RunWarning, TableFile, TableReader
from pipeplan.wording import some
from pipeplan_gis.geodatabase import CATALOGUE, is_table_part, read_geodatabase

MOST_UNPACKED_BYTES, MOST_FILES = 600_000_000, 10_000
MOST_CELLS = 60_000_000  # a cell takes about 60 bytes, however well it was packed
_TEXT_TABLES = (".csv", ".tsv", ".txt")
_AGAIN = "Unpack it and name the file inside, or zip it again with no password."
_BESIDE = {".shp": (".dbf", ".shx", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}
_SELDOM_TABLES = (".txt", ".json")  # beside other tables, these are read-me files and metadata
_UTF8_NAME = 0x800


def read_archive(source: TableFile, context: Context) -> list[Cells]:
    archive = _Archive(source, context)
    tables = archive.tables()
    named = [table for table in tables if source.sheet in (table.stem, str(table))]
    archive.refuse_the_huge(named or tables)
    found: list[tuple[PurePosixPath, Cells]] = []
    faults: list[Fault] = []
    for table in named or tables:
        try:
            found += [(table, cells) for cells in archive.read(table)]
        except InputError as error:
            faults += error.faults
        archive.refuse_too_many_cells()
    if faults and not found:
        raise InputError(*dict.fromkeys(faults))
    for fault in faults:
        context.warn(f"{fault.file} is left out: {fault.cause}. {fault.remedy}")
    # Each goes by its layer's or file's name, or where two share that, by its path.
    short = [cells.name or table.stem for table, cells in found]
    times = Counter(name.casefold() for name in short)
    sheets = []
    for name, (table, cells) in zip(short, found, strict=True):
        path = f"{table}/{cells.name}".rstrip("/")
        by_path = times[name.casefold()] > 1 or source.sheet == path
        sheets.append(replace(cells, name=path if by_path else name))
    if named and len(sheets) == 1:
        return [replace(sheets[0], name=source.sheet or "")]
    return sheets


class _Archive:
    """A table in it is a file's path, or for a geodatabase its folder's."""

    def __init__(self, source: TableFile, context: Context) -> None:
        self._source, self._context, self._cells = source, context, 0
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(context.read_bytes(source.file)))
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            if source.file.lower().endswith(".gdb"):
                raise self._error("this is not a file geodatabase", "Name its folder.") from None
            raise self._error("this is not a whole zip", "Download or zip it again.") from None
        if len(self._zip.infolist()) > MOST_FILES:
            raise self._error(f"it holds over {MOST_FILES:,} files", "Zip only those needed.")
        listed = ((self._path(each), each) for each in self._zip.infolist() if each.file_size)
        self._files = {path: each for path, each in listed if path.name and not _is_litter(path)}

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError(Fault(cause, remedy, self._source.file))

    def _path(self, entry: zipfile.ZipInfo) -> PurePosixPath:
        name = entry.filename
        if not (name.isascii() or entry.flag_bits & _UTF8_NAME):  # in its maker's code page
            name = Context().read_text(TableFile(file=self._source.file), name.encode("cp437"))
        return PurePosixPath(name.replace("\\", "/"))

    def tables(self) -> list[PurePosixPath]:
        readers = self._context.registry.of_kind("table reader").values()
        known = {each for reader in readers for each in reader.extensions} - {".zip", ".gdb"}
        files = [path for path in self._files if path.suffix.lower() in known]
        likely = [path.parent for path in self._files if path.name.lower() == CATALOGUE]
        likely += [path for path in files if path.suffix.lower() not in _SELDOM_TABLES]
        if not (likely or files):
            held = some(path.name for path in self._files) or "nothing"
            remedy = f"Give a shapefile, a geodatabase or another table. It holds: {held}."
            raise self._error("there is no table in it", remedy)
        return sorted(likely or files)

    def _parts(self, table: PurePosixPath) -> dict[str, zipfile.ZipInfo]:
        """By name in a geodatabase, and otherwise by extension."""
        if table not in self._files:
            inside = ((p.name.lower(), e) for p, e in self._files.items() if p.parent == table)
            return {name: entry for name, entry in inside if is_table_part(name)}
        stem, beside = str(table.with_suffix("")).lower(), _BESIDE.get(table.suffix.lower(), ())
        return {table.suffix.lower(): self._files[table]} | {
            path.suffix.lower(): entry
            for path, entry in self._files.items()
            if path.suffix.lower() in beside and str(path.with_suffix("")).lower() == stem
        }

    def refuse_the_huge(self, tables: list[PurePosixPath]) -> None:
        size = sum(part.file_size for table in tables for part in self._parts(table).values())
        if size > MOST_UNPACKED_BYTES:
            cause = f"it unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB"
            raise self._error(cause, "Zip only the layers and columns needed.")

    def refuse_too_many_cells(self) -> None:
        if self._cells > MOST_CELLS:
            cause = f"its tables have over {MOST_CELLS:,} cells"
            raise self._error(cause, "Zip only the layers and columns needed.")

    def _unpacked(self, entry: zipfile.ZipInfo) -> bytes:
        # Only these two can be stopped at the size that the zip states.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self._error("it is compressed in an unusual way", _AGAIN)
        try:
            with self._zip.open(entry) as stream:
                return stream.read(entry.file_size)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError):
            raise self._error("it is damaged, or has a password", _AGAIN) from None

    def read(self, table: PurePosixPath) -> list[Cells]:
        parts = {name: self._unpacked(entry) for name, entry in self._parts(table).items()}
        if is_text := table in self._files and table.suffix.lower() in _TEXT_TABLES:
            # Text can be counted before it is read.
            self._cells += max(map(parts[table.suffix.lower()].count, b",;|\t"))
            self.refuse_too_many_cells()
        sheets = self._sheets(table, parts)
        if not is_text:
            self._cells += sum(len(row) for sheet in sheets for _, row in sheet.rows)
        return sheets

    def _sheets(self, table: PurePosixPath, parts: dict[str, bytes]) -> list[Cells]:
        if table not in self._files:
            return read_geodatabase(parts, self._source, self._context)
        if ".gpkg-wal" in parts:  # zipped while a GIS had it open
            with TemporaryDirectory() as folder:
                for extension, data in parts.items():
                    Path(folder, f"layers{extension}").write_bytes(data)
                parts = {".gpkg": Context(Path(folder)).read_bytes("layers.gpkg")}
        stem = f"{self._source.file}/{table.with_suffix('')}"
        told: list[object] = []
        inside = Context(registry=self._context.registry, publish=told.append)
        inside.inputs, inside.sealed = {stem + end: data for end, data in parts.items()}, True
        source = self._source.model_copy(update={"file": stem + table.suffix.lower()})
        sheets = inside.registry.for_file(TableReader, source.file).read(source, inside)
        for each in told:
            if isinstance(each, RunWarning):
                self._context.warn(each.message, each.note)
        return list(sheets)


def _is_litter(path: PurePosixPath) -> bool:
    """What macOS and Office leave beside a user's files."""
    return "__MACOSX" in path.parts or path.name.startswith((".", "~$"))
