"""Roughness models."""

import numpy as np
from pydantic import PositiveFloat

from pipeplan import ByMaterial, Context, Floats, Pipes, RoughnessModel
from pipeplan.wording import count


def _table_of(pipes: Pipes) -> str:
    return f"interventions.{pipes.intervention or pipes.action}"


def _start(pipes: Pipes, when_new: float, context: Context) -> Floats:
    """Each pipe's first roughness, as a column; that of a new pipe where none is known."""
    unknown = np.isnan(pipes.roughness)
    if unknown.any() and pipes.action:
        context.warn(f"{_table_of(pipes)} gives no roughness, so {when_new:g} is used.")
    elif unknown.any():
        context.warn(
            f"Neither the network nor the register gives the roughness of "
            f"{count(int(unknown.sum()), 'pipe')}, so {when_new:g} is used."
        )
    return np.where(unknown, when_new, pipes.roughness)[:, None]


class Linear(RoughnessModel):
    """Hazen-Williams C falls by the same amount each year."""

    name = "linear"

    loss_per_year: ByMaterial
    """Points of C lost each year."""
    floor: PositiveFloat = 40
    """C falls no lower than this."""

    def roughness(self, pipes: Pipes, years: Floats, context: Context) -> Floats:
        start = _start(pipes, 130, context)
        loss = pipes.by_material(self.loss_per_year, "roughness.loss_per_year", context)[:, None]
        return np.maximum(np.minimum(start, self.floor), start - loss * years)


class Monobe(RoughnessModel):
    """Hazen-Williams C from age and size, by Monobe's formula for unlined iron and steel."""

    name = "monobe"

    floor: PositiveFloat = 40
    """C falls no lower than this. The formula itself reaches zero near age 100."""

    def roughness(self, pipes: Pipes, years: Floats, context: Context) -> Floats:
        if not np.isnan(pipes.roughness).all():
            whose = _table_of(pipes) if pipes.action else "the network or register"
            context.warn(f"monobe takes C from age and size, not the roughness in {whose}.")
        size, age = pipes.diameter_mm[:, None], pipes.age[:, None] + years
        bore = np.maximum(1 - (0.0961659 * size + 1.15507) * np.sqrt(age) / size, 0)
        return np.maximum(130 * bore ** (0.723076 * size**-0.0660117), self.floor)


class Height(RoughnessModel):
    """The Darcy-Weisbach roughness height grows by the same amount each year."""

    name = "height"
    head_loss = "D-W"

    growth_mm_per_year: ByMaterial
    """Millimetres of roughness gained each year."""
    max_share: PositiveFloat = 0.1
    """The height grows to no more than this share of the diameter."""

    def roughness(self, pipes: Pipes, years: Floats, context: Context) -> Floats:
        start = _start(pipes, 0.1, context)
        growth = pipes.by_material(self.growth_mm_per_year, "roughness.growth_mm_per_year", context)
        ceiling = np.maximum(start, self.max_share * pipes.diameter_mm[:, None])
        return np.minimum(start + growth[:, None] * years, ceiling)
