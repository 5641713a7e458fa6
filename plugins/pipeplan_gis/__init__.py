"""Tables with geometry: GeoJSON; and with the `gis` extra, GeoPackage and shapefiles."""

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


class GeoJsonExporter(Exporter):
    """The run's map with its tables' values, in WGS 84 if its coordinate system is known."""

    name = "geojson"
    extensions = (".geojson",)

    def export(self, run: StoredRun, year: int | None) -> bytes:
        from pipeplan_gis.writer import geojson

        return geojson(run, year)


@hookimpl
def register_readers() -> list[type[TableReader]]:
    return [GeoJsonReader, LayerReader]


@hookimpl
def register_exporters() -> list[type[Exporter]]:
    return [GeoJsonExporter]
