"""Suggests how to read a register: which column is which, and which rows to leave out."""

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._contracts.context import Context
from pipeplan._reading.columns import headers
from pipeplan._reading.columns import value_checks as column_values
from pipeplan._reading.columns.headers import folded, matching
from pipeplan._reading.columns.register_status import (
    not_mains,
    out_of_use,
    retired_column,
    unknown_states,
)
from pipeplan._reading.columns.register_table import SIZES, RegisterTable
from pipeplan._tables.sheets import TableFile
from pipeplan._tables.table import Table
from pipeplan.network import Network
from pipeplan.wording import count, some

_HOPED_FOR = ("installed", "material", "diameter_mm", "length_m")
_STRETCHED = " A web map's own lengths may be far too long; a GIS file's lines are measured truly."


def register_columns(source: TableFile, network: Network | None, context: Context) -> RegisterTable:
    """The register, with the header that seems to hold each column."""
    table, file = context.read_table(source, (), _HOPED_FOR), source.file
    leave_out = _left_out(table, context)
    columns, unit_is_guessed = guess_columns(table, network)
    if retired := retired_column(table, columns.get("installed")):
        columns["retired"] = retired
        context.warn(f"{file}: mains whose {retired} is past are left out, as out of service.")
    for header, states in unknown_states(table).items():
        listed = some((f"{state} ({rows:,})" for state, rows in states.most_common()), 8)
        context.warn(
            f"{file}: pipes whose {header} is {listed} are taken as in use. List any that are not "
            "in `leave_out`."
        )
    if renamed := [f"{theirs} as {ours}" for ours, theirs in columns.items() if ours != theirs]:
        context.warn(f"{file} is read with {', '.join(renamed)}. Check that this is right.")
    length = next((column for column in SIZES["length_m"] if column in columns), None)
    if length and unit_is_guessed:
        caution = _STRETCHED if headers.is_measured_by_gis(columns[length]) else ""
        context.warn(
            f"{file} does not say what unit {columns[length]} is in. It is read as {length}: "
            f"check the network's total km.{caution}"
        )
    lacking = {
        "id": "id" not in columns,
        "installed": "installed" not in columns,
        "material": "material" not in columns,
        "diameter_mm": not network and columns.keys().isdisjoint(SIZES["diameter_mm"]),
        "length_m": not (network or length or table.has_lines),
    }
    if missing := [name for name, lacks in lacking.items() if lacks]:
        context.warn(
            f"No column of {file} looks like {some(missing)}. If one is, name it in `columns`."
        )
    return RegisterTable(**dict(source) | {"columns": columns, "leave_out": leave_out})


def guess_columns(table: Table, network: Network | None) -> tuple[dict[str, str], bool]:
    """The header for each of our columns, and whether the unit of length is only a guess."""
    if not len(table):
        return {}, False
    sample = table.sample(column_values.SAMPLE_ROWS)
    found = {
        "installed": column_values.installed_column(sample),
        "material": column_values.material_column(sample),
        **column_values.diameter_column(sample),
    }
    free = [header for header in table.header if header not in found.values()]
    found = {"id": _id_column(table.sample(len(table)), free, network)} | found
    true_m = _true_lengths(sample, found["id"], network)
    length, is_guess = column_values.length_column(sample, true_m, "diameter_in" in found)
    if table.has_lines and table.crs and (is_guess or not np.isnan(sample.measured_m()).any()):
        # The lines are surer than a column, which may be in a projection's stretched metres.
        ours = set(map(folded, SIZES["length_m"]))  # these would be read even if not mapped
        length, is_guess = {c: h for c, h in length.items() if folded(h) in ours}, False
    found |= length
    for name, patterns in (
        ("customers", headers.CUSTOMERS),
        ("critical_customers", headers.CRITICAL_CUSTOMERS),
    ):
        named = (sample.use(header, "pipes") for header in matching(patterns, table.header))
        found[name] = next(
            (h for h in named if any(sample.texts(h)) and sample.is_numeric(h)), None
        )
    return {name: header for name, header in found.items() if header}, is_guess


def _left_out(table: Table, context: Context) -> dict[str, list[str]]:
    """Drops the rows that are no mains in use, and gives the study's `leave_out` for them."""
    leave_out: dict[str, list[str]] = {}
    for find, noun in ((out_of_use, "pipe"), (not_mains, "row")):
        for header, states in find(table).items():
            gone = np.isin(table.ids(table.use(header, "pipes")), states)
            if gone.any() and not gone.all():
                leave_out[header] = [*leave_out.get(header, ()), *states]
                table.drop(gone)
                context.warn(
                    f"{table.file}: `leave_out` leaves out {count(int(gone.sum()), noun)} whose "
                    f"{header} is {' or '.join(states)}. Change it to count them."
                )
    return leave_out


def _id_column(table: Table, free: list[str], network: Network | None) -> str | None:
    """An ID is different in nearly every row, and with a model it is one that the model uses."""
    own = matching(headers.OWN_ID, free)
    named = matching([*headers.OWN_ID, *headers.OTHER_ID, *([".*"] if network else [])], free)
    ids = {header: set(table.ids(table.use(header, "pipes"))) - {""} for header in named}
    if network:
        known = {pipe.id for pipe in network.pipes}
        return max(named, key=lambda h: round(len(ids[h] & known) / len(table), 1), default=None)
    unique = [h for h in named if len(ids[h]) >= (0.6 if h in own else 0.95) * len(table)]
    return next(iter(unique), None)


def _true_lengths(sample: Table, id_header: str | None, network: Network | None) -> Floats:
    if sample.has_lines and sample.crs:
        return sample.measured_m()
    modelled = {pipe.id: pipe.length_m for pipe in network.pipes} if network else {}
    ids = sample.ids(sample.use(id_header, "pipes")) if id_header else [""] * len(sample)
    return np.array([modelled.get(name, np.nan) for name in ids])
