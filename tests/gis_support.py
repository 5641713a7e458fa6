"""Small GIS files, written by GDAL."""

import ctypes
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import shapely

import pipeplan

EAST, NORTH = 540_000.0, 4_810_000.0  # Kitchener, in EPSG:26917
MAINS = {
    "MAIN_ID": ["A", "B", "C"],
    "INSTALLED": [1930, 1960, 1990],
    "MATERIAL": ["CI", "DI", "PVC"],
    "DIAMETER": [150, 200, 250],
}
LENGTHS = [50.0, 100.0, 150.0]
LINES = [[(EAST, NORTH + n), (EAST + 30 * n, NORTH + 41 * n)] for n in (1, 2, 3)]


def write_layer(path, layer=None, fields=MAINS, *, lines=True, crs="EPSG:26917", **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    columns = [np.array(v, object if isinstance(v[0], str) else "i4") for v in fields.values()]
    shapes = shapely.linestrings(LINES) if lines else shapely.points([ends[1] for ends in LINES])
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        columns,
        list(fields),
        layer=layer,
        driver="OpenFileGDB" if path.endswith(".gdb") else None,
        crs=crs,
        geometry_type="LineString" if lines else "Point",
        **options,
    )


def add_domains(path, domains, definition):
    """And a layer's XML that uses them. Through GDAL's own functions, as pyogrio has none."""
    gdal, address, text = ctypes.CDLL(pyogrio._ogr.__file__), ctypes.c_void_p, ctypes.c_char_p
    gdal.GDALOpenEx.restype = gdal.OGR_CodedFldDomain_Create.restype = address
    gdal.GDALDatasetGetLayerByName.restype = gdal.OGR_L_GetNextFeature.restype = address
    data = address(gdal.GDALOpenEx(path.encode(), 5, None, None, None))  # vectors, to update
    for name, codes in domains.items():
        pairs = [str(each).encode() for pair in codes.items() for each in pair]
        listed = (text * (len(pairs) + 2))(*pairs)
        domain = address(gdal.OGR_CodedFldDomain_Create(name.encode(), b"", 0, 0, listed))
        assert gdal.GDALDatasetAddFieldDomain(data, domain, None) & 1
        gdal.OGR_FldDomain_Destroy(domain)
    items = address(gdal.GDALDatasetGetLayerByName(data, b"GDB_Items"))
    gdal.OGR_L_SetAttributeFilter(items, b"Definition LIKE '%GPFieldInfoEx%'")
    item = address(gdal.OGR_L_GetNextFeature(items))
    place = gdal.OGR_F_GetFieldIndex(item, b"Definition")
    gdal.OGR_F_SetFieldString(item, place, definition.encode())
    assert gdal.OGR_L_SetFeature(items, item) == 0
    gdal.OGR_F_Destroy(item)
    gdal.GDALClose(data)


def zipped(name, folder, more=None):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(Path(folder).rglob("*")):
            archive.write(path)
        for path, data in (more or {}).items():
            archive.writestr(path, data)
    return name


def read(file, *columns, **keys):
    context = pipeplan.Context()
    table = context.read_table(pipeplan.TableFile(file=file, **keys), columns)
    return table, " ".join(context.warnings)
