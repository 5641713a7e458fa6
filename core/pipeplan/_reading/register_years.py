"""The years that pipes were laid: which are real, and which only stand for "unknown"."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Texts
from pipeplan._contracts.context import Context
from pipeplan._reading.columns.register_status import PLANNED_AHEAD
from pipeplan._tables.short_dates import full_years
from pipeplan._tables.table import Table

NO_START = 2300  # the year of a register that is read for no plan
# For a register with no dates: the middle of each family's time. They rest on no published table.
_TYPICAL = {"cast iron": 1950, "asbestos cement": 1965, "ductile iron": 1985, "PVC": 2000}
_TYPICAL |= {"plastic": 2000}
_TYPICAL_OF_OTHERS = 1975
# Well before the first of each was laid.
_NONE_BEFORE = {"ductile iron": 1930, "PVC": 1930, "plastic": 1930, "asbestos cement": 1906}
_NO_LONGER_LAID = ("cast iron", "asbestos cement")
# What clerks type, and the first days of spreadsheets' and databases' calendars.
_USUAL_PLACEHOLDERS = (1800, 1801, 1850, 1888, 1899, 1900, 1901, 1904, 1905)
_COMPUTERS_ZERO = (1969, 1970)

Families = Mapping[str, str | None]  # by material


def typical_years(families: Families) -> dict[str, int]:
    return {name: _TYPICAL.get(each or "", _TYPICAL_OF_OTHERS) for name, each in families.items()}


def read_years(table: Table, start: int) -> Floats:
    """By pipe; NaN where the year is unknown, or cannot be true."""
    laid = table.years("installed", blank_if_few=True)
    latest = max(date.today().year + PLANNED_AHEAD, 0 if start == NO_START else start)
    cause = "is far in the future" if start == NO_START else f"is after the plan starts in {start}"
    table.tolerate(laid > latest, "installed", cause, "Correct the year.")
    laid[laid > latest] = np.nan
    remedy = "Correct the year, or start the plan later."
    table.tolerate(laid > start, "installed", cause, remedy, "taken as new at the start")
    return laid


def correct_years(
    table: Table,
    ids: Texts,
    laid: Floats,
    material: Texts,
    families: Families,
    placeholders: list[int] | None,
    context: Context,
) -> None:
    """Clear the placeholders in `laid`, and put two-digit years in their material's century."""

    def made_of(wanted: tuple[str, ...]) -> Bools:
        return np.isin(material, [name for name, each in families.items() if each in wanted])

    if (late := (laid >= 2000) & made_of(_NO_LONGER_LAID)).any():
        cells = table.texts("installed")
        short = full_years(set(cells))
        late &= np.array([cell in short for cell in cells])
        laid[late] -= 100
        problem = "of cast iron or asbestos cement with a year of two digits"
        context.note(table.file, "pipe", problem, ids[late], "dated in the 1900s")
    too_early = np.zeros(len(laid), bool)
    if placeholders is None:
        for family, first in _NONE_BEFORE.items():
            too_early |= made_of((family,)) & (laid < first)
        placeholders = _placeholders(laid, too_early, table.file, context)
    action = "taken as undated; `placeholder_years` says which years mean that"
    for year in placeholders:
        context.note(table.file, "pipe", f"dated {year}, a placeholder", ids[laid == year], action)
        laid[laid == year] = np.nan
    too_early &= ~np.isnan(laid)
    # A placeholder may fall in a year when other mains were really laid.
    for year in _peaks(laid[too_early]):
        these = too_early & (laid == year)
        problem = f"dated {year}, before their material was made"
        context.note(table.file, "pipe", problem, ids[these], action)
        laid[these], too_early[these] = np.nan, False
    problem, action = "dated before their material was made", "kept; check the year and material"
    context.note(table.file, "pipe", problem, ids[too_early], action)


def _peaks(laid: Floats) -> list[int]:
    """The years that are several times as common among these as any within ten years."""
    years, counts = np.unique(laid.astype(int), return_counts=True)
    near = (np.abs(years - years[:, None]) <= 10) & (years != years[:, None])
    busiest = (near * counts).max(axis=1, initial=0)
    return [int(year) for year in years[counts >= np.maximum(3 * busiest, 2)]]


def _placeholders(laid: Floats, too_early: Bools, file: str, context: Context) -> list[int]:
    years, counts = np.unique(laid[~np.isnan(laid)].astype(int), return_counts=True)
    found, on_later_materials = [], _peaks(laid[too_early])
    for year, number in zip(years.tolist(), counts.tolist(), strict=True):
        around = counts[(np.abs(years - year) <= 10) & (years != year)]
        busiest = around.max(initial=0)
        # Registers dated by the decade have peaks too, but each is like the next.
        towers = len(around) >= 10 and number >= max(5 * busiest, 50)
        if year in _USUAL_PLACEHOLDERS and len(years) > 1:
            is_untrue = 2 * too_early[laid == year].sum() >= number > around.sum()
            if is_untrue or number >= max(3 * busiest, 3):
                found.append(year)
        elif year in on_later_materials and len(years) > 1:
            if (possible := (~too_early[laid == year]).sum()) > 3 * busiest or not possible:
                found.append(year)
        elif year < 1800 or (towers and year in _COMPUTERS_ZERO):
            found.append(year)
        elif towers:
            context.warn(
                f"{file}: {number:,} pipes are dated {year}, and at most {busiest:,} in any year "
                f'near it. If it stands for "unknown", list it in `placeholder_years`.'
            )
    return found
