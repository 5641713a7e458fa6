"""A run's main table, as a spreadsheet opens it."""

import csv
import io

from pipeplan import Exporter, Fault, InputError, StoredRun


class CsvExporter(Exporter):
    """The run's main table; for a renewal plan, its works."""

    name = "csv"
    extensions = (".csv",)

    def export(self, run: StoredRun, year: int | None) -> bytes:
        result = run.result
        field = result.view.main_table
        if field is None:
            raise InputError(Fault(f"run {result.run} has no table", "Run the study to its end."))
        rows = result.rows(field)
        keys = list(rows[0] if rows else result.view.keys.get(field, ()))
        if year is not None:
            if "year" not in keys:
                raise InputError(Fault("this table has no years", "Leave out --year."))
            rows = [row for row in rows if row["year"] == year]
        text = io.StringIO()
        csv.writer(text).writerows([keys, *([_cell(row[key]) for key in keys] for row in rows)])
        return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def _cell(value: object) -> object:
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value
