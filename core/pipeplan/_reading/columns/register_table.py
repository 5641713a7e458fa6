"""The study's keys for its register, and the columns that a register may have."""

from typing import Annotated, Any, Self

from pydantic import PrivateAttr, model_validator

from pipeplan._engineering.materials import Family
from pipeplan._tables.sheets import Columns, TableFile

# Each size's columns, as factors to mm and m.
SIZES = {
    "diameter_mm": {"diameter_mm": 1.0, "diameter_in": 25.4, "diameter_m": 1e3, "diameter_cm": 10},
    "length_m": {"length_m": 1.0, "length_ft": 0.3048, "length_km": 1000.0, "length_mi": 1609.344},
}
# The units that a cell, or a row under the header, may name.
UNITS: dict[str, dict[str, float]] = {
    "diameter_mm": {"mm": 1.0, "cm": 10.0, "m": 1000.0}
    | dict.fromkeys(("in", "inch", "inches", '"', "''", "zoll", "pulg", "po"), 25.4),
    "length_m": dict.fromkeys(("m", "metres", "meters", "metre", "meter", "metros"), 1.0)
    | dict.fromkeys(("ft", "feet", "lf", "'"), 0.3048)
    | {"km": 1000.0, "mi": 1609.344, "miles": 1609.344},
}
# A column that happens to be headed so may hold something else.
ONLY_IF_MAPPED = ("street", "zone", "retired")
COLUMNS = (
    *("id", "installed", "material"),
    *(column for columns in SIZES.values() for column in columns),
    *("group", "no_dig_until", "break_factor", "roughness", "flow_m3s"),
    *("customers", "critical_customers"),
    *ONLY_IF_MAPPED,
)


class RegisterTable(TableFile):
    """A table with a row for each pipe."""

    families: dict[str, Family] = {}
    """The family of each material that pipeplan does not know: `{ XQ = "cast iron" }`."""
    placeholder_years: list[int] | None = None
    """The years of laying that stand for "unknown". By default, judged from the yearly counts."""

    _before: int | None = PrivateAttr(None)

    def _known_before(self, year: int | None) -> Self:
        """To be read, with its breaks and retired pipes, as it stood at the start of that year."""
        table = self.model_copy()
        table._before = year
        return table

    @model_validator(mode="before")
    @classmethod
    def _from_any_table(cls, data: Any) -> Any:
        return dict(data) if isinstance(data, TableFile) else data


RegisterFile = Annotated[RegisterTable, Columns(COLUMNS)]
