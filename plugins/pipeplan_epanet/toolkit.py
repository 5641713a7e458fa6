"""EPANET's C functions, called straight from the library that epanet-plus ships.

That package's own wrappers will not do (0.3.1): `EN_getstatistic` writes through a stray
pointer, the bulk setter and the NumPy getters leak their buffers, and all hold the GIL.
"""

import ctypes
import locale
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np

from pipeplan import Floats
from pipeplan_epanet.library import c_paths, library, locale_kept

# The toolkit's codes for link values, node values, statistics and options.
DIAMETER, ROUGHNESS, MINOR_LOSS, FIRST_STATUS, FIRST_SETTING, FLOW, STATE = 0, 2, 3, 4, 5, 8, 16
PUMP_POWER, LEAK_AREA, LEAK_EXPANSION = 18, 26, 27
DEMAND, HEAD = 1, 10
ITERATIONS, FLOW_CHANGE, HEAD_ERROR = 0, 1, 2
TRIALS, ACCURACY, HEAD_ERROR_LIMIT, EXTRA_TRIALS, CHECK_EVERY, CHECK_UNTIL = 0, 1, 5, 14, 15, 16
DEMAND_FACTOR, DAMP_BELOW = 4, 17
CLOSED, ACTIVE = 2, 4  # states: up to 2 is closed; past 4 is open and short of its setting
FIRST_ERROR = 100  # lower codes are warnings

_COLD_START = 10
_parsing = threading.Lock()  # EPANET's parser keeps its place in a global


class Refused(Exception):
    """EPANET will not take a model. The arguments are its reasons."""


class Project:
    """An EPANET project with its hydraulic solver open. One thread may use it at a time."""

    def __init__(self, text: str, nodes: int, links: int) -> None:
        self._nodes, self._links = nodes, links
        self._handle = ctypes.c_void_p()
        self._folder = tempfile.TemporaryDirectory(prefix="pipeplan-", ignore_cleanup_errors=True)
        model, report = Path(self._folder.name, "model.inp"), Path(self._folder.name, "report.txt")
        model.write_text(text, "ascii")
        with _parsing:
            with locale_kept(locale.LC_NUMERIC):  # it would set a decimal comma for all C code
                library().EN_createproject(ctypes.byref(self._handle))
            with c_paths(model, report) as names:
                code = library().EN_open(self._handle, *names, b"")
        if code < FIRST_ERROR:
            code = library().EN_openH(self._handle)
        if code >= FIRST_ERROR:
            library().EN_close(self._handle)
            said = report.read_text("latin-1") if report.exists() else ""
            self.close()
            raise Refused(*re.findall(r"Error \d+: (.*?):?\s*\n", said) or [f"error {code}"])
        if os.name == "posix":  # removed while open, the files cannot outlive a killed process
            self._folder.cleanup()

    def close(self) -> None:
        if self._handle:
            library().EN_closeH(self._handle)
            library().EN_deleteproject(self._handle)
            self._handle = ctypes.c_void_p()
        self._folder.cleanup()

    def __del__(self, leaving: Callable[[], bool] = sys.is_finalizing) -> None:
        if not leaving():
            self.close()

    def _call(self, name: str, *arguments: object) -> int:
        if not self._handle:
            raise ValueError("the model is closed")
        return int(getattr(library(), name)(self._handle, *arguments))

    def _require(self, name: str, *arguments: object) -> None:
        if code := self._call(name, *arguments):
            raise RuntimeError(f"{name} failed with EPANET error {code}")

    def set_options(self, options: dict[int, float]) -> None:
        for option, value in options.items():
            self._require("EN_setoption", option, ctypes.c_double(value))

    def set_links(self, code: int, values: Floats) -> None:
        assert values.shape == (self._links,)
        array = np.ascontiguousarray(values, float)
        self._require("EN_setlinkvalues", code, ctypes.c_void_p(array.ctypes.data), None)

    def set_link(self, place: int, code: int, value: float) -> None:
        self._require("EN_setlinkvalue", place + 1, code, ctypes.c_double(value))

    def set_nodes(self, code: int, values: Floats) -> None:
        assert values.shape == (self._nodes,)
        array = np.ascontiguousarray(values, float)
        self._require("EN_setnodevalues", code, ctypes.c_void_p(array.ctypes.data), None)

    def set_pattern(self, place: int, factors: list[float]) -> None:
        array = (ctypes.c_double * len(factors))(*factors)
        self._require("EN_setpattern", place + 1, array, len(factors))

    def links(self, code: int) -> Floats:
        values = np.empty(self._links)
        self._require("EN_getlinkvalues", code, ctypes.c_void_p(values.ctypes.data))
        return values

    def nodes(self, code: int) -> Floats:
        values = np.empty(self._nodes)
        self._require("EN_getnodevalues", code, ctypes.c_void_p(values.ctypes.data))
        return values

    def statistic(self, code: int) -> float:
        value = ctypes.c_double()
        self._require("EN_getstatistic", code, ctypes.byref(value))
        return value.value

    def is_balanced(self, code: int) -> bool:
        """Whether it ended within its trials. Another warning can take the place of that one."""
        trials = ctypes.c_double()
        self._require("EN_getoption", TRIALS, ctypes.byref(trials))
        return code < FIRST_ERROR and self.statistic(ITERATIONS) <= trials.value

    def run(self) -> int:
        """Solve from a cold start, which leaves no file and owes nothing to earlier solves."""
        self.start()
        return self.solve_step()[0]

    def start(self) -> None:
        self._require("EN_initH", _COLD_START)

    def solve_step(self) -> tuple[int, int]:
        """EPANET's code, and the step's time."""
        time_s = ctypes.c_long()
        return self._call("EN_runH", ctypes.byref(time_s)), time_s.value

    def advance(self) -> bool:
        """Go on to the next step, if there is one."""
        step_s = ctypes.c_long()
        return self._call("EN_nextH", ctypes.byref(step_s)) < FIRST_ERROR and step_s.value > 0

    def reopen(self) -> None:
        self._require("EN_closeH")
        self._require("EN_openH")
