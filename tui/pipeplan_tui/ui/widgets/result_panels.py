"""A result's words and small tables, as Rich draws them."""

from collections.abc import Iterable, Mapping
from hashlib import sha256
from itertools import groupby, zip_longest

from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from pipeplan import Column, Inventory, Result, StoredRun, TableView
from pipeplan.wording import briefly
from pipeplan_tui.text import inventory_rows
from pipeplan_tui.text.plain_text import aligned, plain
from pipeplan_tui.text.run_wording import status_of
from pipeplan_tui.ui.models.table_rows import Row

_WIDEST_CELL = 16
_HEAT = "", "", "black on #fbd99b", "black on #f3a672", "bold white on #c8402f"


def facts(pairs: Iterable[tuple[str, str]]) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(max_width=24, overflow="fold")
    grid.add_column(overflow="fold")
    for label, text in pairs:
        grid.add_row(plain(label, "bold"), plain(text))
    return grid


def inventory(found: Inventory, width: int) -> Group:
    """Without the sizes, and then the years, if they do not fit."""
    for left_out in ((), ("diameter_mm",), ("diameter_mm", "installed")):
        columns = [each for each in inventory_rows.COLUMNS if each.key not in left_out]
        heading, *lines = ("  ".join(row) for row in aligned(columns, inventory_rows.rows(found)))
        if cell_len(heading) <= width:
            break
    headline = plain(inventory_rows.headline(found))
    return Group(headline, plain(heading, "bold"), *map(plain, lines), plain(""))


def first_rows(columns: Mapping[str, list[str]]) -> Text:
    """Some cells of each column, under its heading."""
    rows = [
        {heading: cell[:_WIDEST_CELL] for heading, cell in zip(columns, cells, strict=True)}
        for cells in zip_longest(*columns.values(), fillvalue="")
    ]
    return small_table([Column.text(name, name) for name in columns], rows) if rows else Text()


def summary(result: Result) -> Group:
    parts: list[RenderableType] = []
    if status := status_of(result):
        parts.append(plain(status[0], f"bold {status[1]}"))
    parts += [plain(each.message, "red") for each in result.violations[:3]]
    broken = tuple(f"{each.limit}: " for each in result.violations)
    parts += [plain(each, "yellow") for each in result.warnings if each.startswith(broken)]
    if result.view.headline:
        parts += [plain(result.view.headline, "bold"), ""]
    parts.append(facts(result.view.facts))
    if result.warnings:
        parts.append(plain(f"Warnings: {len(result.warnings)}, under Notes"))
    return Group(*parts)


def notes(result: Result) -> Group:
    said = [*(each.message for each in result.violations), *result.warnings]
    return Group(
        facts(("•", each) for each in said or ["No value was assumed, and no row was left out."])
    )


def made_from(run: StoredRun) -> Group:
    made = run.provenance
    files = [
        (name, f"SHA-256 {sha256(data).hexdigest()[:16]}") for name, data in made.inputs.items()
    ]
    return Group(plain("Made from", "bold"), facts([*files, *made.versions.items()]))


def small_table(columns: Iterable[Column], rows: list[Row], heat: bool = False) -> Text:
    """As text, since Rich takes long to lay out a table."""
    listed = list(columns)
    money = [each.key for each in listed if each.style == "money"]
    rounded = [row | {key: briefly(row[key]) for key in money if row[key]} for row in rows]
    heading, *cells = aligned(listed, rounded)
    lines = [Text("  ".join(heading), "bold")]
    for number, row in enumerate(cells):
        height = 1 - 0.45 * number / len(rows)
        ranks = (
            int(4.99 * max(place - 1, 0) / max(len(listed) - 2, 1) * height) * heat
            for place in range(len(listed))
        )
        lines.append(Text("  ").join(map(Text, row, (_HEAT[rank] for rank in ranks))))
    return Text("\n", no_wrap=True, overflow="ellipsis").join(lines)


def matrix(view: TableView, rows: list[Row]) -> Group:
    when, *columns = view.columns
    parts: list[RenderableType] = [
        plain(view.title, "bold"),
        Text("Risk is highest at the top right.", "dim"),
    ]
    for name, these in groupby(rows, lambda row: row[when.key]):
        parts += [
            "",
            small_table(
                [
                    columns[0].model_copy(
                        update={"heading": f"{name}: {columns[0].heading.lower()}"}
                    ),
                    *columns[1:],
                ],
                list(these),
                True,
            ),
        ]
    return Group(*parts)


def explanation(answer: Result) -> Group:
    """The reason first, since little may be in sight."""
    ordered = sorted(answer.view.facts, key=lambda fact: not fact[0].startswith(("Plan", "Why")))
    parts: list[RenderableType] = [
        Text.assemble(plain(f"{label}  ", "bold"), plain(text)) for label, text in ordered
    ]
    for view in answer.view.tables:
        parts += ["", plain(view.title, "bold"), small_table(view.columns, answer.rows(view.field))]
    return Group(*parts)
