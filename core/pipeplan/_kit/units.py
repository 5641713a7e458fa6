"""The units that people type in a cell or under a header, each as a factor to pipeplan's own."""

import re
import unicodedata
from collections.abc import Mapping

Units = Mapping[str, float]  # by `unit_key`

DIAMETER_MM = (
    dict.fromkeys(("mm", "millimetres", "millimeters", "dn", "a"), 1.0)
    | {"cm": 10.0, "m": 1000.0}
    | dict.fromkeys(("in", "inch", "inches", '"', "''", "zoll", "pulg", "po"), 25.4)
)
LENGTH_M = (
    dict.fromkeys(("m", "metres", "meters", "metre", "meter", "metro", "metros"), 1.0)
    | dict.fromkeys(("lm", "ml", "lfm"), 1.0)  # linear metres
    | dict.fromkeys(("ft", "foot", "feet", "lf", "'"), 0.3048)
    | {"km": 1000.0, "yd": 0.9144, "yard": 0.9144}
    | dict.fromkeys(("mi", "mile", "miles"), 1609.344)
)
PRESSURE_M = (
    dict.fromkeys(("m", "metres", "meters", "mh2o", "mwc", "mca", "mws"), 1.0)
    | {"ft": 0.3048, "feet": 0.3048, "psi": 0.70307, "kgf/cm2": 10.0}
    | {"kpa": 0.101972, "bar": 10.1972, "mpa": 101.972}
)
FLOW_M3S = (
    dict.fromkeys(("m3/s", "m3/sec", "m3s", "cms", "cumecs"), 1.0)
    | dict.fromkeys(("l/s", "l/sec", "lps"), 1e-3)
    | dict.fromkeys(("m3/h", "m3/hr", "cmh"), 1 / 3600)
    | dict.fromkeys(("m3/d", "m3/day", "cmd"), 1 / 86_400)
    | dict.fromkeys(("ft3/s", "cfs"), 0.3048**3)
    | {"ml/d": 1000 / 86_400, "mld": 1000 / 86_400, "mgd": 3785.411784 / 86_400}
    | {"l/min": 1e-3 / 60, "m3/min": 1 / 60, "gpm": 3.785411784e-3 / 60}
)
MONEY = {"": 1.0, "k": 1000.0}  # what is left without the currency
YEARS = dict.fromkeys(("years", "year", "yrs", "yr", "y", "jahre", "ans", "años", "년"), 1.0)

# By how a column's name ends. The first that fits counts.
_BY_ENDING: dict[str, Units] = {
    "_per_m": MONEY
    | {f"{k}/{unit}": amount / m for k, amount in MONEY.items() for unit, m in LENGTH_M.items()},
    "_per_break": MONEY | dict.fromkeys(("/break", "/repair", "each", "/each", "/ea"), 1.0),
    "pressure_m": PRESSURE_M,
    "_m3s": FLOW_M3S,
    "_mm": DIAMETER_MM,
    "_m": LENGTH_M,
    "roughness": {"mm": 1.0, "c": 1.0},
}
KNOWN = frozenset({"%", *YEARS}.union(*_BY_ENDING.values())) - {"", "a", "k", "c", "y"}
CURRENCY = re.compile(
    r"(?:us|ca?|au?|nz|r)?\$|[€£₩¥₹원]|zł|kč|\bkr\b|(?:euro|dollar|pound)s?|won"
    r"|usd|eur|gbp|cad|aud|nzd|chf|krw|jpy|cny|inr|zar|brl|mxn|sek|nok|dkk|pln|czk",
    re.I,
)


def unit_key(unit: str) -> str:
    """One spelling, with no currency: `(USD per ft)` is `/ft`, and `m³/s` is `m3/s`."""
    unit = CURRENCY.sub("", unicodedata.normalize("NFKC", unit).casefold())
    unit = re.sub(r"^\W*(?:000s?|thousands?|천)(?!\d)", "k", unit)
    unit = re.sub(r"\b(?:lin(?:ea[rl])?|running)\b", "", re.sub(r"\bper\b|\bp/", "/", unit))
    return re.sub(r"[\s()\[\].^]", "", unit)


def unit_ending(header: str, units: Units) -> str:
    """The one of these that a header ends in, as `Size (in)` and `cost_per_ft` do; or ""."""
    words = header.replace("_", " ")
    endings = (unit_key(words[at.start() :]) for at in re.finditer(r"(?<!\w)\S|[^\w\s]", words))
    return next((each for each in endings if each in units), "")


def units_for(column: str) -> Units:
    """Those that suit one of pipeplan's columns, whose name ends in its own unit."""
    return next((units for ending, units in _BY_ENDING.items() if column.endswith(ending)), {})
