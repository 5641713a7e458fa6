"""Suggests which of a register's columns is which, from the headers that utilities use."""

import re

from pipeplan import Context, Network, TableFile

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
_ID = [
    r"id|(pipe|main|asset|facility|link|segment)(id|no|number|ref|code|name)?",
    r".*(main|pipe).*id",
]
_ID += [r"(?!object|global|f).*(id|번호)", r".*id"]


def suggest_columns(source: TableFile, network: Network | None, context: Context) -> dict[str, str]:
    """The file's header for each column that seems to be there."""
    headers = [
        header for header in context.read_table(source, (), list(_PATTERNS)).header if header
    ]
    found = {name: _matching(patterns, headers)[:1] for name, patterns in _PATTERNS.items()}
    # An ID is different in every row, and with a network it is one that the network uses.
    candidates = _matching([*_ID, ".*"] if network else _ID, headers)
    table = context.read_table(source, (), [h for h in candidates if headers.count(h) == 1])
    known = {pipe.id for pipe in network.pipes} if network else None

    def fit(header: str) -> float:
        ids = set(table.ids(header)) - {""}
        return round(len(ids if known is None else ids & known) / max(len(table), 1), 1)

    found["id"] = sorted(candidates, key=fit, reverse=True)[:1]
    return {name: found[name][0] for name in ("id", *_PATTERNS) if found[name]}


def _matching(patterns: list[str], headers: list[str]) -> list[str]:
    folded = {header: re.sub(r"[\W_]+", "", header.casefold()) for header in headers}
    matches = (h for pattern in patterns for h in headers if re.fullmatch(pattern, folded[h]))
    return list(dict.fromkeys(matches))
