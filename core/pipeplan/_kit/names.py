"""When two names that people typed are the same, and when a cell names nothing."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

BLANKS = frozenset(
    {"", "na", "n/a", "n.a.", "null", "<null>", "(null)", "\\n", "nan", "nat", "none"}
    | {"-", "--", "–", "—", "?"}
    | {"unknown", "unk", "unkn", "not known", "not available", "no data", "tbd", "n/d", "nd"}
    | {"unbekannt", "k.a.", "inconnu", "inconnue", "desconocido", "sin dato", "s/d", "미상", "불명"}
    # What a spreadsheet leaves where a formula failed.
    | {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#nv", "#wert!"}
    | {"#valeur!", "#¡div/0!", "#¡valor!", "#n/d"}
)
_NO_CODE = re.compile(r"0+([.,]0+)?|-(1|9+)([.,]0+)?|9{4,}|n[./\\ ]+[ak]\.?|u/k|s/n|k\. a\.")
# Matched with a space in place of any punctuation.
_NO_NAME = re.compile(
    r"|nil|nul|x{3,}|t ?b ?[acd]|missing|blank|empty|to be (confirmed|determined)"
    r"|(not|none) ?(applicable|available|assigned|given|known|listed|recorded|set|specified|stated)"
    r"|(un(known|named|assigned|defined|determined|specified)|no ?(data|name|value))"
    r"( (street|st|road|rd|zone))?|no (street|road|zone)"
    r"|sin nombre|sans nom|non renseigné|keine( angabe)?|nicht bekannt|onbekend|sconosciuto"
    r"|desconhecido|(해당 ?)?없음"
)
# Marks that cannot be seen, and those that a word processor puts in place of what was typed.
_AS_TYPED = (
    dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"), "")
    | dict.fromkeys(map(ord, "\u2018\u2019"), "'")
    | dict.fromkeys(map(ord, "\u2010\u2011\u2013\u2014"), "-")
)


def name_key(name: str) -> str:
    """What is left of a name without its case, its odd spaces and how its letters are encoded."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name.translate(_AS_TYPED))
        # Turkish has its own capital for each of i and dotless i.
        name = name.replace("\u0130", "i").replace("\u0131", "i")
    return " ".join(name.casefold().split())


def is_placeholder(cell: str) -> bool:
    """Whether it is what people and programs write for no name, such as N/A, <Null> or 0."""
    key = name_key(cell)
    words = re.sub(r"[\W_]+", " ", key).strip()
    is_blank = key in BLANKS or words in BLANKS
    return bool(is_blank or _NO_NAME.fullmatch(words) or _NO_CODE.fullmatch(key.strip("<>()[]")))


def names_in(cells: Sequence[str], real: Iterable[str] = ()) -> list[str]:
    """Each cell in its name's first spelling; "" for a placeholder, unless that is `real`."""
    kept, first, names = set(map(name_key, real)) - {""}, dict[str, str](), {}
    for cell in dict.fromkeys(cells):
        key = name_key(cell)
        is_name = key in kept or not is_placeholder(cell)
        names[cell] = first.setdefault(key, " ".join(cell.split())) if is_name else ""
    return [names[cell] for cell in cells]
