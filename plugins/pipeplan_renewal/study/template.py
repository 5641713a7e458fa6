"""A commented study to start from: on the user's files, or on the demo town's."""

import textwrap
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

import numpy as np

from pipeplan import Context, Pipes, StudyDraft
from pipeplan_renewal.settings.limits import Limits
from pipeplan_renewal.study.customer_keys import customer_keys
from pipeplan_renewal.study.placeholder_ageing import placeholder_ageing
from pipeplan_renewal.study.placeholder_budget import Placeholder, placeholder_budget
from pipeplan_renewal.study.placeholder_lives import placeholder_life, placeholder_lives
from pipeplan_renewal.study.project_keys import project_keys, streets_of

_YEARS = 50
_NEW_MATERIAL = "PVC"
# Diameter in mm; replacing and relining a metre; repairing a break.
_PRICES = np.array(
    [
        [25, 250, 160, 4000],
        [100, 380, 210, 6000],
        [150, 450, 240, 7000],
        [200, 540, 280, 8500],
        [300, 760, 380, 12000],
        [600, 1550, 740, 24000],
        [1200, 3700, 1650, 58000],
        [2400, 8600, 3900, 120000],
    ]
)
_FLOOR = "spend_at_least = 0.9  # of each year's budget, so that the work is steady"
_NO_FLOOR = "# spend_at_least = 0.9  # left off: too few mains fall due to fill every year's budget"
_NEW_ROUGHNESS = {"H-W": 145, "D-W": 0.02, "C-M": 0.009}


def start_renewal(context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
    draft = StudyDraft(
        context, given, {"network": "town.inp", "pipes": "pipes.csv", "breaks": "breaks.csv"}
    )
    model, law = draft.model, draft.network.options.head_loss if draft.network else "H-W"
    # These stay where the register cannot be read yet; `check` will say why.
    budget, worst = Placeholder(1e6, "a guess, as the register could not be read", True), "CI"
    lives = placeholder_lives(np.array(["AC", "CI", "DI", "PE", "PVC", "ST"]))
    if pipes := draft.pipes:
        lives = placeholder_lives(pipes.material)
        budget = _budget(pipes, lives, draft.year)
        worst = max(np.unique(pipes.material), key=lambda m: pipes.age[pipes.material == m].mean())
    context.warn(
        "The prices, budget, service lives and roughness are placeholders: put in your own."
    )
    prices = "\n".join(
        f"{name} = {{ {', '.join(f'{row[0]} = {row[place]}' for row in _PRICES)} }}"
        for place, name in enumerate(("replace_per_m", "reline_per_m", "repair_per_break"), 1)
    )
    roughness = placeholder_ageing(draft.pipes, law, draft.quoted)
    hours = Limits.hours_of(draft.network) if draft.network else 0
    projects = project_keys(draft, context)  # before the register's columns are written
    study = draft.written(
        files(__package__).joinpath("renewal.toml").read_text("utf-8"),
        "Renewal plan",
        network=f"network = {draft.quoted(model.file)}" if model else '# network = "model.inp"',
        start=draft.year,
        end=draft.year + _YEARS - 1,
        budget=f"{budget.amount:_.0f}",
        floor=_FLOOR if budget.can_be_spent else _NO_FLOOR,
        how_found=textwrap.fill(
            f"The most for each year's works. This placeholder is {budget.how}.",
            98,
            initial_indent="# ",
            subsequent_indent="# ",
        ),
        lives=", ".join(f"{draft.quoted(name)} = {life}" for name, life in lives.items()),
        new_material=draft.quoted(_NEW_MATERIAL),
        new_life=placeholder_life(_NEW_MATERIAL),
        prices=prices,
        projects=projects,
        customers=customer_keys(draft, context),
        roughness=roughness if model else textwrap.indent(roughness, "# "),
        oldest=draft.quoted(worst),
        new_roughness=_NEW_ROUGHNESS[law],
        hours=f"hours = {hours:g}" if hours else "# hours = 24",
        pressure="" if model else "# ",
    )
    return {"study.toml": study, **draft.files}


def _budget(pipes: Pipes, lives: Mapping[str, int], start: int) -> Placeholder:
    price = pipes.length_m * np.interp(pipes.diameter_mm, _PRICES[:, 0], _PRICES[:, 1])
    age = np.maximum(start - pipes.installed, 0)
    years_left = pipes.by_material(lives, "service_life.years") - age
    return placeholder_budget(price, pipes.length_m, years_left, _YEARS, streets_of(pipes))
