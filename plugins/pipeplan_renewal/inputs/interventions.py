"""The study's interventions, and the pipes that each leaves behind."""

from dataclasses import replace
from typing import Any

import numpy as np

import pipeplan
from pipeplan import Bools, Context, Fault, Floats, InputError, Pipes
from pipeplan._kit.names import name_key
from pipeplan.wording import some
from pipeplan_renewal.model.choices import Succession
from pipeplan_renewal.model.curves import FOR_EVER
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.path_rules import PathRules
from pipeplan_renewal.settings.interventions import Interventions, steps_up

_SAME_SIZE = 1.03  # 6 inches and 150 mm are one size
_ROUGHNESS = {
    "H-W": (20, 200, "a Hazen-Williams C"),
    "D-W": (0, 20, "a Darcy-Weisbach roughness height in mm"),
    "C-M": (0.001, 0.1, "a Manning's n"),
}


def interventions_of(
    settings: Interventions, rules: PathRules, pipes: Pipes, context: Context
) -> list[Intervention]:
    """Each of the study's, then each renewal at each larger size."""
    named = settings.by_name()
    made = [_intervention(name, each, rules, pipes, context) for name, each in named.items()]
    laid = {
        name_key(each.material) for each in named.values() if each.material and rules.several_works
    }
    present = set(map(name_key, np.unique(pipes.material).tolist()))
    for same, each in zip(list(made), named.values(), strict=True):
        absent = [n for n in each.applies_to or () if name_key(n) not in laid | present]
        if absent:
            context.warn(f"interventions.{same.name} names {some(absent)}, which no pipe is.")
        sizes = np.unique(each.larger_sizes_mm)
        least_mm = _new_sizes_mm(each, pipes)
        next_up = np.searchsorted(sizes, least_mm * _SAME_SIZE)
        for step in range(steps_up(each)):
            has_size = next_up + step < len(sizes)
            size = np.where(has_size, sizes[np.minimum(next_up + step, len(sizes) - 1)], least_mm)
            after = replace(same.after, diameter_mm=size)
            suits = same.suits & has_size
            made.append(
                replace(same, after=after, suits=suits, resizes=has_size, steps_up=step + 1)
            )
    return made


def _new_sizes_mm(settings: pipeplan.Intervention, pipes: Pipes) -> Floats:
    least_mm = settings.new_min_diameter_mm or 0
    return np.where(pipes.diameter_mm * _SAME_SIZE < least_mm, least_mm, pipes.diameter_mm)


def _suits(name: str, settings: pipeplan.Intervention, pipes: Pipes, context: Context) -> Bools:
    answer = settings.suits(pipes, context)
    suits = context.vetted(settings, "suitable pipes", answer, (len(pipes),)) > 0
    suits &= pipes.diameter_mm >= (settings.min_diameter_mm or 0) * (1 - 1e-9)
    # A plugin from before there was this key may have a `where` of its own.
    for header, values in settings.where.items() if isinstance(settings.where, dict) else ():
        suits &= _has_value(pipes, header, values, f"interventions.{name}.where", context)
    return suits


def _has_value(
    pipes: Pipes, header: str, values: str | list[str], key: str, context: Context
) -> Bools:
    listed = [values] if isinstance(values, str) else values
    cells, place = np.unique(pipes.table.ids(pipes.table.use(header, key)), return_inverse=True)
    present, wanted = [name_key(cell) for cell in cells.tolist()], list(map(name_key, listed))
    absent = [value for value in listed if name_key(value) not in present]
    if absent and pipes.action is None:
        has = some((f"'{cell[:40]}'" for cell in cells.tolist()), 6)
        context.warn(f"{key}: no pipe's {header} is {some(absent)}. It has {has}.")
    return np.asarray(np.isin(present, wanted)[place])


def _after(name: str, settings: pipeplan.Intervention, pipes: Pipes, context: Context) -> Pipes:
    """The component's answer, in those parts that it may change."""
    given, shape = settings.after(pipes, context), (len(pipes),)
    who = context.registry.describe(settings)
    if not isinstance(given, Pipes):
        raise InputError(Fault(f"{who} did not give Pipes", "Tell its author."))
    plain = pipeplan.Intervention.after(settings, pipes, context)
    own: dict[str, Any] = {
        part: context.vetted(settings, part, getattr(given, part), shape, gaps=part == "roughness")
        for part in ("age", "break_factor", "roughness", "diameter_mm")
    }
    for part in ("roughness", "diameter_mm"):
        if (own[part] == 0).any():
            raise InputError(Fault(f"{who} gave a {part} of 0", "Check its settings."))
    if settings.new_min_diameter_mm:
        own["diameter_mm"] = np.maximum(own["diameter_mm"], _new_sizes_mm(settings, pipes))
    return replace(plain, intervention=name, **own)


def _intervention(
    name: str, settings: pipeplan.Intervention, rules: PathRules, pipes: Pipes, context: Context
) -> Intervention:
    low, high, what = _ROUGHNESS[pipes.head_loss]
    if settings.roughness and not low <= settings.roughness <= high:
        cause, remedy = f"{settings.roughness:g} is not {what}", f"Give {low:g} to {high:g}."
        context.faults.append(Fault(cause, remedy, key=f"interventions.{name}.roughness"))
    renews, after = settings.renews, _after(name, settings, pipes, context)
    wears_out = rules.wears_out and not renews and settings.life is not None
    return Intervention(
        name=name,
        renews=renews,
        after=after,
        component=settings,
        resizes=after.diameter_mm != pipes.diameter_mm,
        suits=_suits(name, settings, pipes, context),
        oldest=np.inf if settings.max_pipe_age is None else settings.max_pipe_age,
        life=settings.life,
        lasts=int(min(settings.life or 0, FOR_EVER)) if wears_out else FOR_EVER,
        keeps_age=settings.effective_age == "same" and not renews,
        keeps_roughness=not (renews or name == "reline" or (after.roughness > 0).any()),
        break_multiplier=settings.break_multiplier,
    )


def succession_of(
    interventions: list[Intervention],
    priced: Bools,
    pipes: Pipes,
    rules: PathRules,
    context: Context,
) -> Succession:
    """A renewal can follow any work that leaves a pipe that it suits, and never with a smaller
    size."""
    follows = np.zeros((len(pipes), len(interventions), len(interventions)), bool)
    for second, later in enumerate(interventions if rules.several_works else ()):
        has_size = later.resizes | (not later.steps_up)
        for first, earlier in enumerate(interventions):
            if later.renews and later.steps_up >= earlier.steps_up:
                suits = _suits(later.name, later.component, earlier.after, context)
                if earlier.component.new_min_diameter_mm:
                    suits &= later.after.diameter_mm >= earlier.after.diameter_mm
                follows[:, first, second] = suits & has_size & priced[:, second]
    renews = np.array([each.renews for each in interventions])
    return Succession(
        follows, renews, np.array([each.oldest for each in interventions], float), pipes.age
    )
