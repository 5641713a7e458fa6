"""Finds the installed components, through the `pipeplan` entry-point group."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import PurePath
from typing import Any, TypeVar, cast

import pluggy

from pipeplan import _hooks
from pipeplan._errors import Fault, InputError, suggest
from pipeplan._settings import Component

API = 1
"""A plugin that sets a higher `PIPEPLAN_API` is left out."""
_BY_EXTENSION = ("network reader", "table reader", "exporter")

Kind = TypeVar("Kind", bound=Component)


@dataclass(frozen=True)
class Installed:
    """A component, and the distribution that it came from."""

    component: type[Component]
    package: str
    version: str


class Registry:
    """The installed components. A plugin that fails to load is left out, with a warning."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._found: dict[tuple[str, str], Installed] = {}
        # Built-ins load first, so that they keep their names.
        points = entry_points(group="pipeplan")
        about = {dist: dist.metadata for dist in {point.dist for point in points} if dist}
        named = [(about[p.dist]["Name"], about[p.dist]["Version"], p) for p in points if p.dist]
        for package, version, point in sorted(named, key=lambda n: (n[0] != "pipeplan", n[0])):
            try:
                self._add(point.load(), package, version)
            except (Exception, SystemExit) as error:
                self.warnings.append(f"A plugin of the package '{package}' failed: {error!r}")

    def _add(self, plugin: object, package: str, version: str) -> None:
        if (wanted := getattr(plugin, "PIPEPLAN_API", API)) > API:
            raise ImportError(
                f"it needs plugin API {wanted}, and this pipeplan has {API}: upgrade pipeplan"
            )
        manager = pluggy.PluginManager("pipeplan")
        manager.add_hookspecs(_hooks)
        manager.register(plugin)
        manager.check_pending()
        components = [
            each for hook in vars(manager.hook).values() for answer in hook() for each in answer
        ]
        for each in components:
            if not (
                isinstance(each, type)
                and issubclass(each, Component)
                and all(isinstance(getattr(each, key, None), str) for key in ("kind", "name"))
            ):
                raise TypeError(f"{each!r} is not a component class with a name")
            if (
                inspect.isabstract(each)
                or (each.kind in _BY_EXTENSION and not hasattr(each, "extensions"))
                or (each.kind == "optimizer" and not hasattr(each, "suits"))
            ):
                raise TypeError(f"{each.__name__} does not define all that a {each.kind} must")
        for component in components:
            new = Installed(component, package, version)
            first = self._found.setdefault((component.kind, component.name), new)
            if first is not new:
                self.warnings.append(
                    f"The {component.kind} '{component.name}' of the package '{package}' "
                    f"is left out: '{first.package}' already has that name."
                )

    def describe(self, component: Component) -> str:
        found = self._found.get((component.kind, component.name))
        return f"the {component.kind} '{component.name}'" + (
            f" of the package '{found.package}'" if found else ""
        )

    @property
    def installed(self) -> list[Installed]:
        return [self._found[key] for key in sorted(self._found)]

    def of_kind(self, kind: str) -> dict[str, Any]:
        """The component classes of a kind, by name."""
        return {i.component.name: i.component for i in self.installed if i.component.kind == kind}

    # `base` is typed as a callable because a type checker takes no abstract class for a type.
    def find(self, base: Callable[..., Kind], name: str) -> type[Kind]:
        """The component class of that name: `find(Solver, "epanet")`."""
        kind = cast(type[Kind], base).kind
        known: dict[str, type[Kind]] = self.of_kind(kind)
        if name not in known:
            raise InputError(Fault(f"there is no {kind} called '{name}'", suggest(name, known)))
        return known[name]

    def for_file(self, base: Callable[..., Kind], file: str) -> Kind:
        """The reader or exporter for a file's extension."""
        kind = cast(type[Kind], base).kind
        known: dict[str, type[Kind]] = {
            extension: cast(Any, each.component)
            for each in reversed(self._found.values())  # so that the first to load keeps its own
            if each.component.kind == kind
            for extension in getattr(each.component, "extensions", ())
        }
        extension = PurePath(file).suffix.lower()
        if extension not in known:
            cause = f"no {kind} takes {extension or 'extensionless'} files"
            raise InputError(Fault(cause, f"Use one of: {', '.join(sorted(known))}.", file))
        return known[extension]()
