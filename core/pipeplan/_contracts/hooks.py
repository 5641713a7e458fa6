"""The hooks. A plugin implements any of them, and returns its component classes."""

# mypy: disable-error-code="empty-body"
from collections.abc import Sequence

import pluggy

from pipeplan._base.settings import Component

Classes = Sequence[type[Component]]

hookimpl = pluggy.HookimplMarker("pipeplan")
_hookspec = pluggy.HookspecMarker("pipeplan")


@_hookspec
def register_study_kinds() -> Classes:
    """`StudyKind` classes. Questions to answer, chosen by a study's `kind`."""


@_hookspec
def register_solvers() -> Classes:
    """`Solver` classes. Hydraulic solvers, chosen by a study's `solver`, or `solve --solver`."""


@_hookspec
def register_cost_models() -> Classes:
    """`CostModel` classes. Chosen by `costs.model`."""


@_hookspec
def register_deterioration_models() -> Classes:
    """`BreakageModel` or `RoughnessModel` classes. Chosen by their table's `model`."""


@_hookspec
def register_interventions() -> Classes:
    """`Intervention` classes. Named by `[interventions.NAME]`, or by `model` in such a table."""


@_hookspec
def register_benefits() -> Classes:
    """`Benefit` classes. Switched on by a `[benefits.NAME]` table."""


@_hookspec
def register_indicators() -> Classes:
    """`Indicator` classes. Named by `[targets.NAME]`, or by `model` in `[indicators.NAME]`."""


@_hookspec
def register_optimizers() -> Classes:
    """`Optimizer` classes. Chosen by `optimizer.name`."""


@_hookspec
def register_readers() -> Classes:
    """`NetworkReader` or `TableReader` classes. Chosen by the extension of the file to read."""


@_hookspec
def register_exporters() -> Classes:
    """`Exporter` classes. Chosen by the extension of the file to write."""


@_hookspec
def register_subscribers() -> Classes:
    """`Subscriber` classes. All of them hear every run."""


@_hookspec
def register_examples() -> Classes:
    """`Example` classes. Chosen by `demo NAME`."""


@_hookspec
def register_components() -> Classes:
    """Of a kind that a plugin defines for itself, such as the canal's cost models."""
