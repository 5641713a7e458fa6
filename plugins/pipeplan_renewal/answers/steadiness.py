"""What became of the announced works in a plan."""

from collections import Counter

from pipeplan._kit.names import name_key
from pipeplan_renewal.answers.result import Announcement, Steadiness
from pipeplan_renewal.model.announced import AnnouncedWork
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel


def steady_fields(model: RenewalModel, paths: Paths) -> dict[str, object]:
    if (announced := model.announced) is None:
        return {}
    rows = tuple(_outcome(work, model, paths) for work in announced.works)
    counts = Counter(row.outcome for row in rows)
    steady = Steadiness(
        announced=len(rows),
        kept=counts["kept"],
        moved=counts["moved"],
        dropped=counts["dropped"],
        impossible=counts["impossible"],
        unless_saving=announced.unless_saving,
    )
    return {"steady": steady, "announced": rows}


def _outcome(work: AnnouncedWork, model: RenewalModel, paths: Paths) -> Announcement:
    first = int(paths.first[work.place]) if work.place >= 0 else 0
    intervention, when = divmod(first - 1, model.years)
    action, year = model.interventions[intervention].name, model.calendar[when]
    outcome = "moved" if first else "dropped"
    if first and year == work.year and name_key(work.action or action) == name_key(action):
        outcome = "kept"
    return Announcement(
        pipe=work.pipe,
        year=work.year,
        action=work.action,
        outcome="impossible" if work.impossible else outcome,
        now=f"{action} {year}" if first else None,
        why=work.impossible,
    )
