"""Reads and writes tables of separated values."""

from pipeplan import Exporter, TableReader, hookimpl
from pipeplan_csv.exporter import CsvExporter
from pipeplan_csv.reader import CsvReader


@hookimpl
def register_readers() -> list[type[TableReader]]:
    return [CsvReader]


@hookimpl
def register_exporters() -> list[type[Exporter]]:
    return [CsvExporter]
