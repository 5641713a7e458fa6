"""What the break model knows of a pipe: its material's group, its size and any named columns."""

from collections import Counter
from itertools import compress

import numpy as np

from pipeplan import Bools, Context, Floats, Ints, Pipes, Table
from pipeplan._kit.names import name_key
from pipeplan_deterioration.population import Population
from pipeplan_deterioration.published_rates import published_per_km

_VINTAGE_YEARS = 25  # the unit of the term for when a pipe was made
_MOST_CLASSES = 30
_FEW_VALUES = 8  # a column of numbers with no more than this holds classes


class Predictors:
    """Learns groups and scales from the register, then describes its pipes, old or renewed."""

    def __init__(
        self, population: Population, columns: list[str], rare_below: int, context: Context
    ) -> None:
        pipes, teaches = population.pipes, population.teaches
        self._group_of_material = _group_materials(pipes, teaches, rare_below, context)
        self._taught = [m for m, _ in Counter(pipes.material[teaches].tolist()).most_common()]
        self._context = context
        self.group_names = sorted(set(self._group_of_material.values()))
        group, laid = self._groups(pipes)[teaches], pipes.installed[teaches]
        log_size = np.log(pipes.diameter_mm[teaches])
        self._mean_log_size = np.bincount(group, log_size) / np.bincount(group)
        self._vintages = np.array(  # groups × (first, middle, last) year of laying
            [np.quantile(laid[group == g], [0.02, 0.5, 0.98]) for g in np.unique(group)]
        )
        self._column_terms = _column_terms(population, columns, context)
        self._described: dict[int, tuple[Pipes, Ints, Floats]] = {}

    def of(self, pipes: Pipes) -> tuple[Ints, Floats]:
        """Each pipe's group, and pipes × terms: its size, its vintage, then the named columns."""
        if id(pipes) not in self._described:  # kept with its pipes, so that the id stays theirs
            group = self._groups(pipes)
            size, vintage = self._size_term(pipes, group), self._vintage_terms(pipes, group)
            terms = np.column_stack([size, vintage, self._column_terms[: len(pipes)]])
            self._described[id(pipes)] = pipes, group, terms
        return self._described[id(pipes)][1:]

    def _groups(self, pipes: Pipes) -> Ints:
        """Each pipe's place in `group_names`; -1 for a material that the register does not have."""
        materials, material_of_pipe = np.unique(pipes.material, return_inverse=True)
        places = []
        for material in materials.tolist():
            if name_key(material) in self._group_of_material:
                group = self._group_of_material[name_key(material)]
            elif kin := kin_of(material, self._taught, pipes):
                group = self._group_of_material[name_key(kin)]
                self._context.warn(f"New pipes of {material} are taken to break as {kin} does.")
            else:
                group = None
            places.append(-1 if group is None else self.group_names.index(group))
        return np.array(places, np.intp)[material_of_pipe]

    def _size_term(self, pipes: Pipes, group: Ints) -> Floats:
        usual = np.where(group >= 0, self._mean_log_size[group], self._mean_log_size.mean())
        return np.asarray(np.log(pipes.diameter_mm) - usual)

    def _vintage_terms(self, pipes: Pipes, group: Ints) -> Floats:
        """Pipes × groups: how late in its group's time a pipe was made; 0 in the other groups."""
        # Old pipes may break more because of how they were made. Without a term for that, it would
        # pass for ageing, and the forecast would climb faster than the records ever did.
        first, middle, last = self._vintages[group].T
        made = last if pipes.action == "replace" else np.clip(pipes.installed, first, last)
        in_group = group[:, None] == np.arange(len(self.group_names))
        return np.asarray(in_group * (made - middle)[:, None] / _VINTAGE_YEARS)


def kin_of(material: str, materials: list[str], pipes: Pipes) -> str | None:
    """The first of these that is the same material, or of its family."""

    def kind(name: str) -> str:
        return pipes.family_of(name) or name_key(name)

    return next((each for each in materials if kind(each) == kind(material)), None)


def _group_materials(
    pipes: Pipes, teaches: Bools, rare_below: int, context: Context
) -> dict[str, str]:
    """Each material's group, by the key of its name."""
    counts = Counter(pipes.material[teaches].tolist())
    enough = min(rare_below, 0.02 * teaches.sum())
    common = [material for material, number in counts.most_common() if number >= enough]
    groups = {name_key(material): _group_of(material, common, pipes) for material in counts}
    rare = {m: f"{m} as {groups[name_key(m)]}" for m in counts if groups[name_key(m)] != m}
    moved = [rare[material] for material in pipes.material.tolist() if material in rare]
    context.note(pipes.table.file, "pipe", "of a rare material", moved, "grouped for the forecast")
    return groups


def _group_of(material: str, common: list[str], pipes: Pipes) -> str:
    """A rare material joins the commonest of its family, or else "other"."""
    if material in common:
        return material
    if kin := kin_of(material, common, pipes):
        return kin
    if published_per_km(material, pipes):
        return material  # it stays apart: its published rate says more than "other" would
    return next((kin for kin in common if material.startswith(kin)), "other")


def _column_terms(population: Population, headers: list[str], context: Context) -> Floats:
    """Pipes × terms: one for a column of numbers, and one for each class of any other."""
    pipes, teaches = population.pipes, population.teaches
    table, terms = pipes.table, [np.zeros((len(pipes), 0))]
    for header in headers:
        cells = [name_key(cell) for cell in population.column(header, Table.ids, "").tolist()]
        if len(set(cells)) > _FEW_VALUES and table.is_numeric(header):
            values = population.column(header, Table.numbers, np.nan)
            terms.append(_number_term(pipes, teaches, header, values, context))
        else:
            terms.append(_class_terms(pipes, teaches, header, cells, context))
    return np.hstack(terms)


def _number_term(
    pipes: Pipes, teaches: Bools, header: str, values: Floats, context: Context
) -> Floats:
    """Pipes × 1: standard deviations from the mean, at most 4."""
    blank = np.isnan(values)
    context.note(pipes.table.file, "pipe", f"with no {header}", pipes.ids[blank], "given the mean")
    deviations = (values - np.nanmean(values[teaches])) / (np.nanstd(values[teaches]) or 1)
    return np.clip(np.where(blank, 0, deviations), -4, 4)[:, None]


def _class_terms(
    pipes: Pipes, teaches: Bools, header: str, cells: list[str], context: Context
) -> Floats:
    """Pipes × classes: 1 in a pipe's own class, less each class's share of the pipes."""
    classes = [name for name, _ in Counter(compress(cells, teaches)).most_common(_MOST_CLASSES)]
    in_class = np.array(cells)[:, None] == np.array(classes)
    in_none = pipes.ids[~in_class.any(axis=1)]
    problem = f"outside the {_MOST_CLASSES} commonest values of {header}"
    context.note(pipes.table.file, "pipe", problem, in_none, "taken as average in it")
    return np.asarray(in_class - in_class[teaches].mean(axis=0))
