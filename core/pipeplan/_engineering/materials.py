"""The ways that registers name each material."""

import re

_SPELLINGS = {  # the first that matches counts
    "ductile iron": r"d\.?i\.?(p|cl|l)?|ggg|.*ductile.*",
    "cast iron": r"c\.?i\.?(p|cl|l)?|gg|si|.*(cast|spun|grey|gray) ?iron.*|cast|cas",
    "asbestos cement": r"a\.?c\.?p?|.*(asbestos|transite).*",
    "steel": r"st|stl|ms|.*steel.*",
    "PVC": r".*pvc.*",
    "plastic": r".*\b([hml]d|hp)?pe(hd|x)?\d*\b.*|.*(poly|plastic).*",
}


def material_family(material: str) -> str | None:
    """What a register's code or name for a material stands for; None if it is not known.

    One of "cast iron", "ductile iron", "steel", "asbestos cement", "PVC", or "plastic" for any
    other name of a plastic.
    """
    name = material.strip().casefold()
    return next((family for family, names in _SPELLINGS.items() if re.fullmatch(names, name)), None)
