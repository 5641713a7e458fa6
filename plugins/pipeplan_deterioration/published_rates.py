"""Break rates to fall back on, from the Utah State University survey (Barfuss 2023)."""

import math
import re

# Breaks per 100 km a year, by a pattern for the ways that registers name each material.
_RATES = {
    r"d\.?i\.?(p|cl|l)?|ggg|.*ductile.*": 3.2,
    r"c\.?i\.?(p|cl|l)?|gg|si|.*(cast|spun|grey|gray) ?iron.*|cast|cas": 17.8,
    r"a\.?c\.?p?|.*(asbestos|transite).*": 6.4,
    r"st|stl|ms|.*steel.*": 5.7,
    r".*pvc.*": 1.8,
}
TYPICAL_PER_KM = math.prod(_RATES.values()) ** (1 / len(_RATES)) / 100


def published_per_km(material: str) -> float | None:
    """Breaks per km a year, over pipes of all ages."""
    name = material.strip().casefold()
    return next((rate / 100 for names, rate in _RATES.items() if re.fullmatch(names, name)), None)
