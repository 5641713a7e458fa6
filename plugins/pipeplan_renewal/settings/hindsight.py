"""A study as it would have been written at the start of a past year."""

from collections.abc import Iterator
from typing import Any

from pipeplan import Settings

# By table, the keys that may tell of later events, and what stands in their place.
_LATER: dict[str, dict[str, Any]] = {
    "": {"done": None, "roads": None, "steady": None},
    "controls": {"committed": {}, "committed_table": None, "barred": {}, "barred_table": None},
    "money": {"spent_last_year": None},
    "service_life": {"column": None, "years_left_column": None},
    "breakage": {"columns": []},
    "limits": {"must_renew": False},
}


def keys_of_later(study: Settings) -> Iterator[tuple[str, str]]:
    """The table and key of each that the study sets."""
    for table, keys in _LATER.items():
        for key in keys:
            value = getattr(getattr(study, table) if table else study, key, None)
            if value and value is not True:  # to renew every pipe tells of none
                yield table, key


def changes_for(study: Any, year: int) -> dict[str, Any]:
    """Its horizon moves to start in that year, and what it sets by year moves with it."""
    start, shift = study.horizon.start, year - study.horizon.start

    def moved(table: Settings, *keys: str) -> Any:
        steps = {key: getattr(table, key) for key in keys}
        return table.model_copy(
            update={
                key: {since + shift: value for since, value in each.items()}
                for key, each in steps.items()
                if isinstance(each, dict) and min(each) >= start  # else, given for those years
            }
        )

    named = {name: moved(each, "max", "min") for name, each in study.targets.by_indicator().items()}
    changes = {
        "horizon": study.horizon.model_copy(
            update={"start": year, "end": study.horizon.end + shift}
        ),
        "money": moved(study.money, "budget"),
        "targets": moved(study.targets, "max_breaks_per_year").model_copy(update=named),
        "pipes": study.pipes._known_before(year),
    }
    for table, key in keys_of_later(study):
        unset = {key: _LATER[table][key]}
        if table:
            unset = {table: changes.get(table, getattr(study, table)).model_copy(update=unset)}
        changes |= unset
    return changes
