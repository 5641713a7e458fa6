"""Kinds of component for plugins; there are `Optimizer`, `Intervention` and `Exporter` too."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, NonNegativeFloat, ValidationInfo

from pipeplan._base.arrays import Floats
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.events import Event
from pipeplan._base.settings import Chosen, Component, File, refuse
from pipeplan._contracts.context import Context
from pipeplan._contracts.problems import Analysis
from pipeplan._contracts.search import Optimizer
from pipeplan._engineering.assets import Assets, Condition, Work
from pipeplan._engineering.batch_fallback import FallbackBatch
from pipeplan._engineering.hydraulics import BatchModel, HydraulicModel, Loading, PeriodModel
from pipeplan._engineering.pipes import BreakLaw, Life, Pipes, Prices, Service
from pipeplan._results.document import Document, Dossier
from pipeplan._results.lever import Lever
from pipeplan._results.result import Result
from pipeplan._tables.sheets import Cells, TableFile
from pipeplan.network import HeadLossLaw, Network
from pipeplan.wording import suggest


class StudyKind(Component):
    """A question that pipeplan can answer. Its fields are the study file."""

    kind = "study"
    _abilities: ClassVar[frozenset[str]] = frozenset()  # the features of a built-in's analysis
    _price_file: ClassVar[tuple[str, ...]] = ()  # the key under which a new study takes prices

    title: str = ""
    """A name for the study in lists and reports."""
    draft: bool = False
    """While this is true, every result says that its prices and limits are placeholders."""
    optimizer: Annotated[Optimizer | None, Chosen("name")] = None
    """The search method and its settings, in a study that has a search."""

    @abstractmethod
    def build(self, context: Context) -> Analysis:
        """Read and check the study's files. Report every fault, not just the first."""

    @classmethod
    def _can(cls, ability: str) -> bool:
        """Whether it defines the hook of that name, or lists it among its `_abilities`."""
        own_classes = set(cls.__mro__) - set(StudyKind.__mro__)
        return ability in cls._abilities or any(ability in vars(each) for each in own_classes)

    def _ending_in(self, year: int) -> "StudyKind":
        """The study cut short, to score a programme that stops then."""
        raise InputError(Fault("this kind of study cannot be cut short", "Leave out --until."))

    def handover(self, result: Result, context: Context) -> Result | None:
        """Further tables for a stored result's exports, made from the run's own files."""
        return None

    def document(self, dossier: Dossier, context: Context) -> Document | None:
        """A stored result for a board, which the report shows in place of its view."""
        return None

    def register_column(self, header: str, context: Context) -> dict[str, str]:
        """A column of its register as text, by each pipe's ID in the results."""
        raise InputError(Fault(f"a {self.name} study has no register", "Name a renewal plan."))

    @classmethod
    def check_files(cls, sections: Mapping[str, Any], context: Context) -> None:
        """Check what can be checked from the valid `sections` of an invalid study."""

    @classmethod
    def decide(
        cls, row: Mapping[str, Any], year: int | None, settings: Mapping[str, Any]
    ) -> dict[str, Any]:
        """The overrides that pin a result's row to a year, or bar it; none if it cannot be."""
        return {}

    @classmethod
    def funding_table(cls, results: Sequence[Result]) -> Result:
        """The runs of its funding options side by side, if its analysis has `plan_funding`."""
        raise NotImplementedError

    @classmethod
    def levers(cls, result: Result, settings: Mapping[str, Any]) -> list[Lever]:
        """The settings of a stored run whose change `Analysis.estimate` can foresee."""
        return []

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        """The files of a new study by name, `study.toml` among them, for `pipeplan new`.

        `given` holds the user's files by role: "network", "pipes" or "breaks".
        """
        raise NotImplementedError


class Solver(Component):
    """Finds a network's steady state."""

    kind = "solver"
    _context: Context | None = None

    @property
    def context(self) -> Context:
        """The run's. To wrap another solver: `self.context.solver("epanet").open(...)`."""
        return self._context or Context()

    @abstractmethod
    def open(self, network: Network, loading: Loading) -> HydraulicModel:
        """Raises `InputError`, naming them, if the network has parts that it does not model."""

    def open_batch(self, network: Network, loading: Loading, context: Context) -> BatchModel:
        """For many designs at once. By default, they are solved one by one."""
        sizes = len(network.junctions), len(network.links)
        return FallbackBatch(lambda: self.open(network, loading), *sizes)

    def open_period(self, network: Network, duration_s: int) -> PeriodModel:
        """For extended-period simulations. By default, it says that it has none."""
        cause = f"the solver '{self.name}' has only steady states (it defines no `open_period`)"
        raise InputError(Fault(cause, "Use epanet."))


