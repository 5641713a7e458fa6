"""Finds the installed components, through the `pipeplan` entry-point group."""

import re
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, TypeVar, cast

import pluggy

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import Component
from pipeplan._contracts import hooks
from pipeplan.wording import suggest
from pipeplan_launcher.packages import offers

API = 2
"""A plugin that sets a higher `PIPEPLAN_API` is left out."""
_BY_EXTENSION = ("network reader", "table reader", "exporter")
_NOT_IN_STUDIES = (*_BY_EXTENSION, "subscriber", "solver", "example")

Kind = TypeVar("Kind", bound=Component)


@dataclass(frozen=True)
class Installed:
    """A component, and the distribution that it came from."""

    component: type[Component]
    package: str
    version: str


def flaw_of(kind: Any) -> str | None:
    """What a component class fails to do, such that it cannot be used at all."""
    if not (isinstance(kind, type) and issubclass(kind, Component)):
        return "be a class of one of the kinds of component, such as pipeplan.Indicator"
    if not isinstance(getattr(kind, "kind", None), str):
        return 'have a `kind`: add a line such as kind = "pump model" to it or to its base class'
    if not isinstance(getattr(kind, "name", None), str):
        return 'have a `name`: add a line such as name = "mine"'
    if missing := sorted(kind.__abstractmethods__):
        return f"define `{missing[0]}`"
    if kind.kind == "optimizer" and not hasattr(kind, "suits"):
        return "define `suits`"
    if getattr(kind, "inflation", "water") not in ("construction", "energy", "water"):
        return "have an `inflation` of construction, energy or water"
    if kind.kind in _BY_EXTENSION:
        listed = getattr(kind, "extensions", None)
        if not listed or not all(re.fullmatch(r"\.[a-z0-9]+", str(each)) for each in listed):
            return 'have `extensions` such as (".abc",)'
    if kind.kind in _NOT_IN_STUDIES and any(f.is_required() for f in kind.model_fields.values()):
        return "give every field a default, since no study sets them"
    return None


class Registry:
    """The installed components. A plugin that fails to load is left out, with a warning."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._found: dict[tuple[str, str], Installed] = {}
        # Built-ins load first, so that they keep their names.
        found = offers("pipeplan")
        found.sort(key=lambda each: (each.package != "pipeplan", each.package))
        for package, version, _, point in found:
            try:
                self._add(point.load(), package, version)
            except (Exception, SystemExit) as error:
                self.warnings.append(
                    f"A plugin of the package '{package}' failed: {type(error).__name__}: {error}"
                )

    def _add(self, plugin: object, package: str, version: str) -> None:
        if (wanted := getattr(plugin, "PIPEPLAN_API", API)) > API:
            raise ImportError(
                f"it needs plugin API {wanted}, and this pipeplan has {API}: upgrade pipeplan"
            )
        manager = pluggy.PluginManager("pipeplan")
        manager.add_hookspecs(hooks)
        manager.register(plugin)
        manager.check_pending()
        # An optional hook that this release lacks has no spec, and is not for us to call.
        known = {name: hook for name, hook in vars(manager.hook).items() if hook.has_spec()}
        components = [each for hook in known.values() for answer in hook() for each in answer]
        if not manager.get_hookcallers(plugin):
            raise TypeError("it has no function marked @pipeplan.hookimpl")
        for name in known:
            if hasattr(plugin, name) and manager.parse_hookimpl_opts(plugin, name) is None:
                self.warnings.append(
                    f"The function {name} of the package '{package}' is not used: "
                    "mark it @pipeplan.hookimpl."
                )
        for each in components:
            if flaw := flaw_of(each):
                self.warnings.append(
                    f"A component of the package '{package}' is left out: "
                    f"{getattr(each, '__name__', each)} must {flaw}."
                )
            else:
                self._keep(Installed(each, package, version))

    def _keep(self, new: Installed) -> None:
        component, claimed = new.component, set(getattr(new.component, "extensions", ()))
        whose = f"The {component.kind} '{component.name}' of the package '{new.package}'"
        if first := self._found.get((component.kind, component.name)):
            self.warnings.append(f"{whose} is left out: '{first.package}' already has that name.")
            return
        for (kind, _), first in self._found.items():
            taken = claimed.intersection(getattr(first.component, "extensions", ()))
            if taken and kind == component.kind:
                self.warnings.append(
                    f"{whose} does not get {min(taken)}: '{first.package}' has it."
                )
        self._found[component.kind, component.name] = new

    def blame(self, error: Exception) -> str | None:
        """Where in another package's plugin this error was raised, if it was."""
        packages = {
            each.component.__module__.partition(".")[0]: each.package
            for each in self._found.values()
            if each.package != "pipeplan"
        }
        for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
            module = frame.f_globals.get("__name__", "")
            if package := packages.get(module.partition(".")[0]):
                return (
                    f"The package '{package}' failed in {frame.f_code.co_qualname} ({module}, "
                    f"line {line})"
                )
        return None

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

    def by_name(self, kind: str, name: str) -> Any:
        """The component class of that kind and name."""
        known = self.of_kind(kind)
        if name not in known:
            raise InputError(Fault(f"there is no {kind} called '{name}'", suggest(name, known)))
        return known[name]

    def by_extension(self, kind: str, file: str) -> Any:
        """The component class of that kind which takes this file."""
        known = {
            extension: each.component
            for each in reversed(self._found.values())  # so that the first to load keeps its own
            if each.component.kind == kind
            for extension in getattr(each.component, "extensions", ())
        }
        extension = PurePath(file).suffix.lower()
        if extension not in known:
            cause = f"no {kind} takes {extension or 'extensionless'} files"
            pdf = (
                " For a PDF, print the .html." if kind == "exporter" and extension == ".pdf" else ""
            )
            raise InputError(Fault(cause, f"Use one of: {', '.join(sorted(known))}.{pdf}", file))
        return known[extension]

    # `base` is typed as a callable because a type checker takes no abstract class for a type.
    def find(self, base: Callable[..., Kind], name: str) -> type[Kind]:
        """The component class of that name: `find(Solver, "epanet")`."""
        return cast(type[Kind], self.by_name(cast(type[Kind], base).kind, name))

    def for_file(self, base: Callable[..., Kind], file: str) -> Kind:
        """The reader or exporter for a file's extension."""
        return cast(Kind, self.by_extension(cast(type[Kind], base).kind, file)())
