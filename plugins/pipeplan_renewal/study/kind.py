"""The renewal study as a component: the way from its file to a problem."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Self

from pipeplan import (
    Analysis,
    Context,
    Document,
    Dossier,
    Fault,
    InputError,
    Lever,
    Result,
    read_register,
)
from pipeplan_renewal.features.compare import plan_changes
from pipeplan_renewal.features.what_if.levers import levers_of
from pipeplan_renewal.settings.renewal import RenewalSettings
from pipeplan_renewal.study import pins
from pipeplan_renewal.study.template import start_renewal


class RenewalStudy(RenewalSettings):
    """Which pipe to replace, reline or keep repairing, in which year."""

    name = "renewal"
    _abilities = frozenset({"explain", "hindsight", "least_value", "score", "update"})
    _price_file = ("costs", "file", "file")

    # What `compare` and the UI ask of a kind, through their protocols `Dated` and `Pinning`.
    time_shift: ClassVar = staticmethod(plan_changes.time_shift)
    to_pin: ClassVar = staticmethod(pins.to_pin)
    has_pins_or_bars: ClassVar = staticmethod(pins.has_pins_or_bars)
    pinned_years: ClassVar = staticmethod(pins.pinned_years)
    barred_years: ClassVar = staticmethod(pins.barred_years)

    def build(self, context: Context) -> Analysis:
        from pipeplan_renewal.study.problem import RenewalProblem  # keeps start-up quick

        return RenewalProblem(self, context)

    def _ending_in(self, year: int) -> Self:
        horizon, controls = self.horizon, self.controls
        if year not in horizon.years:
            cause = f"{year} is outside the study's years"
            raise InputError(Fault(cause, f"Use {horizon.start} to {horizon.end}.", "--until"))
        committed = {pipe: work for pipe, work in controls.committed.items() if work.year <= year}
        changes: dict[str, object] = {
            "horizon": horizon.model_copy(update={"end": year}),
            "controls": controls.model_copy(update={"committed": committed}),
        }
        if year < horizon.end:  # what must be renewed by the end may yet be
            changes["limits"] = self.limits.model_copy(update={"must_renew": False})
        study = self.model_copy(update=changes)
        study._is_cut_short = True
        return study

    def handover(self, result: Result, context: Context) -> Result | None:
        from pipeplan_renewal.study.handover import handover_of

        return (
            handover_of(self, result, context) if (result.model_extra or {}).get("works") else None
        )

    def document(self, dossier: Dossier, context: Context) -> Document | None:
        from pipeplan_renewal.study.handover import document_of

        return document_of(self, dossier, context)

    def register_column(self, header: str, context: Context) -> dict[str, str]:
        from pipeplan_renewal.inputs.assembly import register_of

        pipes = register_of(self, context).pipes
        cells = pipes.table.ids(pipes.table.use(header, "pipes"))
        return dict(zip(pipes.ids.tolist(), cells, strict=True))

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
            retired=sections.get("retired"),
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
        return pins.controls_with(row, year, settings)

    @classmethod
    def funding_table(cls, results: Sequence[Result]) -> Result:
        from pipeplan_renewal.features.funding.table import funding_table

        return funding_table(results)

    @classmethod
    def levers(cls, result: Result, settings: Mapping[str, Any]) -> list[Lever]:
        return levers_of(result, settings)

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        return start_renewal(context, given)
