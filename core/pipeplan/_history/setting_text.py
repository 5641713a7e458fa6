"""A run's settings as a planner reads them."""

import json
from collections.abc import Iterator
from typing import Any


def dotted_items(settings: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from dotted_items(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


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
