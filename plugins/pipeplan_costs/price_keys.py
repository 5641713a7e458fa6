"""Which keys and columns of a price table are the price of an intervention."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher

PER_M = "_per_m"


def names_a_price(key: str, given: Collection[str]) -> bool:
    """Whether a key is `NAME_per_m`, and no misspelling of a usual key that is not `given`."""
    name = key.removesuffix(PER_M)
    if name in ("", key) or name.casefold() == "repair":  # repairs are priced by the break
        return False
    return not any(
        usual + PER_M not in given and _misspells(name, usual) for usual in ("replace", "reline")
    )


def _misspells(name: str, usual: str) -> bool:
    if name != usual and usual in re.split(r"[^a-z]+", name):  # as replace_pe and reline2 do not
        return False
    name = name.casefold()
    return name[0] == usual[0] and SequenceMatcher(None, name, usual).ratio() >= 0.75
