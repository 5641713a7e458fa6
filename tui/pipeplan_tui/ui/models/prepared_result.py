"""A result made ready for the screen. This is slow for a large one, so a thread does it."""

import gc

from pipeplan import Result, StoredRun
from pipeplan_tui.add_ons import add_ons
from pipeplan_tui.ui.models.map_geometry import MapGeometry
from pipeplan_tui.ui.models.table_rows import Row, TableRows


class PreparedResult:
    def __init__(self, result: Result, stored: StoredRun | None, draft: bool | None = None) -> None:
        self.result, self.stored = result, stored
        self.name = f"run-{result.run}" if result.run else result.kind or "answer"  # for a file
        self.draft = bool(stored.provenance.settings.get("draft")) if stored else draft
        self.screens = add_ons("screen") if stored else []
        tables = [(view, result.rows(view.field)) for view in result.view.by_importance()]
        self.matrices = [(view, rows) for view, rows in tables if view.heat and rows]
        self.tables = [
            (view, TableRows(view.columns, rows)) for view, rows in tables if rows and not view.heat
        ]
        self.geometry = MapGeometry(result.view.map) if result.view.map else None
        self._by_item: dict[str, Row] = {}
        for view, rows in tables:
            for row in rows if view.item else ():
                self._by_item.setdefault(row[view.item or ""], row)
        gc.freeze()  # or each full collection walks all these rows, and a key has to wait for it

    def row_of(self, item: str) -> Row | None:
        return self._by_item.get(item)

    def details(self, row: Row) -> list[tuple[str, str]]:
        views = (
            view
            for view in self.result.view.tables
            if all(column.key in row for column in view.columns)
        )
        return [
            (column.heading, column.show(row[column.key]))
            for view in views
            for column in view.columns
        ]
