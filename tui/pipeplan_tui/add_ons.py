"""The commands and screens that other packages name in their entry points.

None is imported until it is used, so that `--help` stays instant.
"""

from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

Kind = Literal["command", "screen"]


class AddOn(NamedTuple):
    kind: Kind
    name: str
    package: str
    summary: str
    point: "EntryPoint"

    def load(self) -> Any:
        from pipeplan import RunError

        try:
            return self.point.load()
        except (Exception, SystemExit) as error:
            raise RunError(self.failure(error)) from error

    def failure(self, error: BaseException) -> str:
        said = what_and_where(error, self.point.value.partition(":")[0])
        return f"The {self.kind} '{self.name}' of the package '{self.package}' failed: {said}"


def what_and_where(error: BaseException, module: str) -> str:
    """With the last line that it came through in that module's package."""
    from traceback import walk_tb

    where = ""
    for frame, line in walk_tb(error.__traceback__):
        name = frame.f_globals.get("__name__", "")
        if name.partition(".")[0] == module.partition(".")[0]:
            where = f" ({name}, line {line})"
    return f"{type(error).__name__}: {error}{where}"


def add_ons(kind: Kind) -> list[AddOn]:
    """By name. Of two with one name, the first package in the alphabet keeps it."""
    from pipeplan_launcher.packages import offers

    found = []
    for package, _, said, point in offers(f"pipeplan.{kind}s"):
        summary = "".join(filter(str.isprintable, said or f"From the package {package}."))
        found.append(AddOn(kind, point.name, package, summary, point))
    found.sort(key=lambda each: (each.name, each.package))
    return [each for n, each in enumerate(found) if not n or each.name != found[n - 1].name]
