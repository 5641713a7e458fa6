"""Changes to a study's settings, made from a script or the command line."""

import re
from typing import Any

from pydantic_core import to_jsonable_python

from pipeplan._base.errors import Fault, InputError


def as_toml(value: Any) -> Any:
    """A script's value as a study file would hold it: paths as text, arrays as lists."""
    return to_jsonable_python(
        value, fallback=lambda each: each.tolist() if hasattr(each, "tolist") else str(each)
    )


def key_parts(key: str) -> list[str]:
    """A name in quotes may hold dots, and quotes if they are doubled."""
    found = re.findall(r'"((?:[^"]|"")*)"|([^."]+)', key)
    return [quoted.replace('""', '"') or bare for quoted, bare in found] or [key]


def apply_override(data: dict[str, Any], key: str, value: Any) -> None:
    *tables, last = key_parts(key)
    for name in tables:
        inner = {} if data.get(name) is None else data[name]
        # A bare path is short for a table that names a file.
        data[name] = inner = {"file": inner} if isinstance(inner, str) else inner
        if not isinstance(inner, dict):
            raise InputError(Fault(f"'{name}' is not a table", f"Set '{name}' itself.", key=key))
        data = inner
    data[last] = value
