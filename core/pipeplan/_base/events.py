"""Events, and the bus that carries those of one run."""

from collections.abc import Callable
from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field


class _Event(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    seconds: float = 0.0  # since the run began


class RunStarted(_Event):
    """The first event of a run."""

    type: Literal["run_started"] = "run_started"
    study: str


class Progress(_Event):
    """What a run is doing now."""

    type: Literal["progress"] = "progress"
    stage: str
    fraction: float | None = None  # of the stage, where it is known


class BetterPlan(_Event):
    """The best plan, or the bound below it, has improved."""

    type: Literal["better_plan"] = "better_plan"
    cost: float
    feasible: bool
    lower_bound: float | None = None


class DataNote(BaseModel):
    """One kind of problem in a file's rows, and what was done about it."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    file: str
    problem: str
    count: int
    examples: tuple[str, ...]
    action: str


class RunWarning(_Event):
    """Something that was assumed or left out."""

    type: Literal["warning"] = "warning"
    message: str
    note: DataNote | None = None


class MaterialInventory(BaseModel):
    """The pipes of one material. The ranges leave out values that a rule supplied."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    material: str
    family: str | None
    pipes: int
    km: float
    installed: tuple[int, int] | None
    diameter_mm: tuple[float, float] | None
    filled: int  # pipes whose year or diameter a rule supplied


class Inventory(_Event):
    """What was understood of a register. Only a check sends it, so no run's bus carries it."""

    type: Literal["inventory"] = "inventory"
    file: str
    materials: tuple[MaterialInventory, ...]  # the longest first
    whole: MaterialInventory


class RunFinished(_Event):
    """The last event of a run."""

    type: Literal["run_finished"] = "run_finished"
    status: str
    run: int | None = None


Event: TypeAlias = Annotated[
    RunStarted | Progress | BetterPlan | RunWarning | RunFinished | Inventory,
    Field(discriminator="type"),
]


class EventBus:
    """Hands each event to every subscriber. One that raises is reported and dropped."""

    def __init__(self) -> None:
        self._subscribers: list[tuple[str, Callable[[Event], None]]] = []

    def subscribe(self, name: str, subscriber: Callable[[Event], None]) -> None:
        self._subscribers.append((name, subscriber))

    def publish(self, event: Event) -> None:
        failures = []
        for name, subscriber in list(self._subscribers):
            try:
                subscriber(event)
            except Exception as error:
                self._subscribers.remove((name, subscriber))
                failures.append(f"The subscriber '{name}' failed and was dropped: {error!r}")
        for message in failures:
            self.publish(RunWarning(seconds=event.seconds, message=message))
