"""The service lives that a new study suggests. They rest on no published table."""

from collections.abc import Iterable

import numpy as np

from pipeplan import Texts, material_family
from pipeplan._kit.names import name_key

_YEARS = {
    "cast iron": 100,
    "PVC": 90,
    "plastic": 90,
    "ductile iron": 85,
    "steel": 85,
    "asbestos cement": 75,
}
_OTHERS = 100


def placeholder_life(material: str) -> int:
    return _YEARS.get(material_family(material) or "", _OTHERS)


def placeholder_lives(materials: Texts) -> dict[str, int]:
    """A `[service_life] years` table, in the register's own spellings."""
    spellings = {name_key(name): name for name in np.unique(materials).tolist()}
    spellings.pop("default", None)
    listed = [name for name in spellings.values() if material_family(name)]
    listed += spare_families(list(spellings.values()), _YEARS)
    return {name: placeholder_life(name) for name in listed} | {"default": _OTHERS}


def spare_families(materials: list[str], families: Iterable[str]) -> list[str]:
    """If some materials are not known: those of these families that no known one stands for.

    A table that lists them serves whatever the user then puts in `pipes.families`.
    """
    known = {material_family(name) for name in materials if name != "unknown"}
    return [family for family in families if family not in known] if None in known else []
