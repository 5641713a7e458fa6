"""Cost models: what it costs to replace, reline and repair a pipe."""

from typing import Self

import numpy as np
from pydantic import NonNegativeFloat, PositiveInt, model_validator

from pipeplan import (
    Context,
    CostModel,
    Fault,
    Floats,
    InputError,
    Pipes,
    Prices,
    TableFile,
    hookimpl,
    refuse,
)
from pipeplan.wording import count

ByDiameter = dict[PositiveInt, NonNegativeFloat]
_PRICES = ("replace_per_m", "repair_per_break", "reline_per_m")


class PriceTable(CostModel):
    """Prices from a table, linear in diameter between its rows."""

    name = "table"

    file: TableFile | None = None
    """A table of diameter_mm and the three prices below, in place of giving them here."""
    replace_per_m: ByDiameter = {}
    """The price of replacing a metre, by diameter in mm: `{ 100 = 380, 300 = 760 }`."""
    reline_per_m: ByDiameter = {}
    """The price of relining a metre, if that is an option."""
    repair_per_break: ByDiameter = {}
    """The price of one repair."""

    @model_validator(mode="after")
    def _given_once(self) -> Self:
        if self.file and (self.replace_per_m or self.reline_per_m or self.repair_per_break):
            raise refuse("the prices are given twice", "Remove `file`, or the prices beside it.")
        if not (self.file or (self.replace_per_m and self.repair_per_break)):
            raise refuse(
                "prices are missing", "Give `file`, or replace_per_m and repair_per_break."
            )
        return self

    def _columns(self, context: Context) -> dict[str, Floats]:
        if self.file is None:
            given = {name: getattr(self, name) for name in _PRICES}
            sizes = sorted({size for prices in given.values() for size in prices})
            return {"diameter_mm": np.array(sizes, float)} | {
                name: np.array([prices.get(size, np.nan) for size in sizes])
                for name, prices in given.items()
            }
        needed = ("diameter_mm", *_PRICES[:2])
        table = context.read_table(self.file, needed, _PRICES[2:])
        columns = {name: table.numbers(name) for name in ("diameter_mm", *_PRICES)}
        for name, values in columns.items():
            table.reject(values < 0, name, "is below zero", "Give zero or more.")
            if name in needed:
                table.reject(np.isnan(values), name, "gives no value", "Give a value.")
        sizes = columns["diameter_mm"].tolist()
        repeated = np.array([size in sizes[:row] for row, size in enumerate(sizes)], bool)
        table.reject(repeated, "diameter_mm", "is listed twice", "Keep one row for each size.")
        if not len(table):
            raise InputError(Fault("it has no rows", "Add a row for each size.", table.file))
        return columns

    def prices(self, pipes: Pipes, context: Context) -> Prices:
        columns, source = self._columns(context), self.file.file if self.file else "[costs]"
        sizes = columns["diameter_mm"]
        if outside := int(
            ((pipes.diameter_mm < min(sizes)) | (pipes.diameter_mm > max(sizes))).sum()
        ):
            context.warn(
                f"{source} covers {min(sizes):g} to {max(sizes):g} mm; the nearest row prices "
                f"the {count(outside, 'larger replacement' if pipes.action else 'pipe')} outside "
                "that."
            )

        def price(name: str) -> Floats:
            rows = [row for row in np.argsort(sizes) if not np.isnan(columns[name][row])]
            if not rows:
                return np.full(len(pipes), np.nan)
            if len(rows) < len(sizes):
                context.warn(f"{source}: sizes with no {name} take it from the rows nearby.")
            return np.interp(pipes.diameter_mm, sizes[rows], columns[name][rows])

        return Prices(
            replace=price("replace_per_m") * pipes.length_m,
            reline=price("reline_per_m") * pipes.length_m,
            repair_per_break=price("repair_per_break"),
        )


class Korea1994(CostModel):
    """The price curves of Baek et al. for steel mains, in won of 1994."""

    name = "korea-1994"

    def prices(self, pipes: Pipes, context: Context) -> Prices:
        size = pipes.diameter_mm
        return Prices(
            replace=(0.237566 * size**2 + 380.649 * size + 111178) * pipes.length_m,
            reline=(355.195 * size + 15635.84) * pipes.length_m,
            repair_per_break=1300 * (size / 304.8) ** 0.62 * 800,
        )


@hookimpl
def register_cost_models() -> list[type[CostModel]]:
    return [PriceTable, Korea1994]
