"""Values as a planner types them, in a field or after a flag."""

import json
import math
import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

import pipeplan

_SIGN = r"(?:[A-Z]{0,2}[$€£¥₩₹]|[A-Z]{3} )"
_AMOUNT = re.compile(
    rf"(?P<minus>-)?(?P<sign>{_SIGN})? ?"
    r"(?P<digits>(?:[1-9]\d{0,2}(?:[, ]\d{3})+|\d+(?:_\d+)*)(?:\.\d+)?|\.\d+)"
    r" ?(?P<size>[kKmMB]|bn|(?i:thousand|million|billion))?(?P<after> ?[$€£¥₩₹]| [A-Z]{3})?"
)
_SIZES = {"k": 10**3, "t": 10**3, "m": 10**6, "b": 10**9}
_PERCENT = re.compile(r"([-+]?)(\d+(?:\.\d+)?) ?%")
_MOST_YEARS = 500


def parse_value(text: str, form: str = "value", was: Any = None) -> Any:
    """Takes `4M`, `$4,000,000`, `4 %`, `CI, DI`, `CI = 0.8, default = 0.2`, and any TOML value.

    Where the value `was` an amount, or amounts by name, `-20%` and `+10%` change it by so much.
    """
    if form in ("text", "file"):
        return text
    if form == "texts":
        return [part.strip(" \"'") for part in text.strip("[]").split(",") if part.strip()]
    text = text.replace("\N{MINUS SIGN}", "-")
    if percent := _PERCENT.fullmatch(text):
        share = Decimal(percent[1] + percent[2]) / 100
        return _scaled(was, 1 + share) if percent[1] and _is_amount(was) else float(share)
    if (amount := _amount(text)) is not None:
        return amount
    for shape in ("{}", "{{{}}}", *([] if re.fullmatch(r"\d+,\d+", text) else ["[{}]"])):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads("value = " + shape.format(text))["value"]
    return _pairs(text) or text


def _amount(text: str) -> float | None:
    found = _AMOUNT.fullmatch(text)
    if not found or len(text) > 40:
        return None
    if found["size"] == "m" and not (found["sign"] or found["after"]):
        return None  # "50 m" is a length
    amount = Decimal(re.sub("[, _]", "", found["digits"])) * (-1 if found["minus"] else 1)
    if not found["size"]:
        return float(amount) if "." in found["digits"] else int(amount)
    return _plain(amount * _SIZES[found["size"][0].lower()])


def _plain(amount: Decimal) -> float:
    return int(amount) if amount == int(amount) else float(amount)


def _is_amount(value: Any) -> bool:
    """A fraction is not: in a rate's field, -1% is the rate."""
    if isinstance(value, Mapping):
        return bool(value) and all(map(_is_amount, value.values()))
    return type(value) in (int, float) and 1 <= value < math.inf


def _scaled(value: Any, by: Decimal) -> Any:
    if isinstance(value, Mapping):
        return {name: _scaled(each, by) for name, each in value.items()}
    return _plain(Decimal(str(value)) * by)


def _pairs(text: str) -> dict[str, Any]:
    """Values by name that are not TOML: `2027 = 4M, 2035 = $5,000,000`, or `TYPE = water main`."""
    inner = text.removeprefix("{").removesuffix("}")
    parts = [part.split("=") for part in re.split(r",(?=[^,=]*=)", inner)]
    if re.search(r"[][{}]", inner) or not all(
        len(part) == 2 and all(map(str.strip, part)) for part in parts
    ):
        return {}
    pairs = {name.strip().strip("\"'"): parse_value(value.strip()) for name, value in parts}
    return pairs if len(pairs) == len(parts) else {}


def parse_values(text: str, was: Any = None) -> list[Any]:
    """Several, as `3M, $4,000,000, +20%`. A comma before three digits marks thousands."""
    if re.search(r"[][{}\"']", text):
        return parse_value_list(text)
    parts = (part.strip() for part in re.split(r";|,(?!\d{3}\b)|(?<=\d{4}),", text))
    return [parse_value(part, was=was) for part in parts if part]


def parse_years(text: str) -> list[int]:
    """Takes `2027`, `2027-2031` and `2027, 2030 to 2032`. Raises `ValueError`."""
    years: set[int] = set()
    for part in re.split("[,;]", text):
        span = re.fullmatch(r"(\d{4})(?: *(?:-|\N{EN DASH}|to) *(\d{4}))?", part.strip())
        if not span or not 0 <= int(span[2] or span[1]) - int(span[1]) <= _MOST_YEARS:
            raise ValueError("Give years as 2027, or as 2027-2031.")
        years.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return sorted(years)


def format_years(years: Iterable[int]) -> str:
    """As `parse_years` reads them back."""
    spans: list[list[int]] = []
    for year in sorted(years):
        if spans and spans[-1][1] == year - 1:
            spans[-1][1] = year
        else:
            spans.append([year, year])
    return ", ".join("-".join(map(str, dict.fromkeys(span))) for span in spans)


def reading_of(text: str, value: Any) -> str:
    """What a shorthand was taken to mean; "" for a value that is typed in full."""
    if isinstance(value, Mapping):
        return format_value(value) if _PERCENT.fullmatch(text) else ""
    if type(value) not in (int, float) or not re.search(r"[^\d.,_ -]", text):
        return ""
    return "" if abs(value) < 1 and "%" in text else f"{value:,.15g}"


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
    if type(value) in (int, float) and 1e4 <= value < 1e15 and not inside:
        return f"{value:,.15g}"
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _format_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else format_value(key, True)


def parse_path(text: str) -> Path:
    """With `~`, and without the quotes that dropping a file on a terminal adds."""
    text = text.strip().strip("\"'")
    return Path.home() / text[2:] if text.startswith(("~/", "~\\")) else Path(text)


def exists(path: Path) -> bool:
    """False too for what cannot be a path at all."""
    with suppress(OSError):
        return path.exists()
    return False


def existing_file(text: str) -> str:
    """Raises `ValueError` unless it names one."""
    if not exists(parse_path(text)):
        raise ValueError(f"There is no such file. This folder is {Path.cwd()}.")
    return ""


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
