"""The service lives that a new study suggests. They rest on no published table."""

import numpy as np

from pipeplan import Texts, material_family

_YEARS = {
    "cast iron": 100,
    "PVC": 90,
    "plastic": 90,
    "ductile iron": 85,
    "steel": 85,
    "asbestos cement": 75,
}
_OTHERS = 100
_MOST_LISTED = 30  # with more spellings than this, the unknown ones are left to `default`


def placeholder_life(material: str) -> int:
    return _YEARS.get(material_family(material) or "", _OTHERS)


def placeholder_lives(materials: Texts) -> dict[str, int]:
    """A `[service_life] years` table, in the register's own spellings."""
    spellings = {name.casefold(): name for name in np.unique(materials).tolist()}
    spellings.pop("default", None)
    few = len(spellings) <= _MOST_LISTED
    listed = (name for name in spellings.values() if few or material_family(name))
    return {name: placeholder_life(name) for name in listed} | {"default": _OTHERS}
