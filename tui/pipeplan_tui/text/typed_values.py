"""Values as a planner types them, in a field or after a flag."""

import json
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pipeplan


def parse_value(text: str, form: str = "value") -> Any:
    """Takes `500,000`, `4 %`, `CI, DI` and `CI = 0.8, default = 0.2`, and any TOML value."""
    if form in ("text", "file"):
        return text
    if form == "texts":
        return [part.strip(" \"'") for part in text.strip("[]").split(",") if part.strip()]
    if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?", text):
        text = re.sub("[, ]", "", text)
    if re.fullmatch(r"-?\d+(\.\d+)? ?%", text):
        return round(float(text[:-1]) / 100, 12)
    for shape in ("{}", "{{{}}}", *([] if re.fullmatch(r"\d+,\d+", text) else ["[{}]"])):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads("value = " + shape.format(text))["value"]
    return text


def format_value(value: Any, inside: bool = False) -> str:
    """As `parse_value` reads it back."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_format_key(k)} = {format_value(v, True)}" for k, v in value.items())
        return f"{{ {pairs} }}" if inside else pairs
    if isinstance(value, list | tuple):
        return (
            f"[{', '.join(format_value(each, True) for each in value)}]" if value or inside else ""
        )
    if isinstance(value, bool) or (isinstance(value, str) and inside):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _format_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else format_value(key, True)


def parse_path(text: str) -> Path:
    """With `~`, and without the quotes that dropping a file on a terminal adds."""
    text = text.strip().strip("\"'")
    return Path.home() / text[2:] if text.startswith(("~/", "~\\")) else Path(text)


def parse_overrides(sets: list[str]) -> dict[str, Any]:
    found = {}
    for each in sets:
        key, equals, value = each.partition("=")
        if not (equals and key.strip()):
            cause = f"'{each}' is not KEY=VALUE"
            raise pipeplan.InputError(
                pipeplan.Fault(cause, "Write it as money.budget=2e6.", "--set")
            )
        found[key.strip()] = _toml_or_text(value)
    return found


def _toml_or_text(value: str) -> Any:
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return value


def parse_value_list(text: str) -> list[Any]:
    """Empty if there are none, or if a comma seems to mark thousands."""
    if re.search(r"\d,0\d\d(?![\d.])", text):
        return []
    values = _toml_or_text(f"[{text}]")
    return (
        values
        if isinstance(values, list)
        else [_toml_or_text(each.strip()) for each in text.split(",")]
    )