def _installed_solver(name: str, info: ValidationInfo) -> str:
    if info.context and name not in (known := info.context.components(Solver.kind)):
        raise refuse(f"there is no solver called '{name}'", suggest(name, known))
    return name


SolverName = Annotated[str, AfterValidator(_installed_solver)]
"""A setting that names an installed solver."""


class CostModel(Component):
    """Prices works and repairs."""

    kind = "cost model"

    damage_per_break: NonNegativeFloat = 0.0
    """What a break costs besides its repair: flooding, traffic, lost supply."""
    per_project: NonNegativeFloat = 0.0
    """The cost of setting up works in one street (a `group`), or on one pipe that has none."""

    @abstractmethod
    def prices(self, pipes: Pipes, context: Context) -> Prices:
        """For each whole pipe, at start-year prices."""

    def price_of(self, intervention: str, pipes: Pipes, context: Context) -> Floats | None:
        """For each whole pipe, of an intervention other than replace and reline.

        NaN for a pipe that it has no price for; None if it has no price at all.
        """
        return None


class BreakageModel(Component):
    """Says how often pipes break as they age."""

    kind = "breakage model"

    @abstractmethod
    def law(self, pipes: Pipes, context: Context) -> BreakLaw:
        """The law for this register. It is applied to today's pipes and to renewed ones."""


class RoughnessModel(Component):
    """Says how pipes roughen as they age."""

    kind = "roughness model"
    head_loss: ClassVar[HeadLossLaw] = "H-W"  # the law whose roughness it gives

    @abstractmethod
    def roughness(self, pipes: Pipes, years: Floats, context: Context) -> Floats:
        """Pipes × years: the roughness that many years after the state that `pipes` gives."""


class Benefit(Component):
    """A running cost that renewal lowers. The benefit is the old pipe's less the new one's."""

    kind = "benefit"
    inflation: ClassVar[Literal["construction", "energy", "water"]] = "construction"

    @abstractmethod
    def running_cost(
        self, today: Life, service: Service, context: Context
    ) -> Callable[[Life], Floats]:
        """A function from a life to its cost, pipes × years, at start-year prices."""


class Indicator(Component):
    """A yearly figure of a plan: the sum over the pipes of those of three parts that it has."""

    kind = "indicator"
    counts_set_up: ClassVar[bool] = False  # whether the set-up costs of projects are added
    decimals: ClassVar[int | None] = None  # to show; None leaves it to the size of the values

    def of_work(self, assets: Assets, work: Work) -> Floats | None:
        """By pipe, counted in the year of that work."""
        return None

    def of_break(self, assets: Assets) -> Floats | None:
        """By pipe, for each break."""
        return None

    def of_year(self, assets: Assets, condition: Condition) -> Floats | None:
        """Pipes × years. Each value may depend only on that pipe's condition in that year."""
        return None

    def divisor(self, assets: Assets) -> Floats | None:
        """By pipe, for a share or a mean: a zone's sum is divided by its sum of this."""
        return None

    def lacks(self, assets: Assets) -> str | None:
        """What the study must have for it and has not, such as "[service_life]"."""
        return None

    def interventions(self) -> Sequence[str]:
        """The interventions that its settings name, so that a misspelt one can be refused."""
        return ()

    def heading(self, name: str, currency: str) -> str:
        """A short heading for its column, with the unit. `name` is what the study calls it."""
        words = name.replace("_", " ")
        return words[:1].upper() + words[1:]


class NetworkReader(Component):
    """Reads a hydraulic model."""

    kind = "network reader"
    extensions: ClassVar[tuple[str, ...]]

    @abstractmethod
    def read(self, source: File, context: Context) -> Network: ...


class TableReader(Component):
    """Reads a file of rows. The core then finds the header and reads the values."""

    kind = "table reader"
    extensions: ClassVar[tuple[str, ...]]

    @abstractmethod
    def read(self, source: TableFile, context: Context) -> Sequence[Cells]:
        """Each sheet or layer."""


class Subscriber(Component):
    """Hears the events of every run. Each run makes a new one."""

    kind = "subscriber"

    @abstractmethod
    def notify(self, event: Event) -> None: ...


class Example(Component):
    """A ready study for `pipeplan demo`."""

    kind = "example"

    @abstractmethod
    def files(self) -> dict[str, bytes]:
        """Each file's name and bytes, as `{"study.toml": b"...", "pipes.csv": b"..."}`.

        The first is the one to run: a study, or else a network to solve.
        """
