"""Helpers that several test folders share."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def shared_files(pattern):
    """Parameters for a test over shared files; one skipped case where there are none."""
    files = sorted(SHARED.glob(pattern))
    absent = pytest.param(None, marks=pytest.mark.skip(reason="../shared is absent"))
    return [pytest.param(file, id=file.name) for file in files] or [absent]


class RawEpanet:
    """EPANET on a file as it is, through none of pipeplan: the independent answer."""

    def __init__(self, path):
        import epanet

        self.api, self.project = epanet, epanet.EN_createproject()[1]
        assert self.call("open", str(path), os.devnull, "", status=True) < 100
        self.call("setoption", 1, 1e-6)
        self.call("setoption", 0, 200)
        self.metres = 0.3048 if self.call("getflowunits") < 5 else 1.0
        assert self.call("openH", status=True) < 100

    def call(self, name, *arguments, status=False):
        answer = getattr(self.api, f"EN_{name}")(self.project, *arguments)
        return answer[0] if status else answer[-1]

    def heads_m(self):
        self.call("initH", 10)
        assert self.call("runH", status=True) < 100
        return [head * self.metres for head in self.call("getnodevalues", 10)]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.call("closeH")
        self.call("deleteproject")
