"""A table in US units. A column's unit is the last word of its key, as in `length_m`."""

import re
from typing import Any

from pipeplan import TableView

Rows = list[dict[str, Any]]
# By the key's ending: the metric word in its heading, the US one, the factor, and more decimals.
_UNITS = {
    "_margin_m": ("m", "psi", 1 / 0.70307, 0),
    "_m": ("m", "ft", 1 / 0.3048, 0),
    "_km": ("km", "miles", 1 / 1.609344, 0),
    "_mm": ("mm", "in", 1 / 25.4, 1),
}


def in_us_units(table: TableView, rows: Rows) -> tuple[TableView, Rows]:
    """A column whose heading does not name its unit is left as it is."""
    columns, factors = [], {}
    for column in table.columns:
        ending = next((each for each in _UNITS if column.key.endswith(each)), None)
        if ending and column.style == "number":
            metric, us, factor, more = _UNITS[ending]
            heading, found = re.subn(rf"\b{metric}\b", us, column.heading)
            if found:
                decimals = None if column.decimals is None else column.decimals + more
                column = column.model_copy(update={"heading": heading, "decimals": decimals})
                factors[column.key] = factor
        columns.append(column)
    converted = [
        row | {key: row[key] * by for key, by in factors.items() if row.get(key) is not None}
        for row in rows
    ]
    return table.model_copy(update={"columns": tuple(columns)}), converted
