"""What was understood of a register, as the commands and the UI show it."""

from typing import Any

from pipeplan import Column, Inventory
from pipeplan.wording import count

COLUMNS = (
    Column.text("material", "Material"),
    Column.text("family", "Taken as"),
    Column.number("pipes", "Pipes"),
    Column.number("km", "km", 1),
    Column.text("installed", "Laid"),
    Column.text("diameter_mm", "Size, mm"),
    Column.number("filled", "Filled"),
)


def headline(inventory: Inventory) -> str:
    whole = inventory.whole
    return f"{inventory.file} is read as {count(whole.pipes, 'pipe')}, {whole.km:,.1f} km."


def rows(inventory: Inventory) -> list[dict[str, Any]]:
    return [
        dict(each) | {"installed": _span(each.installed), "diameter_mm": _span(each.diameter_mm)}
        for each in (*inventory.materials, inventory.whole)
    ]


def _span(ends: tuple[float, float] | None) -> str | None:
    return "-".join(dict.fromkeys(f"{end:.0f}" for end in ends)) if ends else None
