"""Tables with geometry: GeoJSON, WKT and zips; and with the `gis` extra, a GIS's own formats."""

from pipeplan import Cells, Context, Exporter, StoredRun, TableFile, TableReader, hookimpl


class GeoJsonReader(TableReader):
    """GeoJSON features, with lengths and map lines from their geometry."""

    name = "geojson"
    extensions = (".geojson", ".json")

    def read(self, source: TableFile, context: Context) -> list[Cells]:
        from pipeplan_gis.readers import read_geojson

        return [read_geojson(source, context)]


class LayerReader(TableReader):
    """GeoPackage layers and shapefiles. It needs the `gis` extra."""

    name = "gis"
    extensions = (".gpkg", ".shp")

    def read(self, source: TableFile, context: Context) -> list[Cells]:
        from pipeplan_gis.readers import read_layers

        return read_layers(source, context)

    def with_geometry(self, cells: Cells, source: TableFile, context: Context) -> Cells:
        """Another reader's table, with the shapes of any column of geometry. It needs no extra."""
        from pipeplan_gis.geometry_column import with_geometry

        return with_geometry(cells, source, context)


class ArchiveReader(TableReader):
    """Zipped tables and layers, and file geodatabases."""

    name = "zip"
    extensions = (".zip", ".gdb")  # the context gives a geodatabase's folder as a zip

    def read(self, source: TableFile, context: Context) -> list[Cells]:
        from pipeplan_gis.archives import read_archive

        return read_archive(source, context)


class GeoJsonExporter(Exporter):
    """The run's map with its tables' values, in WGS 84 if its coordinate system is known."""

    name = "geojson"
    extensions = (".geojson",)

    def export(self, run: StoredRun, year: int | None) -> bytes:
        from pipeplan_gis.writer import geojson

        return geojson(run, year)


class GeoPackageExporter(Exporter):
    """The run's map and tables as layers, in the input's own system. It needs the `gis` extra."""

    name = "gpkg"
    extensions = (".gpkg",)

    def export(self, run: StoredRun, year: int | None) -> bytes:
        from pipeplan_gis.geopackage_writer import geopackage

        return geopackage(run, year)


@hookimpl
def register_readers() -> list[type[TableReader]]:
    return [GeoJsonReader, LayerReader, ArchiveReader]


@hookimpl
def register_exporters() -> list[type[Exporter]]:
    return [GeoJsonExporter, GeoPackageExporter]
