"""Pins and bars: a planner's decisions about a result's rows, as the study's `[controls]`."""

from collections.abc import Mapping
from typing import Any

from pipeplan import Result

Row = Mapping[str, Any]


def controls_with(row: Row, year: int | None, settings: Mapping[str, Any]) -> dict[str, Any]:
    """A pin commits a pipe's first work. A project's row may give its pipes' `actions`.

    A bar holds in every year, or in the row's `barred_years`. With none, the row is set free.
    """
    if not (pipes := _pipes_of(row)):
        return {}
    is_group = "members" in row and row["project"] != f"pipe {pipes[0]}"
    groups = list(row.get("covers") or ([row["project"]] if is_group else []))
    settled = {*pipes, *groups}
    committed, barred = (
        {name: value for name, value in _control(settings, key).items() if name not in settled}
        for key in ("committed", "barred")
    )
    if year is None:
        if years := row.get("barred_years", True):
            barred |= dict.fromkeys(groups or pipes, years)
    else:
        for pipe in pipes:
            action = row.get("action") or row.get("actions", {}).get(pipe)
            committed[pipe] = {"year": year} | ({"action": action} if action else {})
    return {"controls.committed": committed, "controls.barred": barred}


def to_pin(row: Row, result: Result) -> tuple[dict[str, Any], str]:
    pipes = set(_pipes_of(row))
    works = [work for work in result.rows("works") if work["pipe"] in pipes]
    if earlier := [work for work in works if work["year"] < row.get("year", 0)]:
        pipe, action, year = (earlier[0][key] for key in ("pipe", "action", "year"))
        raise ValueError(
            f"Only a pipe's first work can be pinned, and {pipe}'s is {action} in {year}. "
            "Its later works follow from that one."
        )
    firsts = {work["pipe"]: work["action"] for work in reversed(works)}
    return {**row, "actions": firsts}, "first work" if len(works) > len(firsts) else "works"


def has_pins_or_bars(settings: Mapping[str, Any]) -> bool:
    return bool(_control(settings, "committed") or _control(settings, "barred"))


def pinned_years(row: Row, settings: Mapping[str, Any]) -> set[int]:
    committed = _control(settings, "committed")
    return {committed[pipe]["year"] for pipe in _pipes_of(row) if pipe in committed}


def barred_years(row: Row, settings: Mapping[str, Any]) -> set[int] | None:
    barred = _control(settings, "barred")
    names = [row.get(key, "") for key in ("pipe", "project", "group")]
    names += [*row.get("members", ()), *row.get("covers", ())]
    bars = [barred[name] for name in names if barred.get(name)]
    return None if True in bars else {year for bar in bars for year in bar}


def _pipes_of(row: Row) -> list[str]:
    return list(row.get("members") or ([row["pipe"]] if "pipe" in row else []))


def _control(settings: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return (settings.get("controls") or {}).get(key) or {}
