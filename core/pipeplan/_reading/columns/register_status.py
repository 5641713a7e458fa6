"""Finds the mains that a register lists but that carry no water: abandoned, or only proposed."""

import re

from pipeplan._tables.sheets import fold_header, unaccented
from pipeplan._tables.table import Table

_STATUS = re.compile(
    r".*(status|lifecyc|statut|estado|situacion|betrieb|상태|사용).*|.*(stat|state|etat|zustand)"
)
_KIND = re.compile(r".*(type|class|category|layer)")
_SAYS_IN_USE = re.compile(r"(is)?(active|activeflag|inservice|inuse|enservice|enservicio)")
_SAYS_GONE = re.compile(r"(is)?(abandon|retired|removed|proposed)(ed|ne|ado)?(flag|yn)?|폐관여부")
_YES, _NO = re.compile(r"y|yes|true|t|1|oui|si|ja"), re.compile(r"n|no|false|f|0|non|nein")
_SURELY_GONE = r"aband|proposed|decomm|disused"
_GONE = re.compile(
    rf"(\d+ )?(\w+ly |permanent )?(({_SURELY_GONE}|inactiv|inactif|remov|retir|demolish|deleted"
    r"|out of|not in (use|serv)|not (built|constr|install)|planned|future|under constr|replaced"
    r"|stillgelegt|ausser betrieb|geplant|in planung|ruckgebaut|verdammt|hors serv|projet|desaffect"
    r"|depose|fuera de|proyect|anulad|de baja|폐관|폐쇄|폐기|폐지|철거|계획|미사용).*"
    r"|ab|ab[adn]|abnd|aip|prop|rem|ret|oos|dead|design|baja)"
)
# A main that is only planned to be abandoned or replaced is still in use.
_STILL_THERE = re.compile(
    r"(propos|plan|future).*(aband|remov|replac|renew|rehab|lin(ing|ed)|retir)"
)
_MOST_STATES = 60


def out_of_use(table: Table) -> dict[str, list[str]]:
    """By header, the values that say a main is not in use, as the register spells them."""
    found = {}
    for header in table.header:
        if table.header.count(header) > 1:
            continue
        name = fold_header(unaccented(header))
        for headers, values in (
            (_SAYS_IN_USE, _NO),
            (_SAYS_GONE, _YES),
            (_STATUS, _GONE),
            (_KIND, re.compile(f"({_SURELY_GONE}).*")),
        ):
            if headers.fullmatch(name):
                states = dict.fromkeys(table.ids(table.use(header, "pipes")))
                gone = [s for s in states if len(states) <= _MOST_STATES and _says(values, s)]
                # A flag that is the same for all, such as a 0 that nobody filled in, says nothing.
                if gone and (
                    values is _GONE or len(gone) < len(states.keys() - {""}) or values is _YES
                ):
                    found[header] = sorted(gone)
                break
    return found


def _says(values: re.Pattern[str], state: str) -> bool:
    words = re.sub(r"[\W_]+", " ", unaccented(state)).strip()
    return bool(values.fullmatch(words)) and not _STILL_THERE.match(words)
