"""From a study file to a typed study."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import File, SettingsReader, faults_of
from pipeplan._contracts.components import StudyKind
from pipeplan._contracts.context import Context
from pipeplan._contracts.problems import Analysis
from pipeplan._contracts.registry import Registry
from pipeplan._contracts.search import Optimizer
from pipeplan._studies.overrides import apply_override, as_toml
from pipeplan._studies.study_file import locating_faults, parse_toml
from pipeplan.wording import suggest


def build_study(
    path: Path,
    overrides: Mapping[str, Any],
    context: Context,
    settings: dict[str, Any] | None = None,
    until: int | None = None,
) -> tuple[StudyKind, Analysis]:
    """Read a study and its files, or raise with all that is wrong with them."""
    text = context.read_text(File(file=path.name)) if settings is None else ""
    with locating_faults(path, text, overrides):
        data = parse_toml(text) if settings is None else copy.deepcopy(settings)
        for key, value in overrides.items():
            apply_override(data, key, as_toml(value))
        study = study_of(data, context)
        return _built(study if until is None else study._ending_in(until), context)


def _built(study: StudyKind, context: Context) -> tuple[StudyKind, Analysis]:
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


def check_settings(
    kind: type[StudyKind], settings: Mapping[str, Any], registry: Registry
) -> tuple[Fault, ...]:
    """What is wrong with a study's own keys. It reads no file, so a form can ask at every key."""
    reader = SettingsReader(registry.of_kind)
    try:
        kind.model_validate({k: v for k, v in settings.items() if k != "kind"}, context=reader)
    except ValidationError as error:
        return tuple(faults_of(error, reader))
    return ()


def study_of(data: dict[str, Any], context: Context) -> StudyKind:
    """The typed study, with none of its files read unless it is invalid."""
    kinds = context.registry.of_kind(StudyKind.kind)
    name = data.pop("kind", None)
    if not isinstance(name, str) or name not in kinds:
        cause = "this is missing" if name is None else f"there is no kind of study called '{name}'"
        raise InputError(Fault(cause, suggest(str(name or ""), kinds), key="kind"))
    kind: type[StudyKind] = kinds[name]
    reader = SettingsReader(context.registry.of_kind)
    try:
        return kind.model_validate(data, context=reader)
    except ValidationError as error:
        context.faults += faults_of(error, reader)
        broken = {item["loc"][0] for item in error.errors() if item["loc"]}
    sections = {}
    for key, field in kind.model_fields.items():
        if key in data and key not in broken:
            shape: Any = Annotated[field.annotation, None, *field.metadata]
            sections[key] = TypeAdapter(shape).validate_python(data[key], context=reader)
        elif key not in broken and not field.validate_default:
            sections[key] = field.get_default(call_default_factory=True)
    with context.collecting():
        kind.check_files(sections, context)
    raise InputError(*context.faults)
