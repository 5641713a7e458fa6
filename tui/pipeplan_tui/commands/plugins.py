"""The plugins command: list every component."""

from pipeplan import Column, Registry
from pipeplan_tui.printing.output import console, print_json, table, warn
from pipeplan_tui.text.plugin_rows import plugin_rows


def plugins(as_json: bool) -> None:
    registry = Registry()
    rows = plugin_rows(registry)
    if as_json:
        print_json(rows)
    else:
        out, keys = console(), ["kind", "name", "package"]
        keys += ["summary"] if out.width >= 130 else []
        table(out, [Column(key=key, heading=key.title()) for key in keys], rows)
    warn(registry.warnings)
