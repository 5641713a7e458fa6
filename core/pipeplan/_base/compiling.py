"""Compiles functions of arrays with numba, once for each installation."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

not_kept: set[str] = set()  # the source files for whose code there is no folder


def compiler(**options: Any) -> Callable[[Function], Function]:
    """A decorator like `numba.njit`. It keeps the code on disk, if any folder can be written to."""

    def compiled(function: Function) -> Function:
        from numba import njit

        try:
            with _few_tries():
                return cast(Function, njit(cache=True, error_model="numpy", **options)(function))
        except RuntimeError:  # it found no such folder
            if Path(source := function.__code__.co_filename).is_file():
                not_kept.add(source)
            return cast(Function, njit(error_model="numpy", **options)(function))

    return compiled


@contextmanager
def _few_tries() -> Iterator[None]:
    """numba tries each folder with `tempfile`, which on Windows takes a refusal for a name in use.
    In Program Files it would try two billion names."""
    usual, tempfile.TMP_MAX = tempfile.TMP_MAX, 20  # type: ignore[misc]
    try:
        yield
    finally:
        tempfile.TMP_MAX = usual  # type: ignore[misc]
