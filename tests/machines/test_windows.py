"""What Windows does differently, as far as any system can act it out."""

import codecs
import locale
import os
import subprocess
import sys
import tempfile
import threading
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import highspy
import pytest

import pipeplan
import pipeplan_launcher
from pipeplan._running.task import Task
from pipeplan._running.task_execution import execute
from pipeplan_epanet import library, toolkit
from pipeplan_tui.printing import output
from support import NETWORK, read_inp, write_quick_town

WINDOWS = SimpleNamespace(platform="win32")
acted = pytest.mark.skipif(sys.platform == "win32", reason="acts out what is real here")


@pytest.mark.parametrize("kind", ["design", pytest.param("renewal", marks=pytest.mark.slow)])
def test_each_thread_stops_its_highs_workers_after_each_solve(monkeypatch, kind):
    calls = defaultdict(list)

    def noted(name):
        real = getattr(highspy.Highs(), name)
        on_self = getattr(highspy.Highs, name) if name == "run" else lambda _, *given: real(*given)

        def call(*given):
            calls[threading.current_thread()].append(name)
            return on_self(*given)

        monkeypatch.setattr(highspy.Highs, name, call)

    noted("run")
    noted("resetThreadScheduler")
    study = write_quick_town() if kind == "renewal" else pipeplan.write_example("branched", ".")
    tight = {"optimizer.gap": 1e-6, "horizon.end": 2031, "limits": {}} if kind == "renewal" else {}
    execute(Task(study=str(study), overrides=tight), pipeplan.Registry(), lambda message: None)
    assert len(calls) >= (2 if kind == "renewal" else 1)
    for names in calls.values():
        assert names == ["run", "resetThreadScheduler"] * (len(names) // 2)


@pytest.fixture
def western_windows(monkeypatch):
    """Code page 1252, and a C library whose locale is only noted."""

    def find(name):
        return codecs.lookup("cp1252") if name == "mbcs" else None

    def setlocale(category, name=None):
        if name in c.refuses:
            raise locale.Error
        if name is not None:
            c.locales[category] = name
        return c.locales[category]

    c = SimpleNamespace(locales=defaultdict(lambda: "English_Ireland.1252"), refuses=[])
    monkeypatch.setattr(library, "sys", WINDOWS)
    monkeypatch.setattr(locale, "setlocale", setlocale)
    codecs.register(find)
    yield c
    codecs.unregister(find)


@acted
@pytest.mark.parametrize(("user", "encoding"), [("Müller", "cp1252"), ("Łukasz 王", "utf-8")])
def test_paths_are_in_the_encoding_that_fopen_expects(western_windows, user, encoding):
    with library.c_paths(Path(user)) as names:
        assert names == [user.encode(encoding)]
        assert (western_windows.locales[locale.LC_CTYPE] == ".UTF8") == (encoding == "utf-8")
    assert western_windows.locales[locale.LC_CTYPE] == "English_Ireland.1252"


@acted
def test_a_user_name_outside_the_code_page(western_windows, monkeypatch):
    network, folder = read_inp(NETWORK), Path("Łukasz 王").resolve()
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert pipeplan.solve(network).converged
    western_windows.refuses.append(".UTF8")
    with pytest.raises(pipeplan.InputError, match="Set the variable TMP"):
        pipeplan.solve(network)


@acted
def test_a_locale_that_windows_will_not_take_back_becomes_the_users(western_windows):
    western_windows.refuses.append("English_Ireland.1252")
    with library.c_paths(Path("王")):
        pass
    assert western_windows.locales[locale.LC_CTYPE] == ""


def test_epanet_leaves_the_decimal_mark_alone(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")  # any locale that it could change to
    locale.setlocale(locale.LC_NUMERIC, "C")  # tests that call EPANET directly leave it changed
    toolkit.Project(NETWORK, 4, 4).close()
    assert locale.setlocale(locale.LC_NUMERIC) == "C"


def test_numba_soon_gives_up_on_a_folder_that_refuses_files(monkeypatch):
    tries = []

    def refuse(*_):
        tries.append(1)
        assert len(tries) < 1000
        raise PermissionError

    # Windows says that the folder may be written to, and then refuses each file.
    windows = SimpleNamespace(**vars(os) | {"name": "nt", "open": refuse, "O_TEMPORARY": 0})
    monkeypatch.setattr(tempfile, "_os", windows)
    monkeypatch.setattr(tempfile, "TMP_MAX", 2**31 - 1)
    monkeypatch.setattr(tempfile, "TemporaryFile", tempfile.NamedTemporaryFile)
    monkeypatch.setattr("pipeplan._base.compiling.not_kept", not_kept := set())
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path.cwd()))
    assert pipeplan.compiler()(lambda x: 2 * x)(4) == 8
    assert tries and not_kept == {__file__}
    assert tempfile.TMP_MAX == 2**31 - 1


def test_the_child_is_kept_from_the_consoles_ctrl_c(monkeypatch):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", start := Mock())
    pipeplan_launcher.child()
    assert start.call_args.kwargs["creationflags"] == 512


def test_suggested_commands_are_quoted_for_cmd(monkeypatch):
    monkeypatch.setattr(output, "sys", WINDOWS)
    words = [r"C:\Zoë\pipeplan.db", "My Town/study.toml", "R&D"]
    assert list(map(output.quoted, words)) == [words[0], '"My Town/study.toml"', '"R&D"']
