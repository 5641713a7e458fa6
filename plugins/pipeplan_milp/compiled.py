"""Compiles a function of arrays, once for each installation."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    # Nothing compiled here allocates, and counting references would take longer than the sums.
    return cast(
        Function,
        njit(cache=True, nogil=True, error_model="numpy", _nrt=False, forceinline=True)(function),
    )
