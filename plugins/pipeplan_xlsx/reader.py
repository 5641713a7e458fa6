"""A workbook's sheets as cells."""

import io
import re
import zipfile

from python_calamine import CalamineWorkbook

from pipeplan import Cells, Fault, InputError

MOST_UNPACKED_BYTES, MOST_CELLS = 600_000_000, 30_000_000


def read(data: bytes, file: str) -> list[Cells]:
    try:
        _refuse_the_huge(data, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = ((name, book.get_sheet_by_name(name)) for name in book.sheet_names)
        return [Cells.typed(sheet.to_python(skip_empty_area=False), name) for name, sheet in sheets]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a Rust panic is no Exception
        remedy = "Open it in a spreadsheet and save it as .xlsx, with no password."
        raise InputError(Fault("this is not a readable workbook", remedy, file)) from None


def _refuse_the_huge(data: bytes, file: str) -> None:
    """The library unpacks all of a sheet, and makes room for every cell out to its farthest."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            cause = f"it unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB"
            raise InputError(Fault(cause, "Save only the rows and columns needed.", file))
        for name in archive.namelist():
            with archive.open(name) as part:
                rows, columns, tail = 0, 0, b""
                while chunk := part.read(1 << 22):
                    places = re.findall(rb"""\br=["']([A-Z]+)(\d+)["'][^>/]*>""", tail + chunk)
                    rows = max([rows, *(int(row) for _, row in places)])
                    columns = max([columns, *map(_column, {each for each, _ in places})])
                    tail = chunk[-200:]
                if rows * columns > MOST_CELLS:
                    cause = f"a sheet reaches out to row {rows:,} and column {columns:,}"
                    raise InputError(
                        Fault(cause, "Delete the stray cells far from the table.", file)
                    )


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
