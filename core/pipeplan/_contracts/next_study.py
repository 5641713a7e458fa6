"""Next year's study while it is being written: a stored run's keys and files, to be changed."""

import copy
import tomllib
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from pathlib import PurePath, PureWindowsPath
from typing import Any

from pipeplan._contracts.context import Context

Key = Sequence[str]


class NextStudy:
    """The study file keeps its comments, and all its files come to lie in one folder."""

    def __init__(
        self, text: str, settings: dict[str, Any], files: Mapping[str, bytes], context: Context
    ) -> None:
        import tomlkit

        self.context = context
        """It reads this study's files, and its warnings reach the user."""
        self.newer: dict[str, str] = {}
        """The names of the user's newer files by role: "pipes", "breaks", "network" or "done"."""
        self.start: int | None = None
        """The first year, if the user chose one."""
        self._settings, self._document = copy.deepcopy(settings), tomlkit.document()
        with suppress(tomlkit.exceptions.TOMLKitError):
            self._document = tomlkit.parse(text)
        context.sealed = True
        self._gather(files)

    def get(self, *key: str) -> Any:
        """A value as the study file has it, or None."""
        value: Any = self._settings
        for name in key:
            value = value.get(name) if isinstance(value, dict) else None
        return copy.deepcopy(value)

    def set(self, key: Key, value: Any, comment: str = "") -> None:
        """Give a key a value. None removes it."""
        import tomlkit

        value = _without_nulls(value)
        if self.get(*key) == value:
            return
        _put(self._settings, key, value)
        # `text` finds out if the layout could not take it.
        with suppress(tomlkit.exceptions.TOMLKitError, ValueError, TypeError, KeyError):
            item = None if value is None else _inline(value)
            table = _put(self._document, key, item)
            if item is not None and comment and not isinstance(table, tomlkit.items.InlineTable):
                item.comment(comment)

    def file_at(self, *key: str) -> str | None:
        """The file that a key names, by a bare path or in a table."""
        value = self.get(*key)
        name = value.get("file") if isinstance(value, dict) else value
        return name if isinstance(name, str) else None

    def drop_file(self, *key: str) -> None:
        """Leave out the file that a key names, unless another key names it too."""
        name = self.file_at(*key)
        if name and [text for _, text in _texts(self._settings)].count(name) == 1:
            is_shapefile = name.lower().endswith(".shp")
            for each in list(self.context.inputs):
                if each == name or (is_shapefile and _stem(each) == _stem(name) and _is_part(each)):
                    del self.context.inputs[each]

    def add_files(self, files: Mapping[str, bytes]) -> str:
        """Take in a file and any that go with it. Gives the name that the first now has."""
        taken = {name.casefold() for name in (*self.context.inputs, "study.toml")}
        prefix, number = "", 1
        while any(f"{prefix}{name}".casefold() in taken for name in files):
            number += 1
            prefix = f"{number}-"
        self.context.inputs.update({prefix + name: data for name, data in files.items()})
        return prefix + next(iter(files))

    def put_file(self, key: Key, name: str, data: bytes, comment: str = "") -> None:
        """Make a key name a new file, in place of any that it named."""
        self.drop_file(*key)
        self.set(key, self.add_files({name: data}), comment)

    def text(self) -> str:
        import tomlkit

        with suppress(tomllib.TOMLDecodeError):
            if tomllib.loads(text := tomlkit.dumps(self._document)) == self._settings:
                return text
        self.context.warn("The study file's comments and layout could not be kept.")
        return tomlkit.dumps(self._settings)

    def _gather(self, files: Mapping[str, bytes]) -> None:
        together: dict[str, dict[str, bytes]] = {}
        for name, data in files.items():
            together.setdefault(_stem(name) if _is_part(name) else name, {})[name] = data
        moved: dict[str, str] = {}
        for parts in together.values():
            bare = {name: PureWindowsPath(name).name for name in parts}
            first = self.add_files({bare[name]: data for name, data in parts.items()})
            prefix = first.removesuffix(next(iter(bare.values())))
            moved |= {name: prefix + bare[name] for name in parts}
        for key, text in list(_texts(self._settings)):
            if text in moved:
                self.set(key, moved[text])


def _stem(name: str) -> str:
    return name.removesuffix(PurePath(name).suffix)


def _is_part(name: str) -> bool:
    """Of a shapefile."""
    return name.lower().endswith((".shp", ".dbf", ".shx", ".prj", ".cpg"))


def _texts(table: dict[str, Any], key: Key = ()) -> Iterator[tuple[Key, str]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _texts(value, (*key, name))
        elif isinstance(value, str):
            yield (*key, name), value


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(k): _without_nulls(each) for k, each in value.items() if each is not None}
    return value


def _inline(value: Any) -> Any:
    import tomlkit

    if not isinstance(value, dict):
        return tomlkit.item(value)
    table = tomlkit.inline_table()
    table.update({name: _inline(each) for name, each in value.items()})
    return table


def _put(table: MutableMapping[str, Any], key: Key, value: Any) -> MutableMapping[str, Any]:
    """Gives the table that holds the key."""
    for name in key[:-1]:
        if name not in table:
            table[name] = {}
        elif isinstance(path := table[name], str):  # short for a table that names a file
            named = {"file": str(path)}
            table[name] = named if type(table) is dict else _inline(named)
        table = table[name]
    if value is None:
        del table[key[-1]]
    else:
        table[key[-1]] = value
    return table
