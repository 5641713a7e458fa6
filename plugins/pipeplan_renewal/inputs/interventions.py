"""The study's interventions, and the pipes that each leaves behind."""

from dataclasses import replace

import numpy as np

from pipeplan import Action, Context, Fault, Pipes
from pipeplan.wording import some
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.settings.interventions import (
    Interventions,
    InterventionSettings,
    ReplaceSettings,
)

_SAME_SIZE = 1.03  # 6 inches and 150 mm are one size
_ROUGHNESS = {
    "H-W": (20, 200, "a Hazen-Williams C"),
    "D-W": (0, 20, "a Darcy-Weisbach roughness height in mm"),
    "C-M": (0.001, 0.1, "a Manning's n"),
}


def interventions_of(
    interventions: Interventions, pipes: Pipes, context: Context
) -> list[Intervention]:
    """Replace, reline, then replace with each larger size; those that the study has."""
    made = []
    if interventions.replace:
        made.append(_intervention("replace", interventions.replace, pipes, context))
    if interventions.reline:
        made.append(_intervention("reline", interventions.reline, pipes, context))
    if interventions.replace and (sizes := sorted(set(interventions.replace.larger_sizes_mm))):
        same, next_up = made[0], np.searchsorted(sizes, pipes.diameter_mm * _SAME_SIZE)
        for step in range(min(interventions.replace.max_steps_up, len(sizes))):
            size = np.array(sizes)[np.minimum(next_up + step, len(sizes) - 1)]
            suits = same.suits & (next_up + step < len(sizes))
            after = replace(same.after, diameter_mm=np.where(suits, size, pipes.diameter_mm))
            made.append(replace(same, after=after, suits=suits, steps_up=step + 1))
    return made


def _intervention(
    action: Action, settings: InterventionSettings, pipes: Pipes, context: Context
) -> Intervention:
    low, high, what = _ROUGHNESS[pipes.head_loss]
    if settings.roughness and not low <= settings.roughness <= high:
        cause, remedy = f"{settings.roughness:g} is not {what}", f"Give {low:g} to {high:g}."
        context.faults.append(Fault(cause, remedy, key=f"interventions.{action}.roughness"))
    ones, materials = np.ones(len(pipes)), np.char.lower(pipes.material)
    roughness = ones * (settings.roughness or np.nan)
    after = replace(pipes, action=action, age=ones * settings.effective_age, roughness=roughness)
    if isinstance(settings, ReplaceSettings):
        material = np.full(len(pipes), settings.material) if settings.material else pipes.material
        after = replace(after, break_factor=ones, material=material)
    suits = ones > 0
    if settings.applies_to is not None:
        if absent := [name for name in settings.applies_to if name.lower() not in materials]:
            context.warn(f"interventions.{action} names {some(absent)}, which no pipe is.")
        suits = np.isin(materials, [name.lower() for name in settings.applies_to])
    oldest = np.inf if settings.max_pipe_age is None else settings.max_pipe_age
    return Intervention(action, after, suits, oldest, settings.life)
