"""What was understood of a register, for its owner to hold against what they know."""

import numpy as np

from pipeplan._base.arrays import Bools, Texts
from pipeplan._base.events import Inventory, MaterialInventory
from pipeplan._engineering.pipes import Pipes

_MOST_LISTED = 30


def inventory_of(pipes: Pipes, filled: Texts) -> Inventory:
    dated, sized = (np.char.find(filled, name) < 0 for name in ("installed", "diameter_mm"))

    def row(name: str, family: str | None, these: Bools) -> MaterialInventory:
        years, sizes = pipes.installed[these & dated], pipes.diameter_mm[these & sized]
        return MaterialInventory(
            material=name,
            family=family,
            pipes=int(these.sum()),
            km=float(pipes.length_m[these].sum() / 1000),
            installed=(int(years.min()), int(years.max())) if len(years) else None,
            diameter_mm=(float(sizes.min()), float(sizes.max())) if len(sizes) else None,
            filled=int((these & ~(dated & sized)).sum()),
        )

    names, place = np.unique(pipes.material, return_inverse=True)
    longest = np.argsort(-np.bincount(place, pipes.length_m), kind="stable")[:_MOST_LISTED]
    rows = [row(names[n], pipes.family_of(names[n]), place == n) for n in longest]
    if len(names) > len(longest):
        rows.append(row(f"{len(names) - len(longest):,} others", None, ~np.isin(place, longest)))
    whole = row("All", None, np.ones(len(pipes), bool))
    return Inventory(file=pipes.table.file, materials=tuple(rows), whole=whole)
