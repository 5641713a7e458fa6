"""A run's status, its changed settings and its failure, in words."""

from collections.abc import Mapping
from typing import Any

from pipeplan import InputError, Result, RunError
from pipeplan._kit.status import status_in_words
from pipeplan.wording import some

_STATUS = {
    "optimal": ("optimal: proven best within the limits", "green"),
    "feasible": ("feasible: keeps every limit", "green"),
    "infeasible": (
        "NO PLAN FOUND that keeps the limits, though one may exist; this one breaks them least",
        "red",
    ),
    "cancelled": ("CANCELLED: this is the best plan found before the stop", "yellow"),
}


def status_of(result: Result) -> tuple[str, str] | None:
    """The status in words, and its colour. None if there are no limits, as in a forecast."""
    if result.cost is None and result.status == "feasible":
        return None
    status, colour = _STATUS[result.status]
    if result.status == "cancelled" and not result.view.facts:
        status = "CANCELLED before any plan was found"
    elif result.status != "feasible" and result._is_scored:
        status = f"{status_in_words(result.status).upper()}: the programme "
        status += "breaks limits" if result.violations else "keeps every limit"
    elif result.status == "infeasible" and result.cost is None:
        status = "INFEASIBLE: nothing keeps the limits"
    elif result.status == "infeasible" and result._is_proven_infeasible:
        status = "INFEASIBLE: it is proven that no plan keeps the limits; this one comes nearest"
    elif result.status == "cancelled":
        status += ", and it breaks limits" if result.violations else "; it keeps every limit"
    return status, colour


def overrides_in_words(overrides: Mapping[str, Any]) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, dict):
            return some(value, 2)
        return f"{value:,.10g}" if type(value) in (int, float) and value >= 1e4 else str(value)

    return "; ".join(
        f"{key.rpartition('.')[2]} {shown(value)}"
        for key, value in overrides.items()
        if value != {}
    )


def cause_of(error: Exception) -> str:
    return (
        "\n".join([str(error), *getattr(error, "__notes__", ())])
        if isinstance(error, InputError | RunError)
        else f"{type(error).__name__}: {error}"
    )
