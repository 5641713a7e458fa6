"""The layers of an Esri file geodatabase."""

import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeplan import Cells, Context, InputError, TableFile
from pipeplan.wording import count
from pipeplan_gis.coded_values import CodedValues
from pipeplan_gis.readers import layer_names, read_layer, table_of, unreadable, using_gdal

CATALOGUE = "a00000001.gdbtable"
_VERSIONS = (b"\3\0\0\0", b"\4\0\0\0")


def is_table_part(name: str) -> bool:
    """The rest of a geodatabase is indexes and locks, which reading does not need."""
    return bool(re.fullmatch(r"a[0-9a-f]{8}\.(gdbtable|gdbtablx|gdbtable\.[cs]df)", name))


def read_geodatabase(
    parts: Mapping[str, bytes], source: TableFile, context: Context
) -> list[Cells]:
    tables = {name: data for name, data in parts.items() if not name.endswith("df")}
    if compressed := len(parts) - len(tables):
        context.warn(
            f"{source.file}: {count(compressed, 'compressed layer')} cannot be read. In ArcGIS, "
            "use Uncompress File Geodatabase Data."
        )
    if CATALOGUE not in tables or not all(data.startswith(_VERSIONS) for data in tables.values()):
        raise unreadable(source)
    with using_gdal(source), TemporaryDirectory() as scratch:
        # GDAL reads a geodatabase only as a folder. This one holds nothing but its tables.
        folder = Path(scratch, "layers.gdb")
        folder.mkdir()
        for name, data in tables.items():
            (folder / name).write_bytes(data)
        codes = CodedValues(_definitions(folder))
        # Photographs and the like are in tables of their own.
        names = [
            name for name in layer_names(folder, source, context) if not name.endswith("__ATTACH")
        ]
        sheets = []
        for name in names:
            try:
                with using_gdal(source):
                    rows, shapes, crs = read_layer(folder, name, source, context, numbered=True)
                codes.spell_out(name, rows, f"{source.file}/{name}", context)
                sheets.append(table_of(rows, shapes, crs, name, source, context))
            except InputError as error:
                if len(names) == 1:
                    raise
                context.warn(f"{source.file}/{name} is left out: {error.faults[0].cause}.")
    return sheets


def _definitions(folder: Path) -> list[str]:
    """The XML that describes each layer and domain. Before ArcGIS 10 there was none."""
    import pyogrio

    try:
        items = pyogrio.raw.read(
            folder, "GDB_Items", columns=["Definition"], read_geometry=False, LIST_ALL_TABLES="YES"
        )
    except pyogrio.errors.DataLayerError:
        return []
    return [text for text in items[3][0] if text]
