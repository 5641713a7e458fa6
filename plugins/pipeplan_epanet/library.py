"""Loads EPANET's C library, and keeps its dealings with the C locale from doing harm."""

import ctypes
import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from pipeplan import Fault, InputError

_INSTALL = (
    'Install the epanet extra: pip install ".[epanet]" in pipeplan\'s folder. On ARM Linux, ARM '
    "Windows and macOS before 15, that needs a C compiler. A renewal study with no network runs "
    "without it."
)


@cache
def library() -> ctypes.CDLL:
    try:
        import epanet

        # A user's own folder or script of that name may be what Python finds.
        if not hasattr(epanet, "EN_createproject"):
            raise ModuleNotFoundError
        return ctypes.CDLL(epanet.__file__)
    except ModuleNotFoundError:
        state = "is not installed"
    except (ImportError, OSError) as error:
        state = f"cannot be loaded ({error})"
    raise InputError(Fault(f"solving a network needs EPANET, which {state}", _INSTALL))


@contextmanager
def locale_kept(category: int) -> Iterator[None]:
    before = locale.setlocale(category)
    try:
        yield
    finally:
        try:
            locale.setlocale(category, before)
        except locale.Error:  # Windows does not take back a name such as Turkish_Türkiye
            locale.setlocale(category, "")


@contextmanager
def c_paths(*paths: Path) -> Iterator[list[bytes]]:
    """Names by which C's `fopen` finds these files, inside the block."""
    if sys.platform != "win32":
        yield [os.fsencode(path) for path in paths]
    elif names := _in_code_page(paths):
        yield names
    else:
        with locale_kept(locale.LC_CTYPE):
            try:
                locale.setlocale(locale.LC_CTYPE, ".UTF8")  # `fopen` then takes UTF-8
            except locale.Error:  # before Windows 10 version 1803
                cause = "EPANET cannot open a temporary folder with these letters in its name"
                remedy = "Set the variable TMP to a folder with a plain name, such as C:\\Temp."
                raise InputError(Fault(cause, remedy, str(paths[0].parent))) from None
            yield [str(path).encode() for path in paths]


def _in_code_page(paths: tuple[Path, ...]) -> list[bytes]:
    """Empty if a letter is outside Windows's code page, as one in a user's name may be."""
    with suppress(UnicodeEncodeError):
        return [str(path).encode("mbcs") for path in paths]
    return []
