import gc
import os

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already fill every core

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "21")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws constants from whichever modules are loaded, which varies from run to run.
providers._get_local_constants = providers.Constants


def pytest_collection_finish():
    """Spares the garbage collector from walking through every library again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def _local_workers(monkeypatch):
    """One for a sweep or for draws, since each takes a second to start."""
    monkeypatch.setattr("pipeplan._running.task_pool.cores", lambda: 1)


@pytest.fixture(autouse=True)
def _in_a_clean_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PIPEPLAN_PROJECT", raising=False)
