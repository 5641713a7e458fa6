"""Works done before the plan starts, as far as the register and the network do not show them."""

from dataclasses import dataclass, replace

import numpy as np

from pipeplan import Context, Life, Pipes, Register, Table
from pipeplan._assets.joins import places_by_id
from pipeplan._kit.names import name_key, names_in
from pipeplan.wording import suggest
from pipeplan_renewal.inputs.lists.pipe_names import PipeNames
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.lifetimes import Lifetimes
from pipeplan_renewal.pressure.series import Series
from pipeplan_renewal.settings.renewal import DONE_COLUMNS, RenewalSettings


@dataclass(frozen=True)
class PastWork:
    pipe: str
    year: int
    action: str
    # As the work left them, where the register and the network say otherwise.
    material: str | None = None
    diameter_mm: float | None = None
    roughness: float | None = None


def renewing(study: RenewalSettings) -> dict[str, bool]:
    """Whether each action leaves a new pipe. Mains get replaced and relined, planned or not."""
    own = {name: each.renews for name, each in study.interventions.by_name().items()}
    return {"replace": True, "reline": False} | own


def actions_in(table: Table, study: RenewalSettings) -> list[str]:
    """A table's `action`s in the study's spelling; "" where it gives none."""
    known = {name_key(name): name for name in renewing(study)}
    cells = [name_key(cell) for cell in table.texts("action")]
    if unknown := [cell for cell in cells if cell and cell not in known]:
        remedy = suggest(unknown[0], known.values())
        rows = np.array([bool(cell) and cell not in known for cell in cells], bool)
        table.reject(rows, "action", "is no intervention of the study", remedy)
    return [known.get(cell, "") for cell in cells]


def past_works_of(study: RenewalSettings, context: Context) -> list[PastWork]:
    """In the order of their years."""
    if study.done is None:
        return []
    table = context.read_table(study.done, DONE_COLUMNS[:2], DONE_COLUMNS[2:])
    table.refuse_long("pipe", "action", "material")
    years = table._years_until("year", study.horizon.start)
    size, roughness = map(table.numbers, DONE_COLUMNS[-2:])
    table.reject(np.isnan(years), "year", "gives no year", "Give the year of the works.")
    for column, values in (("diameter_mm", size), ("roughness", roughness)):
        table.reject(values <= 0, column, "is not above zero", "Correct it, or leave it blank.")
    names, actions = table.ids("pipe"), actions_in(table, study)
    materials = names_in(table.texts("material"), ["0"])  # which may be a material's code
    works = [
        PastWork(
            name,
            int(years[row]),
            actions[row] or "replace",
            materials[row] or None,
            float(size[row]) if size[row] > 0 else None,
            float(roughness[row]) if roughness[row] > 0 else None,
        )
        for row, name in enumerate(names)
        if years[row] > 0
    ]
    return sorted(works, key=lambda work: work.year)


def after_past_works(register: Register, study: RenewalSettings, context: Context) -> Register:
    if not (works := past_works_of(study, context)):
        return register
    pipes, network, start = register.pipes, register.network, study.horizon.start
    places = places_by_id(pipes.ids.tolist(), (work.pipe for work in works))
    laid, material, renews = pipes.installed.copy(), pipes.material.tolist(), renewing(study)
    size, roughness = np.full((2, len(pipes)), np.nan)  # where a work states them
    renewed = np.zeros(len(pipes), bool)
    spelling = {name_key(name): name for name in set(material)}
    for work, pipe in zip(works, places.tolist(), strict=True):
        if pipe < 0 or laid[pipe] > work.year + 1:  # the register knows of a later main
            continue
        size[pipe] = work.diameter_mm or size[pipe]
        roughness[pipe] = work.roughness or roughness[pipe]
        if work.material:
            material[pipe] = spelling.get(name_key(work.material), work.material)
        if renews[work.action]:
            laid[pipe], renewed[pipe] = max(laid[pipe], min(work.year, start)), True
    if log := pipes.log:
        its_own = log.year > laid[log.pipe]
        action = "left out, as the earlier pipe's; `retired` would keep them"
        which = pipes.ids[log.pipe[~its_own]]
        context.note(pipes.table.file, "break", "from before a work in `done`", which, action)
        log = replace(log, pipe=log.pipe[its_own], year=log.year[its_own])
    pipes = replace(
        pipes,
        installed=laid,
        age=np.where(laid > pipes.installed, start - laid, pipes.age),
        material=np.array(material, str),
        diameter_mm=np.where(np.isnan(size), pipes.diameter_mm, size),
        roughness=np.where(np.isnan(roughness), pipes.roughness, roughness),
        break_factor=np.where(renewed, 1.0, pipes.break_factor),
        log=log,
    )
    network = Series(register).network(roughness, size, renewed) if network else None
    return replace(register, pipes=pipes, network=network)


