"""The register's pipes as arrays: what cost, deterioration and benefit models work on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, Literal, Protocol, TypeAlias, get_args, runtime_checkable

import numpy as np
from pydantic import NonNegativeFloat, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from pipeplan._base.arrays import Floats, Ints, Texts
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._base.settings import refuse
from pipeplan._engineering.materials import Family, material_family
from pipeplan._kit.names import name_key
from pipeplan._tables.table import Table
from pipeplan.network import HeadLossLaw
from pipeplan.wording import count, some

Action = Literal["replace", "reline"]


def _one_message(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    try:
        return handler(value)
    except ValidationError:
        remedy = "Give a number from 0 up, or one for each material: { CI = 0.02, PVC = 0.01 }."
        raise refuse(f"{value!r} is not allowed", remedy) from None


ByMaterial: TypeAlias = Annotated[
    NonNegativeFloat | dict[str, NonNegativeFloat], WrapValidator(_one_message)
]
"""One number, or a table by material in which `default` covers those not named."""


class ReadOnly:
    """Many components see the same arrays, so none may change them."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                vars(self)[name] = view = value.view()
                view.flags.writeable = False


@dataclass(frozen=True)
class RetiredPipes(ReadOnly):
    """Pipes that were taken out of service, and the breaks that they had on record."""

    ids: Texts
    material: Texts
    diameter_mm: Floats
    length_m: Floats
    break_factor: Floats  # NaN where their table gives none
    installed: Ints
    retired: Ints  # the last year in service
    successor: Ints  # the place in the register of the main that replaced it, or -1
    table: Table  # row for row
    break_pipe: Ints  # by break: its place among these
    break_year: Ints


@dataclass(frozen=True)
class BreakLog(ReadOnly):
    """The breaks recorded from `since` to `until`, each after the year that its pipe was laid."""

    pipe: Ints  # its place in the register
    year: Ints
    since: int
    until: int
    last_year_share: float = 1.0  # of a year's breaks, in the part of `until` that is on record
    retired: RetiredPipes | None = None  # their breaks are not among those above

    def between(self, since: int, until: int) -> "BreakLog":
        """The records of these years, taken as whole ones."""
        if gone := self.retired:
            seen = (since <= gone.break_year) & (gone.break_year <= until)
            gone = replace(gone, break_pipe=gone.break_pipe[seen], break_year=gone.break_year[seen])
        seen = (since <= self.year) & (self.year <= until)
        return BreakLog(self.pipe[seen], self.year[seen], since, until, retired=gone)


@dataclass(frozen=True)
class Pipes(ReadOnly):
    """Pipes as they are at the start of the horizon, or as an action leaves them."""

    ids: Texts
    material: Texts
    diameter_mm: Floats
    length_m: Floats
    age: Floats  # years; after an action, its effective age
    break_factor: Floats
    roughness: Floats  # NaN where neither the network, the register nor the action gives it
    installed: Ints  # the year that the old pipe was laid
    table: Table  # the register, row for row, for any further column
    log: BreakLog | None = None
    head_loss: HeadLossLaw = "H-W"  # the law that `roughness` belongs to
    action: Action | None = None  # "replace" for every renewal, "reline" for every treatment
    intervention: str | None = None  # its name in the study
    families: Mapping[str, str] = field(default_factory=dict)  # the study's, by name in lower case

    def __len__(self) -> int:
        return len(self.ids)

    def family_of(self, material: str) -> str | None:
        """As `material_family`, but the study's own `families` come first."""
        return self.families.get(name_key(material)) or material_family(material)

    @cached_property
    def _materials(self) -> tuple[Texts, Ints]:
        return np.unique(self.material, return_inverse=True)

    def by_material(
        self, setting: float | Mapping[str, float], key: str, context: Feedback | None = None
    ) -> Floats:
        """Each pipe's value of a `ByMaterial` setting. `key` names it in messages.

        Given the context, it warns of a table that seems to miss the register's spellings.
        """
        if not isinstance(setting, Mapping):
            return np.full(len(self), float(setting))
        table = {name_key(name): value for name, value in setting.items()}
        names, place = self._materials
        # A material that the study puts in a family takes the value of the first of that family.
        kin = {self.family_of(name): value for name, value in reversed(table.items())}
        table = {name: kin[each] for name, each in self.families.items() if each in kin} | table
        values = np.array(
            [table.get(name_key(name), table.get("default")) for name in names], float
        )
        missing = np.isnan(values)
        if missing.any():
            whose = "new pipes" if self.action else count(int(missing[place].sum()), "pipe")
            listed = some(f"'{name}'" for name in names[missing])
            cause = f"there is no value for the material {listed} ({whose})"
            raise InputError(Fault(cause, "Add it to the table, or add `default`.", key=key))
        present = {name_key(name) for name in names} | {"default"}
        # A family's own name may be there for materials that `families` has yet to name.
        spare = set(get_args(Family)) - {material_family(name) for name in names}
        unused = [name for name in setting if name_key(name) not in present and name not in spare]
        unnamed = [name for name in names if name_key(name) not in table]
        if context and unused and unnamed and not self.action:
            context.warn(
                f"{key} names {some(unused)}, which no pipe is; {some(unnamed)} took its `default`."
            )
        return values[place]


@dataclass(frozen=True)
class Prices:
    """By pipe, at start-year prices. NaN where the model has no price for an action."""

    replace: Floats
    reline: Floats
    repair_per_break: Floats


@dataclass(frozen=True)
class Life(ReadOnly):
    """How pipes fare, as pipes × years: from the start of the horizon, or from their renewal."""

    pipes: Pipes  # today's, or as an intervention leaves them
    breaks: Floats  # expected in each year
    roughness: Floats | None  # None where the study has no roughness model


@dataclass(frozen=True)
class Service(ReadOnly):
    """Each pipe at average demand. NaN where neither the register nor the network says."""

    flow_m3s: Floats  # by pipe
    pressure_m: Floats  # by pipe
    supply_m3s: float  # to the whole network


BreakLaw: TypeAlias = Callable[[Pipes, Floats], Floats]
"""From pipes and their ages (pipes × years) to expected breaks a year, before `break_factor`."""


@runtime_checkable
class UncertainLaw(Protocol):
    """A `BreakLaw` that also knows how sure it is, so that a forecast can give ranges."""

    year_spread: float
    """How much a whole year's breaks vary with the weather, as a share of their mean."""

    def __call__(self, pipes: Pipes, age: Floats) -> Floats: ...

    def sample(self, pipes: Pipes, age: Floats, random: np.random.Generator) -> Floats:
        """One draw of what the true rates may be."""
