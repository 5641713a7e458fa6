"""Finds a register's columns by the headers in `headers.toml`. The likeliest pattern is first."""

import re
from collections.abc import Sequence
from pathlib import Path

from pipeplan._engineering.word_lists import word_lists
from pipeplan._tables.sheets import fold_header, unaccented

WORDS = word_lists(Path(__file__).with_suffix(".toml"))


def _tiers(name: str) -> list[str]:
    return [WORDS[each] for each in (name, f"{name}_likely", f"{name}_perhaps") if each in WORDS]


INSTALLED, NOT_INSTALLED = _tiers("installed"), WORDS["not_installed"]
MATERIAL, NOT_MATERIAL = _tiers("material"), WORDS["not_material"]
DIAMETER, NOT_DIAMETER = _tiers("diameter"), WORDS["not_diameter"]
LENGTH, NOT_LENGTH = _tiers("length"), WORDS["not_length"]
OWN_ID, OTHER_ID = _tiers("own_id"), _tiers("other_id")
# In the singular, or ending in "no", such a header is likelier to hold an account's number.
_SERVED = "(customer|cust|connection|conn|service|consumer|account|household|dwelling|prop)"
CUSTOMERS = [
    r"customers",
    rf"(n|no|nr|num|number|total)?(of)?({_SERVED}s|properties|premises)(served|count)?",
    rf"(n|no|nr|num|number)(of)?{_SERVED}|{_SERVED}(count|cnt|qty)",
    r"(anzahl)?(kunden|hausanschlue?sse)|abonnes|abonados|(수용가|급수전)수",
]
CRITICAL_CUSTOMERS = [rf"(n|no|num|number)?(of)?(critical|crit|sensitive|key){_SERVED}s"]


def folded(header: str) -> str:
    return fold_header(unaccented(header))


def is_headed(header: str, name: str) -> bool:
    """Whether it fits this table of `headers.toml`."""
    return bool(re.fullmatch(WORDS[name], folded(header)))


def is_measured_by_gis(header: str) -> bool:
    """Whether it is a length that a GIS keeps itself, in the units of the layer's projection."""
    return bool(re.match("shape|stl|geom", folded(header)))


def matching(patterns: Sequence[str], headers: Sequence[str], but: str = "") -> list[str]:
    """The headers that fit these patterns and not `but`, in the order of the patterns."""
    usable = {h: folded(h) for h in headers if h and headers.count(h) == 1}
    usable = {h: name for h, name in usable.items() if not (but and re.fullmatch(but, name))}
    matches = (h for pattern in patterns for h in usable if re.fullmatch(pattern, usable[h]))
    return list(dict.fromkeys(matches))
