"""The budget and the targets of a stored plan, as steps to move through."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from math import ceil, floor, log10
from typing import Any

from pipeplan import Lever, Result
from pipeplan.wording import briefly
from pipeplan_renewal.model.limits import BREAK_TARGET, BUDGET

_STEPS = 20  # at least, from a budget down to nothing
_TARGET_STEPS = 25
_YEARS_TO_IMPROVE = 10  # a target that is better than today cannot hold at once
_LABELS = {"breaks": "Breaks a year", "backlog_km": "Backlog km", "ivi": "IVI"}


def levers_of(result: Result, settings: Mapping[str, Any]) -> list[Lever]:
    """None but for a plan by `milp`: the estimate is of the best plan, which no other seeks."""
    fields = result.model_extra or {}
    if not fields.get("years") or "baselines" not in fields or "works" not in fields:
        return []
    if settings["optimizer"]["name"] != "milp":
        return []
    return [_budget(result, settings["money"].get("budget")), *_targets(result, settings)]


def _budget(result: Result, budget: Any) -> Lever:
    def said(amount: float) -> str:
        return f"{briefly(amount)} {result.currency}"

    spends = [year["spend"] for year in result.rows("years")]
    usual = _round_step(sum(spends) / len(spends) or 1e6, 10)
    if isinstance(budget, dict):
        steps = _scaled(budget, said, 0.05)
    else:
        start = ceil(sum(spends) / len(spends) / usual) * usual if budget is None else budget
        size = _round_step(start, _STEPS) if start else usual
        steps = [(said(each), each, each == start) for each in _around(start, size)]
    return Lever(
        label="Budget a year",
        steps=tuple((text, {BUDGET: value}) for text, value, _ in steps),
        start=[own for *_, own in steps].index(True),
        off=("no limit", {BUDGET: None}),
        is_on=budget is not None,
    )


def _targets(result: Result, settings: Mapping[str, Any]) -> Iterator[Lever]:
    untouched = result.rows("baselines")[0]
    today = {name: each[0] for name, each in untouched.get("indicators", {}).items()}
    today["breaks"] = untouched["breaks"][0]
    start, end = settings["horizon"]["start"], settings["horizon"]["end"]
    lever = partial(_target, start, start + min(_YEARS_TO_IMPROVE, (end - start + 1) // 2))
    targets = settings.get("targets", {})
    named = {name: each for name, each in targets.items() if isinstance(each, dict)}
    named.pop("max_breaks_per_year", None)
    note = ", eased" if targets.get("eased_by") else ""
    if (most := targets.get("max_breaks_per_year")) is not None:
        yield lever("breaks", BREAK_TARGET, most, today["breaks"], note)
        named.setdefault("breaks", {})
    for name, target in named.items():
        zoned = target.get("by")
        for side in ("max", "min"):
            if target.get(side) is not None:
                level, by = (None, f", by {zoned}") if zoned else (today.get(name), "")
                yield lever(name, f"targets.{_in_key(name)}.{side}", target[side], level, by + note)
    held = {"backlog_km" if name == "backlog" else name for name in named}
    for name in ("breaks", "backlog_km"):
        if name in today and name not in held:
            made = lever(name, f"targets.{name}.max", "today", today[name], note)
            # Or one main that no year can pay for would put the backlog out of reach.
            eased = {f"targets.{name}.allow_for_dear_mains": True} if name != "breaks" else {}
            steps = tuple((text, overrides | eased) for text, overrides in made.steps)
            yield made.model_copy(update={"steps": steps, "is_on": False})


def _in_key(name: str) -> str:
    """As an override writes it: a name such as "PM2.5" is not two."""
    return '"{}"'.format(name.replace('"', '""')) if {".", '"'} & set(name) else name


def _target(
    first_year: int,
    later_year: int,
    name: str,
    key: str,
    setting: Any,
    today: float | None,
    note: str,
) -> Lever:
    is_most = not key.endswith(".min")
    word = "at most" if is_most else "at least"
    steps: list[tuple[str, Any, bool]]
    if setting == "today" and today is not None:
        steps, size = [], _round_step(abs(today) or 25, _TARGET_STEPS)
        for level in sorted({today, *_around(round(today / size) * size, size)}):
            if level == today:
                steps.append((f"{word} today's {_figure(today, 3)}", "today", True))
            elif (level < today) == is_most:
                value = {str(first_year): "today", str(later_year): level}
                steps.append((f"today's, then {_figure(level)} from {later_year}", value, False))
            else:
                steps.append((f"{word} {_figure(level)}", level, False))
    elif setting == "today":  # each zone has its own
        steps = [(f"{word} today's", setting, True)]
    elif isinstance(setting, dict) and (len(setting) > 1 or "today" in setting.values()):
        steps = _scaled(setting, lambda level: f"{word} {_figure(level)}", 0.02)
    else:
        ((since, start),) = setting.items() if isinstance(setting, dict) else [(None, setting)]
        size = _round_step(abs(start or today or 25), _TARGET_STEPS)
        when = f" from {since}" if since else ""
        steps = [
            (f"{word} {_figure(level)}{when}", {since: level} if since else level, level == start)
            for level in _around(start, size)
        ]
    return Lever(
        label=(_LABELS.get(name) or name.replace("_", " ").capitalize()) + note,
        steps=tuple((text, {key: value}) for text, value, _ in steps),
        start=[own for *_, own in steps].index(True),
        off=("no target", {key: None}),
    )


def _scaled(
    by_year: Mapping[str, Any], said: Callable[[float], str], share: float
) -> list[tuple[str, Any, bool]]:
    """A limit that changes over the years: all its numbers move by the same share."""
    last, steps = max(by_year, key=int), []
    for factor in _around(1, share) if any(v and v != "today" for v in by_year.values()) else [1]:
        scaled = {
            year: level if level == "today" or factor == 1 else _tidy(level * factor)
            for year, level in by_year.items()
        }
        ending = "today's" if scaled[last] == "today" else said(scaled[last])
        change = f", all {factor - 1:+.0%}" if factor != 1 else ""
        steps.append((f"{ending} from {last}{change}", scaled, factor == 1))
    return steps


def _around(start: float, size: float) -> list[float]:
    """From nothing to four times as much, or thereabouts."""
    below = floor(abs(start) / size + 1e-9)
    return [_tidy(start + k * size) if k else start for k in range(-below, max(3 * below, 60) + 1)]


def _round_step(amount: float, steps: int) -> float:
    """1, 2 or 5 with noughts, so that there are at least so many in the amount."""
    unit = 10.0 ** floor(log10(amount / steps))
    return next((k * unit for k in (5, 2) if k * unit * steps <= amount * (1 + 1e-9)), unit)


def _tidy(value: float) -> float:
    return float(f"{round(value, 12):.10g}") + 0.0


def _figure(value: float, digits: int = 6) -> str:
    return briefly(value) if abs(value) >= 1000 else f"{value:.{digits}g}"
