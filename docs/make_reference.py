"""Writes reference.md from the settings classes. A test fails when the page is out of date."""

import json
from pathlib import Path
from typing import get_args, get_origin

import pipeplan
from pipeplan import Chosen, Component, File, Settings, TableFile
from pipeplan_tui.ui.models.named_keys import named_keys

HEAD = """\
# Study file reference

`python docs/make_reference.py` writes this page from the settings classes; the UI's forms come from
the same. A study is a TOML file whose `kind` names one of the sections below. Paths are relative to
it, and an unknown key is an error. A setting by material is one number, or a table such as
`{ CI = 0.02, default = 0.01 }`. A required key of an optional table is needed only with that table.
"""
KINDS = {
    "cost model": "Cost models: `[costs]`, by `model`",
    "breakage model": "Breakage models: `[breakage]`, by `model`",
    "roughness model": "Roughness models: `[roughness]`, by `model`",
    "intervention": "Interventions: `[interventions.NAME]`, by `model`",
    "benefit": "Benefits: `[benefits.NAME]`",
    "indicator": "Indicators: `[targets.NAME]`, or `[indicators.NAME]` by `model`",
    "canal cost model": "Canal cost models: `[costs]`, by `model`",
    "optimizer": "Optimizers: `[optimizer]`, by `name`",
}
NAMED = {
    "interventions.NAME": "Any other. A plugin's is switched on by its own name.",
    "indicators.NAME": "An indicator of the study's own, or the settings of an installed one.",
    "targets.NAME": "A limit in each year on the indicator of that name.",
}


def tables_in(annotation):
    """Each settings class in a type, and whether the study has one for each of several names."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        yield annotation, False
    for part in get_args(annotation):
        for table, named in tables_in(part):
            yield table, named or get_origin(annotation) is dict


def default_of(field):
    if field.is_required():
        return "required"
    value = None if field.default_factory else field.default
    return "none" if value in (None, "", {}, []) else f"`{json.dumps(value)}`"


def choice_in(annotation):
    """The mark of a type whose tables each pick a component."""
    marks = [each for each in get_args(annotation) if isinstance(each, Chosen)]
    return next(filter(None, [*marks, *map(choice_in, get_args(annotation))]), None)


def rows(settings, prefix="", but=()):
    declared, keys = list(declared_rows(settings, prefix, but)), named_keys(settings)
    if keys is None:
        return declared
    key = f"{prefix}NAME{keys.suffix}"
    table, _ = next(tables_in(keys.value.annotation), (None, False))
    if table is None:
        return [*declared, (key, "none", keys.help)]
    about = f"[{key}]", "none", keys.help or NAMED[key]
    if chosen := next((each for each in keys.value.metadata if isinstance(each, Chosen)), None):
        return [*declared, about, (f"{key}.{chosen.key}", f'`"{chosen.default}"`', which(table))]
    return [*declared, about, *rows(table, f"{key}.")]


def which(component):
    return f"Which [{component.kind}](#{anchor(KINDS[component.kind])})."


def declared_rows(settings, prefix, but):
    for name, field in sorted(settings.model_fields.items(), key=lambda f: f[0] == "optimizer"):
        if name in but:
            continue
        key, meaning = prefix + name, " ".join((field.description or "").split())
        table, named = next(tables_in(field.annotation), (None, False))
        chosen = next((each for each in field.metadata if isinstance(each, Chosen)), None)
        if not chosen and (chosen := choice_in(field.annotation)):
            key += ".NAME"
            yield f"[{key}]", default_of(field), meaning or NAMED[key]
        if chosen:
            default = f"`{json.dumps(chosen.default)}`" if chosen.default else default_of(field)
            yield f"{key}.{chosen.key or 'NAME'}", default, which(table)
        elif table is None or issubclass(table, File):
            yield key, default_of(field), meaning
            if table:
                yield from rows(table, f"{key}.", TableFile.model_fields)
        else:
            key += ".NAME" * named
            if meaning:
                yield f"[{key}]", default_of(field), meaning
            yield from rows(table, f"{key}.")


def anchor(heading):
    return "".join(c for c in heading.lower() if c.isalnum() or c == " ").replace(" ", "-")


def section(heading, text, found):
    lines = [f"| `{key}` | {default} | {meaning} |\n" for key, default, meaning in found]
    table = ["| Key | Default | Meaning |\n| --- | --- | --- |\n", *lines] if lines else []
    return "\n".join(filter(None, [f"{heading}\n", text and f"{text}\n", "".join(table)]))


def page():
    installed = [i.component for i in pipeplan.Registry().installed if i.package == "pipeplan"]
    studies = [each for each in installed if each.kind == "study"]
    parts = [HEAD]
    for study in sorted(studies, key=lambda each: each.name, reverse=True):
        unused = ["optimizer"] if study.model_fields["optimizer"].default is None else []
        parts.append(
            section(f'## `kind = "{study.name}"`', study.summary(), rows(study, "", unused))
        )
    about = "A file is a path, or a table of these keys. Only a table of rows takes the last five."
    parts.append(section("## Files", about, rows(TableFile)))
    for kind, heading in KINDS.items():
        members = [each for each in installed if each.kind == kind]
        base = next(each for each in members[0].__mro__ if Component in each.__bases__)
        common = list(rows(base))
        parts.append(section(f"## {heading}", "All take these keys." if common else "", common))
        for each in members:
            own = [row for row in rows(each) if row not in common]
            parts.append(section(f"### `{each.name}`", each.summary(), own))
    return "\n".join(parts)


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(page(), "utf-8", newline="\n")
