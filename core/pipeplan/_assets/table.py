"""What is known of any asset, whatever its class."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pipeplan._assets.joins import AssetMap
from pipeplan._base.arrays import Floats, Ints, Texts
from pipeplan._results.map import Shape

MAIN = "main"


@dataclass(frozen=True)
class AssetTable:
    """The assets of one class, by row."""

    asset_class: str
    ids: Texts
    quantity: Floats  # metres of a main; a count of anything else
    installed: Ints  # 0 where the year is not known
    outline: Callable[[], tuple[Sequence[Shape], str | None]]  # shapes and their system, on demand

    def on_map(self) -> AssetMap:
        length_m = self.quantity if self.asset_class == MAIN else np.zeros(len(self.ids))
        return AssetMap(*self.outline(), length_m)
