"""Compiles functions of arrays with numba, once for each installation."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

not_kept: set[str] = set()  # the source files for whose code there is no folder


def compiler(**options: Any) -> Callable[[Function], Function]:
    """A decorator like `numba.njit`. It keeps the code on disk, if any folder can be written to."""

    def compiled(function: Function) -> Function:
        from numba import njit

        source = function.__code__.co_filename
        try:
            with _few_tries():
                made = njit(cache=True, error_model="numpy", **options)(function)
        except RuntimeError:  # it found no such folder
            if Path(source).is_file():
                not_kept.add(source)
            made = njit(error_model="numpy", **options)(function)
        if hasattr(made, "_cache"):  # it has none under NUMBA_DISABLE_JIT
            made._cache = _MendingCache(made._cache, source)
        return cast(Function, made)

    return compiled


class _MendingCache:
    """numba's own raises for ever on a file that a power cut or a full disk left unfinished."""

    def __init__(self, cache: Any, source: str) -> None:
        self._cache, self._source = cache, source

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *which: Any) -> Any:
        with suppress(Exception):  # damaged bytes can raise anything
            return self._cache.load_overload(*which)
        return None  # so it is compiled again

    def save_overload(self, *code: Any) -> None:
        with _few_tries():
            with suppress(Exception):
                self._cache.save_overload(*code)
                return
            try:
                self._cache.flush()  # which writes a new index
                self._cache.save_overload(*code)
            except OSError:
                not_kept.add(self._source)


@contextmanager
def _few_tries() -> Iterator[None]:
    """numba tries each folder with `tempfile`, which on Windows takes a refusal for a name in use.
    In Program Files it would try two billion names."""
    usual, tempfile.TMP_MAX = tempfile.TMP_MAX, 20  # type: ignore[misc]
    try:
        yield
    finally:
        tempfile.TMP_MAX = usual  # type: ignore[misc]
