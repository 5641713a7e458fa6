"""Runs enough to fill numba's cache."""

import tempfile

import numpy as np

import pipeplan

with tempfile.TemporaryDirectory() as folder:
    settings = {"horizon.end": 2046, "brief": True}
    pipeplan.run(pipeplan.write_example("town", f"{folder}/town"), settings)
    pipeplan.run(pipeplan.write_example("two-loop", folder), {"optimizer.max_evaluations": 1000})
pipeplan.Quotas.cheapest(np.zeros(1, np.intp), np.ones(1), np.ones(1), np.ones(1))
