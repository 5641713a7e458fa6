"""The canal study kind: from its keys and files to an analysis."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeplan import Analysis, Context, Example, Fault, InputError
from pipeplan_canal.settings import CanalSettings
from pipeplan_canal.site.users import read_users


class CanalStudy(CanalSettings):
    """The laterals and the main canal's route that serve the users at least lifetime cost."""

    name = "canal"

    def build(self, context: Context) -> Analysis:
        from pipeplan_canal.analysis import CanalAnalysis  # for a quick start-up

        return CanalAnalysis(self, context)

    @classmethod
    def check_files(cls, sections: Mapping[str, Any], context: Context) -> None:
        if "users" in sections:
            read_users(sections["users"], 1, context)

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        if given:
            raise InputError(
                Fault("a canal study starts from the sample", "Leave out the files, then edit it.")
            )
        return context.registry.find(Example, "canal")().files()
