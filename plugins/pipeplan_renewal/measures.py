"""The things that can be done to a pipe, and the pipe that each leaves behind."""

from dataclasses import dataclass, replace

import numpy as np

from pipeplan import Action, Bools, Context, Fault, Pipes
from pipeplan.wording import some
from pipeplan_renewal.settings import Intervention, Interventions, Replacement

_SAME_SIZE = 1.03  # 6 inches and 150 mm are one size
_ROUGHNESS = {
    "H-W": (20, 200, "a Hazen-Williams C"),
    "D-W": (0, 20, "a Darcy-Weisbach roughness height in mm"),
    "C-M": (0.001, 0.1, "a Manning's n"),
}


@dataclass(frozen=True)
class Measure:
    action: Action
    settings: Intervention
    after: Pipes
    suits: Bools
    steps_up: int = 0  # sizes larger than the old pipe

    @property
    def oldest(self) -> float:
        return np.inf if self.settings.max_pipe_age is None else self.settings.max_pipe_age


def measures_of(interventions: Interventions, pipes: Pipes, context: Context) -> list[Measure]:
    """Replace, reline, then replace with each larger size; those that the study has."""
    measures = []
    if interventions.replace:
        measures.append(_measure("replace", interventions.replace, pipes, context))
    if interventions.reline:
        measures.append(_measure("reline", interventions.reline, pipes, context))
    if interventions.replace and (sizes := sorted(set(interventions.replace.larger_sizes_mm))):
        same, next_up = measures[0], np.searchsorted(sizes, pipes.diameter_mm * _SAME_SIZE)
        for step in range(min(interventions.replace.max_steps_up, len(sizes))):
            size = np.array(sizes)[np.minimum(next_up + step, len(sizes) - 1)]
            suits = same.suits & (next_up + step < len(sizes))
            after = replace(same.after, diameter_mm=np.where(suits, size, pipes.diameter_mm))
            measures.append(replace(same, after=after, suits=suits, steps_up=step + 1))
    return measures


def _measure(action: Action, settings: Intervention, pipes: Pipes, context: Context) -> Measure:
    low, high, what = _ROUGHNESS[pipes.head_loss]
    if settings.roughness and not low <= settings.roughness <= high:
        cause, remedy = f"{settings.roughness:g} is not {what}", f"Give {low:g} to {high:g}."
        context.faults.append(Fault(cause, remedy, key=f"interventions.{action}.roughness"))
    ones, materials = np.ones(len(pipes)), np.char.lower(pipes.material)
    roughness = ones * (settings.roughness or np.nan)
    after = replace(pipes, action=action, age=ones * settings.effective_age, roughness=roughness)
    if isinstance(settings, Replacement):
        material = np.full(len(pipes), settings.material) if settings.material else pipes.material
        after = replace(after, break_factor=ones, material=material)
    if settings.applies_to is None:
        return Measure(action, settings, after, ones > 0)
    if absent := [name for name in settings.applies_to if name.lower() not in materials]:
        context.warn(f"interventions.{action} names {some(absent)}, which no pipe is.")
    return Measure(
        action, settings, after, np.isin(materials, [n.lower() for n in settings.applies_to])
    )
