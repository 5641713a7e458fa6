"""Break rates to fall back on, from the Utah State University survey (Barfuss 2023)."""

import math

from pipeplan import Pipes

# Breaks per 100 km a year.
_RATES = {"ductile iron": 3.2, "cast iron": 17.8, "asbestos cement": 6.4, "steel": 5.7, "PVC": 1.8}
TYPICAL_PER_KM = math.prod(_RATES.values()) ** (1 / len(_RATES)) / 100


def published_per_km(material: str, pipes: Pipes) -> float | None:
    """Breaks per km a year, over pipes of all ages."""
    family = pipes.family_of(material)
    return _RATES[family] / 100 if family in _RATES else None
