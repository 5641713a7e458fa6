"""The study file as text: where it is, its TOML, and the line that a fault is on."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeplan._base.errors import Fault, InputError


def study_file_of(study: str | os.PathLike[str]) -> str:
    """A folder stands for its study.toml."""
    return str(Path(study, "study.toml")) if Path(study).is_dir() else os.fspath(study)


def parse_toml(text: str) -> dict[str, Any]:
    # Word processors and web pages leave no-break spaces, which TOML does not count as spaces.
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.replace("\u00a0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        line = int(found[2]) if found else text.count("\n") + 1
        written = text.split("\n")[line - 1].strip()
        remedy = 'Write `key = value`, with text in "straight quotes" and numbers like 1_000.5.'
        if "\\" in written:
            remedy = "Write a path with / between folders, or in 'single quotes'."
        cause = (
            f"`{written[:80]}` is not valid TOML ({(found[1] if found else str(error)).lower()})"
        )
        raise InputError(Fault(cause, remedy, line=line)) from None


@contextmanager
def locating_faults(path: Path, text: str, overrides: Mapping[str, Any]) -> Iterator[None]:
    """Give the faults that name no file the study's, and their key's line in it."""

    def locate(fault: Fault) -> Fault:
        if fault.file is not None:
            return fault
        if any(f"{fault.key}.".startswith(f"{key}.") for key in overrides):
            return replace(fault, file="override")
        if inside := [key for key in overrides if key.startswith(f"{fault.key}.")]:
            return replace(fault, file=f"{path} with {', '.join(inside)} overridden")
        return replace(fault, file=str(path), line=fault.line or _line_of(fault.key or "", text))

    try:
        yield
    except InputError as error:
        raise InputError(*map(locate, error.faults)) from None


def _line_of(key: str, text: str) -> int | None:
    lines: dict[str, int] = {}
    table = ""
    for number, line in enumerate(text.split("\n"), start=1):
        bare = re.sub(r"""[\s"']""", "", line)
        if heading := re.match(r"\[+([^\]]+)\]", bare):
            table = heading[1] + "."
            lines.setdefault(heading[1], number)
        elif entry := re.match(r"([^#=]+)=", bare):
            lines.setdefault(table + entry[1], number)
    while key and key not in lines:
        key = key.rpartition(".")[0]
    return lines.get(key)
