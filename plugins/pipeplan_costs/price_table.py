"""The cost model that reads its prices from a table."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveInt,
    model_validator,
)
from pydantic_core import PydanticKnownError

from pipeplan import Context, CostModel, Fault, Floats, InputError, Pipes, Prices, TableFile, refuse
from pipeplan.wording import count
from pipeplan_costs.price_keys import PER_M, names_a_price

ByDiameter = dict[PositiveInt, NonNegativeFloat]
_PRICES = ("replace_per_m", "repair_per_break", "reline_per_m")
_UNKNOWN_KEY = object()
_PriceKey = Annotated[
    str,
    Field(title="NAME" + PER_M, description="The price of a metre of any other intervention."),
]


def _under_a_known_key(prices: Any) -> Any:
    if prices is _UNKNOWN_KEY:
        raise PydanticKnownError("extra_forbidden")
    if isinstance(prices, dict) and any(isinstance(price, bool) for price in prices.values()):
        raise refuse("true or false is not allowed here", "Give a number.")
    return prices


class PriceTable(CostModel):
    """Prices from a table, linear in diameter between its rows."""

    name = "table"
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[_PriceKey, Annotated[ByDiameter, BeforeValidator(_under_a_known_key)]]

    file: TableFile | None = None
    """A table of diameter_mm and the prices below, in place of giving them here."""
    replace_per_m: ByDiameter = {}
    """The price of replacing a metre, by diameter in mm: `{ 100 = 380, 300 = 760 }`."""
    reline_per_m: ByDiameter = {}
    """The price of relining a metre, if that is an option."""
    repair_per_break: ByDiameter = {}
    """The price of one repair."""

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown_keys(cls, data: Any) -> Any:
        # Refusing one here would hide the table's other faults.
        if not isinstance(data, dict):
            return data
        return {
            key: value if key in cls.model_fields or names_a_price(key, data) else _UNKNOWN_KEY
            for key, value in data.items()
        }

    @model_validator(mode="after")
    def _given_once(self) -> Self:
        if self.file and any(self._inline().values()):
            raise refuse("the prices are given twice", "Remove `file`, or the prices beside it.")
        if not (self.file or (self.replace_per_m and self.repair_per_break)):
            raise refuse(
                "prices are missing", "Give `file`, or replace_per_m and repair_per_break."
            )
        return self

    def prices(self, pipes: Pipes, context: Context) -> Prices:
        columns = self._columns(_PRICES, context)
        self._warn_of_sizes_outside(columns, self._source, pipes, context)
        return Prices(
            replace=self._price("replace_per_m", columns, pipes, context) * pipes.length_m,
            reline=self._price("reline_per_m", columns, pipes, context) * pipes.length_m,
            repair_per_break=self._price("repair_per_break", columns, pipes, context),
        )

    def price_of(self, intervention: str, pipes: Pipes, context: Context) -> Floats | None:
        key = intervention + PER_M
        columns = self._columns((key,), context)
        if np.isnan(columns[key]).all():
            return None
        source = self._source if self.file else f"costs.{key}"
        self._warn_of_sizes_outside(columns, source, pipes, context)
        return self._price(key, columns, pipes, context) * pipes.length_m

    @property
    def _source(self) -> str:
        return self.file.file if self.file else "[costs]"

    def _inline(self) -> dict[str, ByDiameter]:
        return {key: getattr(self, key) for key in _PRICES} | self.__pydantic_extra__

    def _columns(self, keys: tuple[str, ...], context: Context) -> dict[str, Floats]:
        """diameter_mm and these prices, row for row; NaN where a row has no price."""
        if self.file:
            return _read_columns(self.file, keys, context)
        given = {key: self._inline().get(key, {}) for key in keys}
        sizes = sorted({size for prices in given.values() for size in prices})
        return {"diameter_mm": np.array(sizes, float)} | {
            key: np.array([prices.get(size, np.nan) for size in sizes])
            for key, prices in given.items()
        }

    @staticmethod
    def _warn_of_sizes_outside(
        columns: Mapping[str, Floats], source: str, pipes: Pipes, context: Context
    ) -> None:
        least, most = min(columns["diameter_mm"]), max(columns["diameter_mm"])
        if outside := int(((pipes.diameter_mm < least) | (pipes.diameter_mm > most)).sum()):
            context.warn(
                f"{source} covers {least:g} to {most:g} mm; the nearest row prices "
                f"the {count(outside, 'larger replacement' if pipes.action else 'pipe')} outside "
                "that."
            )

    def _price(
        self, key: str, columns: Mapping[str, Floats], pipes: Pipes, context: Context
    ) -> Floats:
        sizes = columns["diameter_mm"]
        rows = [row for row in np.argsort(sizes) if not np.isnan(columns[key][row])]
        if not rows:
            return np.full(len(pipes), np.nan)
        if len(rows) < len(sizes):
            context.warn(f"{self._source}: sizes with no {key} take it from the rows nearby.")
        return np.interp(pipes.diameter_mm, sizes[rows], columns[key][rows])


def _read_columns(file: TableFile, keys: tuple[str, ...], context: Context) -> dict[str, Floats]:
    needed = ("diameter_mm", *_PRICES[:2])
    mapped = [key for key in file.columns if names_a_price(key, file.columns)]
    optional = [key for key in dict.fromkeys((*_PRICES, *keys, *mapped)) if key not in needed]
    table = context.read_table(file, needed, optional)
    columns = {key: table.numbers(key) for key in ("diameter_mm", *keys)}
    for key, values in columns.items():
        table.reject(values < 0, key, "is below zero", "Give zero or more.")
        if key in needed:
            table.reject(np.isnan(values), key, "gives no value", "Give a value.")
    sizes = columns["diameter_mm"].tolist()
    repeated = np.array([size in sizes[:row] for row, size in enumerate(sizes)], bool)
    table.reject(repeated, "diameter_mm", "is listed twice", "Keep one row for each size.")
    if not len(table):
        raise InputError(Fault("it has no rows", "Add a row for each size.", table.file))
    if min(sizes) <= 12 and max(sizes) < 100:
        cause = f"its sizes, {min(sizes):g} to {max(sizes):g}, cannot be millimetres"
        remedy = 'Give millimetres, or write inches as 6 in, or put "in" in a row under the header.'
        raise InputError(Fault(cause, remedy, table.file, key=table.header_of("diameter_mm")))
    return columns
