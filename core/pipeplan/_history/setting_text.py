"""A run's settings as a planner reads them."""

import json
import tomllib
from collections.abc import Iterator
from typing import Any

from pipeplan._contracts.store import Provenance


def dotted_items(settings: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from dotted_items(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def was_written(key: str, run: Provenance) -> bool:
    """Whether the study's file or an override gave this setting, rather than a default."""
    files = [data for name, data in run.inputs.items() if name.endswith(".toml")]
    try:
        given = [*(tomllib.loads(data.decode("utf-8-sig")) for data in files), run.overrides]
    except ValueError:
        return True  # better to list a default than to hide a change
    written = dict(item for each in given for item in dotted_items(each))
    if key in written or not files:
        return True
    # A short form, such as `valves = "valves.csv"`, stands for a key within it.
    value = dict(dotted_items(run.settings))[key]
    return any(key.startswith(f"{short}.") and said == value for short, said in written.items())


def setting_text(value: Any) -> str:
    """A setting as a planner reads it; empty if it has no value."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.12g}" if abs(value) >= 10_000 else f"{value:g}"
    if isinstance(value, list):
        return ", ".join(map(setting_text, value))
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
