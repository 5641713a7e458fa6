"""The hooks. A plugin implements any of them, and returns its component classes."""

# mypy: disable-error-code="empty-body"
from collections.abc import Sequence

import pluggy

from pipeplan import _components as kinds
from pipeplan._settings import Component

hookimpl = pluggy.HookimplMarker("pipeplan")
_hookspec = pluggy.HookspecMarker("pipeplan")


@_hookspec
def register_study_kinds() -> Sequence[type[kinds.StudyKind]]:
    """Questions to answer, chosen by a study's `kind`."""


@_hookspec
def register_solvers() -> Sequence[type[kinds.Solver]]:
    """Hydraulic solvers, chosen by `solve --solver`."""


@_hookspec
def register_cost_models() -> Sequence[type[kinds.CostModel]]:
    """Chosen by `costs.model`."""


@_hookspec
def register_deterioration_models() -> Sequence[type[kinds.BreakageModel | kinds.RoughnessModel]]:
    """Chosen by `breakage.model` and `roughness.model`."""


@_hookspec
def register_benefits() -> Sequence[type[kinds.Benefit]]:
    """Switched on by a `[benefits.NAME]` table."""


@_hookspec
def register_optimizers() -> Sequence[type[kinds.Optimizer]]:
    """Chosen by `optimizer.name`."""


@_hookspec
def register_readers() -> Sequence[type[kinds.NetworkReader | kinds.TableReader]]:
    """Chosen by the extension of the file to read."""


@_hookspec
def register_exporters() -> Sequence[type[kinds.Exporter]]:
    """Chosen by the extension of the file to write."""


@_hookspec
def register_subscribers() -> Sequence[type[kinds.Subscriber]]:
    """All of them hear every run."""


@_hookspec
def register_examples() -> Sequence[type[kinds.Example]]:
    """Chosen by `demo NAME`."""


@_hookspec
def register_components() -> Sequence[type[Component]]:
    """Of a kind that a plugin defines for itself, such as the canal's cost models."""
