"""Writes a study to start from: a kind's template, or an example."""

import os
from collections.abc import Callable
from pathlib import Path

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.events import Inventory
from pipeplan._base.file_writing import write_new
from pipeplan._contracts.components import Example, StudyKind
from pipeplan._contracts.context import Context
from pipeplan._contracts.registry import Registry


def new_study(
    kind: str,
    folder: str | os.PathLike[str],
    *,
    network: str | os.PathLike[str] | None = None,
    pipes: str | os.PathLike[str] | None = None,
    breaks: str | os.PathLike[str] | None = None,
    on_inventory: Callable[[Inventory], None] | None = None,
) -> tuple[Path, list[str]]:
    """Write a study, from any `network`, `pipes` and `breaks` files. Gives its path and notes.

    `on_inventory` is given what was understood of the register, if it could be read.
    """
    context, given = Context(), {"network": network, "pipes": pipes, "breaks": breaks}
    paths = {role: Path(path) for role, path in given.items() if path is not None}
    try:
        files = context.registry.find(StudyKind, kind).template(context, paths)
    except NotImplementedError:
        raise InputError(Fault(f"'{kind}' has no template", "Write the study by hand.")) from None
    write_new(Path(folder), files)
    if on_inventory and context.inventory:
        on_inventory(context.inventory())
    return Path(folder) / "study.toml", context.warnings


def write_example(name: str, folder: str | os.PathLike[str]) -> Path:
    """Write an example's files, keeping any that are there already. Gives the one to run."""
    files = Registry().find(Example, name)().files()
    write_new(Path(folder), {n: data for n, data in files.items() if not Path(folder, n).exists()})
    return Path(folder) / next(iter(files))
