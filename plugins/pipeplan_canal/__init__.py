"""Canal routing by dynamic programming, after Shin and Choi.

To price canals another way, subclass `CanalCosts` and return it from `register_components`.
"""

from pipeplan import Component, StudyKind, hookimpl
from pipeplan_canal.costs import CanalCosts, Channels, Priced
from pipeplan_canal.lined import Lined
from pipeplan_canal.study import CanalStudy

__all__ = ["CanalCosts", "Channels", "Priced"]


@hookimpl
def register_study_kinds() -> list[type[StudyKind]]:
    return [CanalStudy]


@hookimpl
def register_components() -> list[type[Component]]:
    return [Lined]
