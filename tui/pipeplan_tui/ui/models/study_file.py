"""A study file being edited. Its comments and layout are kept."""

import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

import pipeplan
from pipeplan import Context, Fault, File, InputError, StudyKind, TableFile
from pipeplan_tui.text.typed_values import exists, parse_path
from pipeplan_tui.ui.models.form_fields import Field, Key, fields_of
from pipeplan_tui.ui.models.table_preview import TablePreview

_MOST_ON_A_LINE = 30


class StudyFile:
    def __init__(self, path: Path) -> None:
        self.path, self._context = path, Context(path.parent)
        self._saved = self._on_disk()
        self._bytes = self._context.inputs[path.name]
        try:
            self._document = tomlkit.parse(self._saved)
        except TOMLKitError as error:
            pipeplan.check(path)  # which words it better
            raise InputError(Fault(str(error), "Correct it in a text editor.", str(path))) from None
        self.kind = self._context.registry.find(StudyKind, str(self._document.get("kind")))
        self._previews: dict[str, TablePreview] = {}
        self._set_aside: dict[Key, dict[str, Any]] = {}
        for key in {field.key[:1] for field in self.fields() if field.form == "column"}:
            self.preview(key)  # now, as this is called off the screen's thread
        self.faults()  # likewise: the first check is slow

    def _on_disk(self) -> str:
        self._context.inputs.pop(self.path.name, None)
        return self._context.read_text(File(file=self.path.name))

    @property
    def text(self) -> str:
        return self._document.as_string()

    @property
    def changed(self) -> bool:
        return self.text != self._saved

    @property
    def is_draft(self) -> bool:
        return self.get(("draft",)) is True

    def faults(self) -> tuple[Fault, ...]:
        """Those that show without reading any of its files."""
        return pipeplan.check_settings(self.kind, self._values, self._context.registry)

    def changed_on_disk(self) -> bool:
        return self.path.exists() and self._on_disk() != self._saved

    def save(self) -> None:
        pipeplan.write_whole(
            self.path, self.text.replace("\n", "\r\n" if b"\r" in self._bytes else "\n").encode()
        )
        self._saved = self.text

    def fields(self) -> list[Field]:
        return list(fields_of(self.kind, self._values, self._context.registry))

    @cached_property
    def _values(self) -> dict[str, Any]:
        return self._document.unwrap()

    def get(self, key: Key) -> Any:
        value: Any = self._values
        for name in key:
            value = {"file": value} if isinstance(value, str) else value
            value = value.get(name) if isinstance(value, Mapping) else None
        return value

    def set(self, key: Key, value: Any, inline: bool = False) -> None:
        """None removes the key, so that its default holds."""
        vars(self).pop("_values", None)
        table: Any = self._document
        for place, name in enumerate(key[:-1], start=1):
            inner = table.get(name)
            if isinstance(inner, str) and key[place:] == ("file",):
                return self.set(key[:-1], value)
            if not isinstance(inner, Mapping):
                if value is None:
                    return None
                table[name] = _item(
                    {"file": str(inner)} if isinstance(inner, str) else {},
                    inner is None and place == 1,
                )
            table = table[name]
        if value is None:
            table.pop(key[-1], None)
        else:
            is_long = isinstance(value, Mapping) and len(value) > _MOST_ON_A_LINE
            headed = (value == {} or is_long) and not inline and not isinstance(table, InlineTable)
            table[key[-1]] = _item(value, headed)
        return None

    def name_file(self, key: Key, typed: str | None) -> None:
        """Set a "file" field, from a path that starts at the study's folder or at this one."""
        owner, table = key[:-1], key[:-2]
        if typed is None:
            self.set(owner, None)
            for name, values in self._set_aside.pop(table, {}).items():
                self.set((*table, name), values)
            return
        path = parse_path(typed)
        if not exists(self.path.parent / path) and exists(path):
            with suppress(ValueError):  # it is on another drive
                path = Path(os.path.relpath(path, self.path.parent))
        self.set(key, path.as_posix())
        for replaced in self.replaced_by_files():
            if replaced[:-1] == table and (values := self.get(replaced)):
                self._set_aside.setdefault(table, {})[replaced[-1]] = values
                self.set(replaced, None)

    def replaced_by_files(self) -> list[Key]:
        """The values by name that a `file` beside them stands in for, as with prices."""
        fields = self.fields()
        named = [f.key[:-2] for f in fields if f.key[-2:] == ("file", "file") and self.get(f.key)]
        return [f.key for f in fields if f.rows == "value" and f.key[:-1] in named]

    def preview(self, key: Key) -> TablePreview:
        """Of the table that this key names."""
        source = {
            name: value
            for name in ("file", "sheet", "encoding")
            if (value := self.get((*key, name)))
        }
        if (name := repr(source)) not in self._previews:
            self._previews[name] = TablePreview()
            with suppress(InputError, ValueError, AttributeError, TypeError):
                mapped = list((self.get((*key, "columns")) or {}).values())
                self._previews[name] = TablePreview.of(TableFile(**source), mapped, self._context)
        return self._previews[name]


def _item(value: Any, headed: bool = False) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.table() if headed else tomlkit.inline_table()
    table.update({name: _item(each) for name, each in value.items()})
    return table


def is_draft(study: Path) -> bool:
    """Quickly, and false if it cannot be read."""
    with suppress(InputError, tomllib.TOMLDecodeError):
        return tomllib.loads(Context().read_text(File(file=str(study)))).get("draft") is True
    return False