class LatestWorks:
    """What each pipe's last work still does for it, by the study's intervention of that name."""

    def __init__(
        self,
        study: RenewalSettings,
        pipes: Pipes,
        interventions: list[Intervention],
        context: Context,
    ) -> None:
        works, named = past_works_of(study, context), PipeNames(pipes)
        names, renews = [each.name for each in interventions], renewing(study)
        self._interventions = interventions
        self._works: list[tuple[int, int, int]] = []  # pipe, intervention, years ago
        self._anew = set[int]()  # the pipes that are in the register as their renewal left them
        latest = {pipe: work for work in works for pipe in named.pipe(work.pipe)}
        for pipe, work in latest.items():
            if work.action in names and pipes.installed[pipe] <= work.year + 1:
                start = study.horizon.start
                self._works.append((pipe, names.index(work.action), max(start - work.year, 0)))
                # A part of a split main has the whole main's year, whatever is done to it.
                if renews[work.action] and pipes.installed[pipe] >= min(work.year, start):
                    self._anew.add(pipe)
        file = study.done.file if study.done else ""
        unknown = (work.pipe for work in works if not named.pipe(work.pipe))
        context.note(file, "row", "on no pipe of the register", unknown, "left out")
        idle = (w.pipe for w in works if w.action not in names and not renews[w.action])
        action = "planned as if unlined; [interventions.reline] would say what a lining does"
        context.note(file, "pipe", "relined", idle, action)

    def not_again(self) -> list[Intervention]:
        """With no pipe suited to the treatment that it has, and no renewed part to any work."""
        suits = np.array([each.suits for each in self._interventions])
        for pipe, number, _ in self._works:
            if pipe not in self._anew:
                suits[slice(None) if self._interventions[number].renews else number, pipe] = False
        return [replace(i, suits=s) for i, s in zip(self._interventions, suits, strict=True)]

    def in_lives(self, lives: list[Life]) -> list[Life]:
        """A treated pipe, or a renewed part, breaks as its work has it, while that lasts."""
        if not (treated := [work for work in self._works if work[0] not in self._anew]):
            return lives
        breaks = lives[0].breaks.copy()
        years = np.arange(breaks.shape[1])
        for pipe, number, ago in treated:
            each = self._interventions[number]
            at = years if each.keeps_age else np.minimum(years + ago, years[-1])
            acts = years + ago <= each.lasts
            breaks[pipe, acts] = lives[number + 1].breaks[pipe, at[acts]]
        return [replace(lives[0], breaks=breaks), *lives[1:]]

    def in_lifetimes(self, lifetimes: Lifetimes) -> Lifetimes:
        if lifetimes.service_life is None or not self._works:
            return lifetimes
        life = lifetimes.service_life.copy()
        for pipe, number, ago in self._works:
            given = lifetimes.work_lives[pipe, number]
            if pipe in self._anew:
                life[pipe] = given
            else:
                life[pipe] = np.fmax(life[pipe], lifetimes.age[pipe] - ago + given)
        return replace(lifetimes, service_life=life)
