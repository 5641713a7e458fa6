"""Compiles the short functions that a search calls for every design."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    # None of these allocates. Counting references to their arrays would take most of their time,
    # and giving up the GIL for so short a call would take longer than the call.
    return cast(Function, njit(cache=True, error_model="numpy", _nrt=False)(function))
