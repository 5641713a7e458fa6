"""A run's orders, and the messages that come back."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from pydantic import ConfigDict

from pipeplan._base.events import Event
from pipeplan._base.foreign_paths import path_from
from pipeplan._base.frozen_record import Record
from pipeplan._base.garbage_collection import collector_paused
from pipeplan._contracts.components import StudyKind
from pipeplan._contracts.context import Context
from pipeplan._contracts.problems import Analysis
from pipeplan._contracts.store import Provenance
from pipeplan._results.result import Result
from pipeplan._studies.building import build_study
from pipeplan._tables.sheets import TableFile


@dataclass(frozen=True)
class UnreadResult:
    """A result from another process. Most are overtaken by a better one, and never read."""

    json: bytes

    def read(self) -> Result:
        with collector_paused():
            return Result.model_validate_json(self.json)


Message: TypeAlias = Event | Provenance | Result | UnreadResult


class Task(Record):
    """A run, in a form that can be sent to another process or computer."""

    model_config = ConfigDict(
        ser_json_bytes="base64", val_json_bytes="base64", ser_json_inf_nan="constants"
    )

    study: str
    overrides: dict[str, Any] = {}
    inputs: dict[str, bytes] | None = None  # if given, nothing is read from disk
    settings: dict[str, Any] | None = None  # in place of the study file's
    text: str | None = None  # the study file's, where it is not yet saved
    only_check: bool = False
    sweep: str | None = None
    option: str | None = None  # plan this funding option, with the overrides that it chooses
    programme: TableFile | None = None  # only score these works
    until: int | None = None  # and only up to this year
    fixed: Result | None = None  # only judge this plan, under each of these draws
    draws: list[dict[str, float]] = []
    prices: list[tuple[tuple[str | int, ...], float]] = []  # a like run's, by row, to start from
    only_final: bool = False  # nobody will ask for the best plan so far

    def build(self, context: Context) -> tuple[StudyKind, Analysis]:
        path = path_from(self.study)
        context.folder = path.parent
        if self.inputs is not None:
            context.inputs, context.sealed = dict(self.inputs), True
        if self.text is not None:
            context.inputs[path.name] = self.text.encode()
        return build_study(path, self.overrides, context, self.settings, self.until)
