"""The study's interventions, and the pipes that each leaves behind."""

from dataclasses import replace

import numpy as np

from pipeplan import Bools, Context, Fault, Pipes, Texts
from pipeplan.wording import some
from pipeplan_renewal.model.choices import Succession
from pipeplan_renewal.model.curves import FOR_EVER
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.settings.interventions import Interventions, InterventionSettings

_SAME_SIZE = 1.03  # 6 inches and 150 mm are one size
_ROUGHNESS = {
    "H-W": (20, 200, "a Hazen-Williams C"),
    "D-W": (0, 20, "a Darcy-Weisbach roughness height in mm"),
    "C-M": (0.001, 0.1, "a Manning's n"),
}


def interventions_of(
    settings: Interventions, whole_life: bool, pipes: Pipes, context: Context
) -> list[Intervention]:
    """Each of the study's, then each renewal at each larger size."""
    named = settings.by_name()
    made = [_intervention(name, each, whole_life, pipes, context) for name, each in named.items()]
    laid = {each.material.lower() for each in named.values() if each.material and whole_life}
    for same, each in zip(list(made), named.values(), strict=True):
        absent = [
            n
            for n in each.applies_to or ()
            if n.lower() not in laid and not _is_one_of(pipes.material, [n.lower()]).any()
        ]
        if absent:
            context.warn(f"interventions.{same.name} names {some(absent)}, which no pipe is.")
        sizes = np.unique(each.larger_sizes_mm)
        next_up = np.searchsorted(sizes, pipes.diameter_mm * _SAME_SIZE)
        for step in range(each.steps_up):
            has_size = next_up + step < len(sizes)
            size = np.where(
                has_size, sizes[np.minimum(next_up + step, len(sizes) - 1)], pipes.diameter_mm
            )
            after = replace(same.after, diameter_mm=size)
            made.append(replace(same, after=after, suits=same.suits & has_size, steps_up=step + 1))
    return made


def _is_one_of(material: Texts, names: list[str] | None) -> Bools:
    if names is None:
        return np.ones(len(material), bool)
    listed, which = np.unique(material, return_inverse=True)
    return np.asarray(np.isin(np.char.lower(listed), names)[which])


def _intervention(
    name: str, settings: InterventionSettings, whole_life: bool, pipes: Pipes, context: Context
) -> Intervention:
    low, high, what = _ROUGHNESS[pipes.head_loss]
    if settings.roughness and not low <= settings.roughness <= high:
        cause, remedy = f"{settings.roughness:g} is not {what}", f"Give {low:g} to {high:g}."
        context.faults.append(Fault(cause, remedy, key=f"interventions.{name}.roughness"))
    ones, renews = np.ones(len(pipes)), settings.renews
    keeps_age = settings.effective_age == "same" and not renews
    age = 0.0 if settings.effective_age == "same" else settings.effective_age
    after = replace(
        pipes,
        action="replace" if renews else "reline",
        intervention=name,
        age=pipes.age if keeps_age else ones * age,
        roughness=ones * (settings.roughness or np.nan),
        break_factor=ones if renews else pipes.break_factor,
        material=np.full(len(pipes), settings.material) if settings.material else pipes.material,
    )
    materials = (
        None if settings.applies_to is None else [each.lower() for each in settings.applies_to]
    )
    wears_out = whole_life and not renews and settings.life is not None
    return Intervention(
        name=name,
        renews=renews,
        after=after,
        materials=materials,
        suits=_is_one_of(pipes.material, materials),
        oldest=np.inf if settings.max_pipe_age is None else settings.max_pipe_age,
        life=settings.life,
        lasts=int(min(settings.life or 0, FOR_EVER)) if wears_out else FOR_EVER,
        keeps_age=keeps_age,
        keeps_roughness=not (renews or settings.roughness or name == "reline"),
        break_multiplier=settings.break_multiplier,
    )


def succession_of(
    interventions: list[Intervention], priced: Bools, pipes: Pipes, whole_life: bool
) -> Succession:
    """A renewal can follow any work that leaves a pipe that it suits, and never with a smaller
    size."""
    follows = np.zeros((len(pipes), len(interventions), len(interventions)), bool)
    for second, later in enumerate(interventions if whole_life else ()):
        has_size = (later.after.diameter_mm > pipes.diameter_mm) | (not later.steps_up)
        for first, earlier in enumerate(interventions):
            if later.renews and later.steps_up >= earlier.steps_up:
                suits = _is_one_of(earlier.after.material, later.materials)
                follows[:, first, second] = suits & has_size & priced[:, second]
    renews = np.array([each.renews for each in interventions])
    return Succession(
        follows, renews, np.array([each.oldest for each in interventions], float), pipes.age
    )
