"""Reads and writes spreadsheets."""

from pipeplan import Cells, Context, Exporter, StoredRun, TableFile, TableReader, hookimpl


class XlsxReader(TableReader):
    """Excel workbooks."""

    name = "xlsx"
    extensions = (".xlsx", ".xlsm")

    def read(self, source: TableFile, context: Context) -> list[Cells]:
        from pipeplan_xlsx.reader import read

        return read(context.read_bytes(source.file), source.file)


class XlsxExporter(Exporter):
    """A workbook: the summary, every table, and the data's quality."""

    name = "xlsx"
    extensions = (".xlsx",)

    def export(self, run: StoredRun, year: int | None) -> bytes:
        from pipeplan_xlsx.writer import workbook

        return workbook(run, year)


@hookimpl
def register_readers() -> list[type[TableReader]]:
    return [XlsxReader]


@hookimpl
def register_exporters() -> list[type[Exporter]]:
    return [XlsxExporter]
