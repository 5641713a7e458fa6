"""Runs enough to fill numba's cache."""

import tempfile

import pipeplan

with tempfile.TemporaryDirectory() as folder:
    settings = {"horizon.end": 2046, "brief": True}
    pipeplan.run(pipeplan.write_example("town", f"{folder}/town"), settings)
    pipeplan.run(pipeplan.write_example("two-loop", folder), {"optimizer.max_evaluations": 1000})
