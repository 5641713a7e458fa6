"""Suggests which of a register's columns is which, from the headers that utilities use."""

import re
from typing import TypeVar

import numpy as np

from pipeplan._contracts.context import Context
from pipeplan._tables.sheets import TableFile
from pipeplan._tables.table import Table
from pipeplan.network import Network
from pipeplan.wording import some

Source = TypeVar("Source", bound=TableFile)

# For each column, patterns for a header in lower case without punctuation; the likeliest first.
_PATTERNS = {
    "installed": [
        r"installed|(date|year|yr)?(of)?(install|inst|laid|lay|built|construct|const)[a-z]{0,5}(date|year|yr|dt)?",
        r".*(install|laid|built|construct|baujahr|pose|매설|부설|설치).*",
        r"year|yr|date",
    ],
    "material": [r"(pipe|main)?mat(erial|l)?(type|code)?", r".*(mat[eé]ria|werkstoff|관종|재질).*"],
    "diameter_mm": [
        r"(pipe|main|nominal|nom)?(diameter|diam|dia|size|dn)(mm|in|inch|inches)?",
        r".*(diam|nennweite|관경|구경).*",
    ],
    "length_m": [
        r"(pipe|main|segment)?(length|len)(m|ft|feet|km|metres|meters)?",
        r".*(length|leng|länge|longueur|연장).*",
    ],
}
# In the singular, or ending in "no", such a header is likelier to hold an account's number.
_SERVED = "(customer|cust|connection|conn|service|consumer|account|household|dwelling|prop)"
_CUSTOMERS = [
    r"customers",
    rf"(n|no|nr|num|number|total)?(of)?({_SERVED}s|properties|premises)(served|count)?",
    rf"(n|no|nr|num|number)(of)?{_SERVED}|{_SERVED}(count|cnt|qty)",
    r"(anzahl)?(kunden|hausanschl(ü|ue)sse)|abonn[eé]s|(수용가|급수전)수",
]
_CRITICAL = [rf"(n|no|num|number)?(of)?(critical|crit|sensitive|key){_SERVED}s"]
_ID = [
    r"id|(pipe|main|asset|facility|link|segment)(id|no|number|ref|code|name)?",
    r".*(main|pipe).*id",
]
_ID += [r"(?!object|global|f).*(id|번호)", r".*id"]


def register_columns(source: TableFile, network: Network | None, context: Context) -> TableFile:
    """The register, with the header that seems to hold each column."""
    table = _whole(source, list(_PATTERNS), context)
    found = {name: _matching(patterns, table.header)[:1] for name, patterns in _PATTERNS.items()}
    if table.has_lines:  # a GIS's own length column is in units that it does not state
        found["length_m"] = [h for h in found["length_m"] if h.casefold() == "length_m"]
    for name, patterns in (("customers", _CUSTOMERS), ("critical_customers", _CRITICAL)):
        headers = _matching(patterns, table.header)
        found[name] = [h for h in headers if any(table.texts(h)) and table.is_numeric(h)]
    # An ID is different in every row, and with a network it is one that the network uses.
    known = {pipe.id for pipe in network.pipes} if network else None

    def fit(header: str) -> float:
        ids = set(table.ids(header)) - {""}
        return round(len(ids if known is None else ids & known) / max(len(table), 1), 1)

    ids = sorted(_matching([*_ID, ".*"] if network else _ID, table.header), key=fit, reverse=True)
    columns = {name: each[0] for name, each in ({"id": ids} | found).items() if each}
    needed = [
        "id",
        "installed",
        *(
            name
            for name in ("diameter_mm", "length_m")
            if not network and name not in columns and not (name == "length_m" and table.has_lines)
        ),
    ]
    source = source.model_copy(update={"columns": _in_their_units(table, columns)})
    return _told(source, needed, context)


def _whole(source: TableFile, hoped_for: list[str], context: Context) -> Table:
    """A table with every column readable under its own header."""
    return context.read_table(
        source, (), _matching([".*"], context.read_table(source, (), hoped_for).header)
    )


def _in_their_units(table: Table, columns: dict[str, str]) -> dict[str, str]:
    renamed = {}
    if header := columns.get("diameter_mm"):
        sizes = [
            float(cell) for cell in table.texts(header) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", cell)
        ]
        if 1 <= np.median([size for size in sizes if size] or [0]) < 40:
            renamed["diameter_mm"] = "diameter_in"
    if header := columns.get("length_m", "").casefold():
        unit = re.search(r"(km|ft|feet)\W*$", header)
        # With sizes in inches, a length that names no unit is likelier in feet than in metres.
        if unit or (renamed and not re.search(r"[\W_]m(et[a-z]+)?\W*$", header)):
            renamed["length_m"] = "length_km" if unit and unit[1] == "km" else "length_ft"
    return {renamed.get(name, name): header for name, header in columns.items()}


def _told(source: Source, needed: list[str], context: Context) -> Source:
    if renamed := [
        f"{theirs} as {ours}" for ours, theirs in source.columns.items() if ours != theirs
    ]:
        context.warn(f"{source.file} is read with {', '.join(renamed)}. Check that this is right.")
    missing = {name: name for name in needed if name not in source.columns}
    if missing:
        context.warn(
            f"No column of {source.file} looks like {some(missing)}: name it in `columns`."
        )
    return source.model_copy(update={"columns": source.columns | missing})


def _matching(patterns: list[str], headers: list[str]) -> list[str]:
    folded = {header: re.sub(r"[\W_]+", "", header.casefold()) for header in headers}
    usable = [h for h in headers if h and headers.count(h) == 1]
    matches = (h for pattern in patterns for h in usable if re.fullmatch(pattern, folded[h]))
    return list(dict.fromkeys(matches))
