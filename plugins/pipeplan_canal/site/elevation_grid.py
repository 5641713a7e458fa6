"""Reads an elevation grid: ESRI ASCII, or lines of x, y and z."""

import re

import numpy as np

from pipeplan import Fault, Floats, InputError

MOST_CELLS = 25_000_000
_NO_DATA_BELOW = -1000  # -9999 and -32768 both stand for none


def read_grid(text: str, file: str) -> tuple[Floats, Floats, Floats]:
    """The rising x and y of the cells' centres, and the heights as y × x; NaN where unknown."""
    lines = [
        (number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"')
    ]
    esri = any(line.lstrip().lower().startswith("ncols") for _, line in lines[:10])
    x, y, z = (_esri if esri else _xyz)(lines, file)
    if min(z.shape) < 2:
        raise InputError(Fault("the grid is not at least 2 × 2", "Give a larger one.", file))
    return x, y, np.where((z > _NO_DATA_BELOW) & (z < 1e4), z, np.nan)


def _numbers(lines: list[tuple[int, str]], file: str, commas_part: bool) -> Floats:
    def words(text: str) -> list[str]:
        return re.sub(
            r'[;"|]', " ", text.replace(",", " " if commas_part else ".").replace("−", "-")
        ).split()

    try:
        return np.array(words(" ".join(line for _, line in lines)), float)
    except ValueError:
        for number, line in lines:
            try:
                np.array(words(line), float)
            except ValueError:
                cause = f"`{line.strip()[:40]}` is not all numbers"
                raise InputError(
                    Fault(cause, "Correct it, or export the grid again.", file, number)
                ) from None
        raise


def _esri(lines: list[tuple[int, str]], file: str) -> tuple[Floats, Floats, Floats]:
    header = {}
    while (
        lines
        and (entry := re.fullmatch(r"\s*([A-Za-z_]+)[\s=]+(\S+)\s*", lines[0][1]))
        and entry[1].lower() != "nan"
    ):
        header[entry[1].lower()] = _numbers([(lines.pop(0)[0], entry[2])], file, False).sum()

    def given(*keys: str, positive: bool = False) -> float:
        value = next((header[key] for key in keys if key in header), np.nan)
        if not (1e-6 if positive else -1e9) < value < 1e9:
            raise InputError(
                Fault(f"the header has no usable {keys[0]}", "Export the grid again.", file)
            )
        return float(value)

    columns, rows = (int(given(key, positive=True)) for key in ("ncols", "nrows"))
    if columns * rows > MOST_CELLS:
        raise InputError(
            Fault(f"the grid has over {MOST_CELLS:,} cells", "Clip it, or use larger cells.", file)
        )
    z = _numbers(lines, file, False)
    if len(z) != columns * rows or not len(z):
        cause = f"it has {len(z):,} heights, and not {columns} × {rows}"
        raise InputError(Fault(cause, "Export the grid again.", file))
    x, y = (
        given(f"{axis}llcorner", f"{axis}llcenter")
        + (np.arange(size) + 0.5 * (f"{axis}llcorner" in header))
        * given("cellsize", f"d{axis}", positive=True)
        for axis, size in (("x", columns), ("y", rows))
    )
    z[z == header.get("nodata_value", np.nan)] = np.nan
    return x, y, z.reshape(rows, columns)[::-1]


def _xyz(lines: list[tuple[int, str]], file: str) -> tuple[Floats, Floats, Floats]:
    header = ""
    while lines and not re.match(r'[\s"]*[-−+.\d]', lines[0][1]):
        header = lines.pop(0)[1]  # after any titles
    named = re.findall(r"(?<![a-z])[xyz](?![a-z])", header.lower())
    order = [named.index(axis) for axis in "xyz"] if sorted(named) == list("xyz") else [0, 1, 2]
    commas_part = (
        bool(lines) and len(re.findall(r"[^\s;|]+", re.sub(r",\s+", ",", lines[0][1]))) != 3
    )
    values = _numbers(lines, file, commas_part)
    values = values if len(values) % 3 else values.reshape(-1, 3)[:, order].ravel()
    if (
        not lines
        or len(values) != 3 * len(lines)
        or not (np.abs(values.reshape(-1, 3)[:, :2]) < 1e9).all()
    ):
        cause = "it is neither an ESRI ASCII grid nor lines of x, y and z"
        raise InputError(Fault(cause, "Export the terrain in one of those forms.", file))
    (x, column), (y, row) = (
        np.unique(values[axis::3].round(3), return_inverse=True) for axis in (0, 1)
    )
    if len(x) * len(y) > min(4 * len(lines), MOST_CELLS):
        raise InputError(Fault("its points do not lie on a grid", "Resample them to one.", file))
    z = np.full((len(y), len(x)), np.nan)
    z[row, column] = values[2::3]
    return x, y, z
