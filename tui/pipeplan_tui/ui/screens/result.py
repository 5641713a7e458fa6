"""A result, in tabs made from its own view."""

from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container, Horizontal, VerticalScroll
from textual.widgets import Input, Select, Static, TabbedContent, TabPane

from pipeplan import Result
from pipeplan.wording import some
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.run_wording import overrides_in_words
from pipeplan_tui.ui.models.pipe_explainer import PipeExplainer
from pipeplan_tui.ui.models.prepared_result import PreparedResult
from pipeplan_tui.ui.models.table_rows import Row
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.export_file import export_file
from pipeplan_tui.ui.screens.run_actions import RunActions
from pipeplan_tui.ui.screens.run_screen import open_add_on
from pipeplan_tui.ui.widgets import result_panels
from pipeplan_tui.ui.widgets.chart import ChartView
from pipeplan_tui.ui.widgets.map import MapView
from pipeplan_tui.ui.widgets.row_table import RowTable


def _about_run(key: str, action: str, label: str, tooltip: str) -> Binding:
    """A key for a method of `RunActions`."""
    return Binding(key, f"decide('{action}')", label, tooltip=tooltip)


class ResultScreen(BaseScreen):
    """Choose a row, or a line on the map, to see why the plan treats it so. Pin or bar a few, then
    re-plan to see what that costs. A search takes words, and tests such as year<2030."""

    AUTO_FOCUS = None
    BINDINGS = [
        Binding("1", "tab(0)", "Tabs", key_display="1-6", show=False, tooltip="Go to a tab"),
        *(Binding(str(number + 1), f"tab({number})", show=False) for number in range(1, 6)),
        Binding("slash", "search", "Search", key_display="/", tooltip="Search or filter the table"),
        Binding("t", "table", "Next table", tooltip="Show the next table"),
        _about_run("p", "pin", "Pin", "Pin the pipe or project to a year"),
        _about_run(
            "x", "bar", "Bar", "Bar the pipe or project in some years, or lift a bar or pin"
        ),
        _about_run("r", "replan", "Re-plan", "Plan again, with what is pinned and barred"),
        Binding("w", "what_if", "What if", tooltip="Try other budgets and targets with the arrows"),
        _about_run("b", "budget", "Budget", "Plan again with another budget"),
        _about_run("f", "funding", "Funding", "Plan the funding options for a board"),
        _about_run("m", "least_budget", "Least budget", "Find the least that meets the limits"),
        _about_run("s", "sweep", "Sweep", "Sweep budgets, or any setting, into curves"),
        _about_run("u", "uncertainty", "Uncertainty", "Try the plan over draws of its inputs"),
        _about_run("y", "update", "Next year", "Write next year's study, from newer files"),
        _about_run("g", "score", "Score", "Price your own programme beside the best"),
        _about_run("v", "hindsight", "Hindsight", "Try this way of planning on your past"),
        _about_run("c", "compare", "Compare", "Set this run beside another"),
        Binding("e", "export", "Export", tooltip="Write a report, a workbook, a map or a model"),
        Binding("a", "add_on", "Add-ons", tooltip="Open a plugin's screen on this run"),
    ]

    def __init__(self, prepared: PreparedResult) -> None:
        result = prepared.result
        about = f" (with {said})" if (said := overrides_in_words(result.overrides)) else ""
        number = f"Run {result.run}: " if result.run else ""
        super().__init__(f"{number}{result.title}{about}")
        self._prepared, self._view, self._item = prepared, result.view, ""
        self._actions = (
            RunActions(self, prepared.stored, self._decided) if prepared.stored else None
        )
        self.draft = prepared.draft
        self._has_levers = bool(prepared.stored and prepared.stored.levers())
        self._chosen: Row | None = None
        self._tabs = TabbedContent()
        self._explainer = PipeExplainer(self.host.project, result.run or 0)

    def body(self) -> ComposeResult:
        prepared, view, numbers = self._prepared, self._view, iter(range(1, 9))
        charts = [chart for chart in view.charts if chart.series]

        def pane(title: str, name: str = "") -> TabPane:
            return TabPane(f"{next(numbers)} {title}", id=name or title.lower())

        with self._tabs:
            if view.facts:
                with pane("Summary"), VerticalScroll():
                    yield Static(result_panels.summary(prepared.result))
                    for table, rows in prepared.tables if prepared.stored is None else ():
                        if len(rows.rows) <= 8:
                            yield Static(
                                result_panels.small_table(table.columns, rows.rows), classes="after"
                            )
                    yield Horizontal(*map(ChartView, charts[:2]), id="glance")
            if charts:
                with pane("Charts"), VerticalScroll(id="gallery"):
                    yield from map(ChartView, charts)
            if prepared.tables:
                with pane("Tables"):
                    with Horizontal(id="tools"):
                        titles = [
                            (plain(table.title), number)
                            for number, (table, _) in enumerate(prepared.tables)
                        ]
                        yield Select(titles, allow_blank=False, compact=True)
                        yield Input(placeholder="/ search: words, or year<2030", compact=True)
                        yield Static(id="count")
                    yield RowTable()
            if prepared.geometry or any(table.item for table, _ in prepared.tables):
                with pane("Map" if prepared.geometry else "Details", "map"), Container(id="beside"):
                    if prepared.geometry:
                        yield MapView(prepared.geometry)
                    with VerticalScroll(id="why", classes="empty" if prepared.geometry else ""):
                        yield Static("Choose a row under Tables.")
            if prepared.matrices:
                with pane("Risk"), VerticalScroll():
                    yield from (Static(result_panels.matrix(*each)) for each in prepared.matrices)
            with pane("Notes"), VerticalScroll():
                yield Static(result_panels.notes(prepared.result))
                if prepared.stored:
                    yield Static(result_panels.made_from(prepared.stored), classes="after")
        yield Static(id="pending")

    def on_mount(self) -> None:
        self._decided()

    def _decided(self) -> None:
        """Mark what is pinned and barred, and say what is not yet planned."""
        if self._actions:
            decisions, bar = self._actions.decisions, self.query_one("#pending", Static)
            said = some(reversed(decisions.said.values()), 3)
            bar.update(plain(f"Press r to re-plan with: {said}"))
            bar.display = bool(decisions.said)
            for table in self.query(RowTable):
                table.mark_with(decisions.mark if decisions else None)
            if self._item:
                self._name_the_item()

    def _name_the_item(self) -> None:
        mark = self._actions.decisions.mark(self._chosen or {}) if self._actions else ""
        title = f"{self._item} ({mark})" if mark else self._item
        self.query_one("#why").border_title = plain(title)

    def on_unmount(self) -> None:
        self._explainer.close()

    def at_stake(self) -> str:
        is_pending = self._actions and self._actions.pending
        return "What you pinned or barred is not yet planned." if is_pending else ""

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "table":
            return len(self._prepared.tables) > 1 and self._tabs.active == "tables"
        if action == "search":
            return bool(self._prepared.tables) and not isinstance(self.focused, MapView)
        if action == "add_on":
            return bool(self._prepared.stored and self._prepared.screens)
        if action == "what_if":
            return self._has_levers
        if action == "decide":
            what = str(parameters[0])
            if what in ("pin", "bar") and self._tabs.active not in ("tables", "map"):
                return False
            return bool(self._actions and self._actions.allows(what))
        return True

    def on_tabbed_content_tab_activated(self, event: TabbedContent.TabActivated) -> None:
        if not isinstance(self.focused, Input) or event.pane.id != "tables":
            event.pane.query("RowTable, MapView, VerticalScroll").first().focus()
        self.refresh_bindings()

    def _go(self, tab: str) -> None:
        self.set_focus(None)  # or the tabs would follow the focus back
        self._tabs.active = tab
        self.query_one(f"#{tab}").query("RowTable, MapView, VerticalScroll").first().focus()

    def action_tab(self, number: int) -> None:
        for pane in list(self.query(TabPane))[number : number + 1]:
            self._go(pane.id or "")

    def action_search(self) -> None:
        self._go("tables")
        self.query_one(Input).focus()

    def action_table(self) -> None:
        self._go("tables")
        chooser = self.query_one(Select)
        chooser.value = ((chooser.selection or 0) + 1) % len(self._prepared.tables)

    def action_back(self) -> None:
        if isinstance(self.focused, Input):
            self.query_one(RowTable).focus()
        else:
            super().action_back()

    def on_select_changed(self) -> None:
        self.query_one(RowTable).fill(
            self._prepared.tables[self.query_one(Select).selection or 0][1]
        )
        self._count()

    def on_input_changed(self, event: Input.Changed) -> None:
        self.query_one(RowTable).search(event.value)
        self._count()

    def on_input_submitted(self) -> None:
        self.query_one(RowTable).focus()

    def _count(self) -> None:
        self.query_one("#count", Static).update(f"{len(self.query_one(RowTable).shown):,} rows")

    def on_row_table_chosen(self, event: RowTable.Chosen) -> None:
        table, row = self._prepared.tables[self.query_one(Select).selection or 0][0], event.row
        if item := row[table.item] if table.item else next(iter(row.get("members", ())), None):
            for view in self.query(MapView):
                view.show(item)
            self._go("map")
            self._explain(item, row)
        elif self._prepared.stored is None and row.get("run"):
            self.navigator.show_result(self, row["run"])

    def on_map_view_picked(self, event: MapView.Picked) -> None:
        self._explain(event.item, self._prepared.row_of(event.item))

    def _explain(self, item: str, row: Row | None) -> None:
        self._item, self._chosen, panel = item, row, self.query_one("#why")
        panel.remove_class("empty")
        self._name_the_item()
        panel.query_one(Static).update(result_panels.facts(self._prepared.details(row or {})))
        if self._prepared.stored:
            panel.border_subtitle = "working out why"
            self.call_after_refresh(
                self.in_background,
                lambda: self._explainer.explain(item) if item == self._item else None,
                partial(self._explained, item),
                lambda _: self._explained(item, None),
            )

    def _explained(self, item: str, answer: Result | None) -> None:
        if item == self._item:
            panel = self.query_one("#why")
            panel.border_subtitle = "Tab, then scroll" if answer else ""
            if answer:
                panel.query_one(Static).update(result_panels.explanation(answer))

    def _row(self) -> Row | None:
        return self.query_one(RowTable).row if self._tabs.active == "tables" else self._chosen

    def action_export(self) -> None:
        export_file(self, self._prepared)

    def action_what_if(self) -> None:
        if self._prepared.stored:
            self.navigator.what_if(self, self._prepared.stored)

    def action_add_on(self) -> None:
        if self._prepared.stored:
            open_add_on(self, self._prepared.stored, self._prepared.screens)

    def action_decide(self, what: str) -> None:
        getattr(self._actions, what)(*([self._row()] if what in ("pin", "bar") else []))
