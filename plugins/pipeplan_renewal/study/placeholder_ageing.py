"""How fast a new study takes its pipes to roughen, until the user knows better."""

from collections.abc import Callable

import numpy as np

from pipeplan import Pipes, material_family
from pipeplan_renewal.study.placeholder_lives import spare_families

# By family: points of Hazen-Williams C, and millimetres of height, in a year.
_CORRODING = {"cast iron": (0.5, 0.025), "steel": (0.3, 0.01)}
_PLASTIC, _OTHER = (0.0, 0.0), (0.1, 0.002)
_SMOOTH_C, _SMOOTH_MM = 140, 0.02  # a model gives only plastic such a wall
_TABLES = {
    "H-W": 'model = "linear"\nloss_per_year = {{ {} }}  # points of Hazen-Williams C; placeholders',
    "D-W": 'model = "height"\ngrowth_mm_per_year = {{ {} }}  # placeholders',
}


def placeholder_ageing(pipes: Pipes | None, law: str, quoted: Callable[[str], str]) -> str:
    """The study's `[roughness]`."""
    if law not in _TABLES:
        return "# No roughness model suits Chezy-Manning, so pipes keep their roughness."
    place = int(law == "D-W")
    materials = ["CI", "PVC"] if pipes is None else [*np.unique(pipes.material).tolist(), "PVC"]
    rates = {name: _rates(name, pipes, law)[place] for name in materials}
    # One that is not known is left to `default`, or to the family that the study gives it.
    rates = {n: rate for n, rate in rates.items() if material_family(n) or rate != _OTHER[place]}
    spare = spare_families(materials, [*_CORRODING, "plastic"])
    rates |= {family: _rates(family, None, law)[place] for family in spare}
    own = [f"{quoted(name)} = {rate:g}" for name, rate in rates.items()]
    return "[roughness]\n" + _TABLES[law].format(", ".join([*own, f"default = {_OTHER[place]:g}"]))


def _rates(material: str, pipes: Pipes | None, law: str) -> tuple[float, float]:
    family = material_family(material)
    if family is None and pipes is not None:
        walls = pipes.roughness[(pipes.material == material) & ~np.isnan(pipes.roughness)]
        smooth = walls >= _SMOOTH_C if law == "H-W" else walls <= _SMOOTH_MM
        family = "plastic" if 2 * smooth.sum() > len(walls) else None
    return _PLASTIC if family in ("PVC", "plastic") else _CORRODING.get(family or "", _OTHER)
