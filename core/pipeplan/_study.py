"""From a study file to a typed study."""

import copy
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_jsonable_python

from pipeplan._components import Optimizer, StudyKind
from pipeplan._context import Context
from pipeplan._errors import Fault, InputError
from pipeplan._problems import Analysis
from pipeplan._settings import File, Reading, faults_of
from pipeplan.wording import suggest


def build(
    path: Path,
    overrides: Mapping[str, Any],
    context: Context,
    settings: dict[str, Any] | None = None,
) -> tuple[StudyKind, Analysis]:
    """Read a study and its files, or raise with all that is wrong with them."""
    text = context.read_text(File(file=path.name)) if settings is None else ""
    with _located(path, text, overrides):
        data = _parse(text) if settings is None else copy.deepcopy(settings)
        for key, value in overrides.items():
            _override(data, key, as_toml(value))
        return _from_settings(data, context)


def file_of(study: str | os.PathLike[str]) -> str:
    """A folder stands for its study.toml."""
    return str(Path(study, "study.toml")) if Path(study).is_dir() else os.fspath(study)


def as_toml(value: Any) -> Any:
    """A script's value as a study file would hold it: paths as text, arrays as lists."""
    return to_jsonable_python(
        value, fallback=lambda each: each.tolist() if hasattr(each, "tolist") else str(each)
    )


def _from_settings(data: dict[str, Any], context: Context) -> tuple[StudyKind, Analysis]:
    study = _validate(data, context)
    with context.collecting():
        problem = study.build(context)
        if optimizer := study.optimizer:
            context.faults += _misfit(optimizer, problem, study.name, context)
        if context.faults:
            problem.close()
    context.stop_on_faults()
    return study, problem


def _misfit(optimizer: Optimizer, problem: Analysis, kind: str, context: Context) -> list[Fault]:
    if not isinstance(problem, optimizer.suits):
        cause = f"'{optimizer.name}' does not suit a {kind} study"
    elif objection := optimizer.objection(problem):
        cause = f"'{optimizer.name}' {objection}"
    else:
        return []
    known = context.registry.of_kind("optimizer").items()
    fit = [
        name for name, each in known if isinstance(problem, each.suits) and name != optimizer.name
    ]
    remedy = f"Use one of: {', '.join(fit)}." if fit else "Remove [optimizer]."
    return [Fault(cause, remedy, key="optimizer.name")]


def _parse(text: str) -> dict[str, Any]:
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


def _override(data: dict[str, Any], key: str, value: Any) -> None:
    *tables, last = [a or b for a, b in re.findall(r'"([^"]*)"|([^."]+)', key)] or [key]
    for name in tables:
        inner = {} if data.get(name) is None else data[name]
        # A bare path is short for a table that names a file.
        data[name] = inner = {"file": inner} if isinstance(inner, str) else inner
        if not isinstance(inner, dict):
            raise InputError(Fault(f"'{name}' is not a table", f"Set '{name}' itself.", key=key))
        data = inner
    data[last] = value


def _validate(data: dict[str, Any], context: Context) -> StudyKind:
    kinds = context.registry.of_kind(StudyKind.kind)
    name = data.pop("kind", None)
    if not isinstance(name, str) or name not in kinds:
        cause = "this is missing" if name is None else f"there is no kind of study called '{name}'"
        raise InputError(Fault(cause, suggest(str(name or ""), kinds), key="kind"))
    kind: type[StudyKind] = kinds[name]
    reading = Reading(context.registry.of_kind)
    try:
        return kind.model_validate(data, context=reading)
    except ValidationError as error:
        context.faults += faults_of(error, reading)
        broken = {item["loc"][0] for item in error.errors() if item["loc"]}
    sections = {}
    for key, field in kind.model_fields.items():
        if key in data and key not in broken:
            shape: Any = Annotated[field.annotation, None, *field.metadata]
            sections[key] = TypeAdapter(shape).validate_python(data[key], context=reading)
        elif key not in broken and not field.validate_default:
            sections[key] = field.get_default(call_default_factory=True)
    with context.collecting():
        kind.check_files(sections, context)
    raise InputError(*context.faults)


@contextmanager
def _located(path: Path, text: str, overrides: Mapping[str, Any]) -> Iterator[None]:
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
