"""What is installed, as the rows of a table."""

from pipeplan import Registry
from pipeplan_tui.add_ons import add_ons


def plugin_rows(registry: Registry) -> list[dict[str, str]]:
    found = [
        (each.component.kind, each.component.name, each.package, each.component.summary())
        for each in registry.installed
    ]
    found += [
        (each.kind, each.name, each.package, each.summary)
        for each in (*add_ons("command"), *add_ons("screen"))
    ]
    return [dict(zip(("kind", "name", "package", "summary"), row, strict=True)) for row in found]
