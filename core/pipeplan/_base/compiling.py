"""Compiles functions of arrays with numba, once for each installation."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def compiler(**options: Any) -> Callable[[Function], Function]:
    """A decorator like `numba.njit`. It keeps the code on disk, if any folder can be written to."""

    def compiled(function: Function) -> Function:
        from numba import njit

        try:
            return cast(Function, njit(cache=True, error_model="numpy", **options)(function))
        except RuntimeError:  # it found no such folder
            return cast(Function, njit(error_model="numpy", **options)(function))

    return compiled
