"""A study file being edited. Its comments and layout are kept."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

import pipeplan
from pipeplan import Context, Fault, File, InputError, StudyKind, TableFile
from pipeplan_tui.ui.models.form_fields import Field, Key, fields_of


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
        self._headers: dict[str, list[str]] = {}
        for key in {field.key[:1] for field in self.fields() if field.form == "column"}:
            self.headers(key)  # now, as this is called off the screen's thread

    def _on_disk(self) -> str:
        self._context.inputs.pop(self.path.name, None)
        return self._context.read_text(File(file=self.path.name))

    @property
    def text(self) -> str:
        return self._document.as_string()

    @property
    def changed(self) -> bool:
        return self.text != self._saved

    def changed_on_disk(self) -> bool:
        return self.path.exists() and self._on_disk() != self._saved

    def save(self) -> None:
        pipeplan.write_whole(
            self.path, self.text.replace("\n", "\r\n" if b"\r" in self._bytes else "\n").encode()
        )
        self._saved = self.text

    def fields(self) -> list[Field]:
        return list(fields_of(self.kind, self._document.unwrap(), self._context.registry))

    def get(self, key: Key) -> Any:
        value: Any = self._document.unwrap()
        for name in key:
            value = {"file": value} if isinstance(value, str) else value
            value = value.get(name) if isinstance(value, Mapping) else None
        return value

    def set(self, key: Key, value: Any, inline: bool = False) -> None:
        """None removes the key, so that its default holds."""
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
            headed = value == {} and not inline and not isinstance(table, InlineTable)
            table[key[-1]] = _item(value, headed)
        return None

    def headers(self, key: Key) -> list[str]:
        """Of the table that this key names."""
        source = {
            name: value
            for name in ("file", "sheet", "encoding")
            if (value := self.get((*key, name)))
        }
        if (name := repr(source)) not in self._headers:
            self._headers[name] = []
            with suppress(InputError, ValueError, AttributeError, TypeError):
                mapped = list((self.get((*key, "columns")) or {}).values())
                self._headers[name] = list(
                    filter(None, self._context.read_table(TableFile(**source), (), mapped).header)
                )
        return self._headers[name]


def _item(value: Any, headed: bool = False) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.table() if headed else tomlkit.inline_table()
    table.update({name: _item(each) for name, each in value.items()})
    return table
