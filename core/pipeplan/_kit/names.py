"""When two names that people typed are the same: of a street, a zone, a material or an action."""

import unicodedata

_UNSEEN = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))


def name_key(name: str) -> str:
    """What is left of a name without its case, its odd spaces and how its letters are encoded."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name.translate(_UNSEEN))
    return " ".join(name.casefold().split())
