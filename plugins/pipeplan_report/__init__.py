"""The HTML report. It draws a result's view, so it serves every study kind."""

from pipeplan import Exporter, StoredRun, hookimpl


class HtmlReport(Exporter):
    """A report for the board: one file that works offline and prints well."""

    name = "html"
    extensions = (".html", ".htm")
    converts_units = True

    def export(self, run: StoredRun, year: int | None) -> bytes:
        from pipeplan_report.page import page

        if year is not None:
            run.context.warn("The report covers every year, so --year has no effect.")
        return page(run).encode()


@hookimpl
def register_exporters() -> list[type[Exporter]]:
    return [HtmlReport]
