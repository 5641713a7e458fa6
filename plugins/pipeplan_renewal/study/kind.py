"""The renewal study as a component: the way from its file to a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeplan import Analysis, Context, read_register
from pipeplan_renewal.settings.renewal import RenewalSettings
from pipeplan_renewal.study.template import start_renewal


class RenewalStudy(RenewalSettings):
    """Which pipe to replace, reline or keep repairing, in which year."""

    name = "renewal"

    def build(self, context: Context) -> Analysis:
        from pipeplan_renewal.study.problem import RenewalProblem  # keeps start-up quick

        return RenewalProblem(self, context)

    @classmethod
    def check_files(cls, sections: Mapping[str, Any], context: Context) -> None:
        if "pipes" not in sections or "network" not in sections:
            return
        start = sections["horizon"].start if "horizon" in sections else 2300
        pipes = read_register(
            sections["pipes"],
            context,
            model=sections["network"],
            breaks=sections.get("breaks"),
            year=start,
        ).pipes
        if "breakage" in sections:
            with context.collecting():
                sections["breakage"].law(pipes, context)
        if "costs" in sections:
            sections["costs"].prices(pipes, context)

    @classmethod
    def decide(
        cls, row: Mapping[str, Any], year: int | None, settings: Mapping[str, Any]
    ) -> dict[str, Any]:
        if not (pipes := row.get("members") or ([row["pipe"]] if "pipe" in row else [])):
            return {}
        controls = settings.get("controls", {})
        named = (
            [row["project"]] if "members" in row and row["project"] != f"pipe {pipes[0]}" else pipes
        )
        committed, barred = (
            {
                k: v
                for k, v in controls.get(key, {}).items()
                if k not in (*pipes, row.get("project") if "members" in row else None)
            }
            for key in ("committed", "barred")
        )
        if year is None:
            barred |= dict.fromkeys(named, True)
        else:
            committed |= {
                pipe: {"year": year} | ({"action": row["action"]} if "action" in row else {})
                for pipe in pipes
            }
        return {"controls.committed": committed, "controls.barred": barred}

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        return start_renewal(context, given)
