"""The new command: write a study, or a plugin, to start from."""

from pathlib import Path

import pipeplan
from pipeplan_tui.printing.output import (
    console,
    print_inventory,
    print_json,
    quoted,
    suggest_next,
    warn,
)
from pipeplan_tui.text.plain_text import plain


def new(kind: str, folder: Path, as_json: bool, **given: Path | None) -> None:
    if kind == "plugin":
        module = pipeplan.new_plugin(folder)
        if as_json:
            print_json({"plugin": str(module), "warnings": []})
        else:
            console().print(plain(f"Wrote a plugin. Its component is in {module}."))
            suggest_next(
                f'pip install --editable "{folder.resolve().as_posix()}[test]"',
                f"pytest {quoted(folder.as_posix())}",
                "pipeplan plugins",
            )
        return
    found: list[pipeplan.Inventory] = []
    study, notes = pipeplan.new_study(kind, folder, **given, on_inventory=found.append)
    inventory = found[0] if found else None
    warn(notes)
    if as_json:
        understood = inventory and inventory.model_dump(mode="json")
        print_json({"study": str(study), "warnings": notes, "inventory": understood})
        return
    print_inventory(inventory if any(given.values()) else None)
    console().print(plain(f"Wrote {study}. Its comments say what to change."))
    suggest_next(*(f"pipeplan {verb} {quoted(study.as_posix())}" for verb in ("check", "run")))
