"""`solve_many` beside EPANET at its best, on random designs from each study's catalogue.

EPANET gets one open project, bulk calls straight to its C library, warm starts, and the accuracy
of 1e-5 that it needs to be right.
"""

import ctypes
import time

import numpy as np
from measure import SHARED, heading, row

import pipeplan
from pipeplan_epanet import toolkit
from pipeplan_epanet.model import EpanetModel

DESIGNS = {"hanoi": 40_000, "modena": 8_000, "balerma": 8_000, "kl": 2_000}


def epanet(network, sizes):
    model = EpanetModel(network, pipeplan.Loading())
    project, library, clock = model._project, toolkit._library, ctypes.byref(ctypes.c_long())
    project.set_options({toolkit.ACCURACY: 1e-5})
    inches, heads = sizes / 25.4, np.empty((len(sizes), len(network.nodes)))
    rows = [
        (ctypes.c_void_p(a.ctypes.data), ctypes.c_void_p(b.ctypes.data))
        for a, b in zip(inches, heads, strict=True)
    ]
    project.set_links(toolkit.DIAMETER, inches[0])
    project.run()
    handle, start = project._handle, time.perf_counter()
    for design, answer in rows:
        library.EN_setlinkvalues(handle, toolkit.DIAMETER, design, None)
        library.EN_initH(handle, 0)
        library.EN_runH(handle, clock)
        library.EN_getnodevalues(handle, toolkit.HEAD, answer)
    return time.perf_counter() - start, heads[:, : len(network.junctions)] * 0.3048


def ours(network, sizes):
    start = time.perf_counter()
    heads = pipeplan.solve_many(network, sizes)
    return time.perf_counter() - start, heads


def vector_share():
    """The share of the kernel's floating-point arithmetic that is on whole vectors."""
    from numba import njit

    from pipeplan_hydraulics.gradient import kernel

    fresh = njit(error_model="numpy")(kernel.solve.py_func)  # cached code cannot be inspected
    fresh.compile(kernel.solve.signatures[0])
    code = fresh.inspect_llvm(fresh.signatures[0]).splitlines()
    sums = [
        line for line in code if any(f"= f{op} " in line for op in ("add", "sub", "mul", "div"))
    ]
    return sum(" x double>" in line for line in sums) / len(sums)


def main():
    heading("Network", "Designs", "µs each", "EPANET's µs", "Times faster", "Worst difference")
    ratios = []
    for name, count in DESIGNS.items():
        folder = SHARED / f"studies/design-{name}"
        network = pipeplan.read_network(folder / "network.inp", on_warning=lambda _: None)
        catalogue = np.loadtxt(folder / "catalogue.csv", delimiter=",", skiprows=1)[:, 0]
        sizes = np.random.default_rng(0).choice(catalogue, (count, len(network.pipes)))
        (fast, found), (slow, right) = (
            min((solve(network, sizes) for _ in range(3)), key=lambda run: run[0])
            for solve in (ours, epanet)
        )
        ratios.append(slow / fast)
        each = (f"{seconds / count * 1e6:.2f}" for seconds in (fast, slow))
        apart = np.abs(found - right).max(axis=1) / np.abs(right).max(axis=1)
        row(name, f"{count:,}", *each, f"{ratios[-1]:.1f}", f"{apart.max():.0e}")
    print(f"\nGeometric mean on {pipeplan.cores()} cores: {np.exp(np.log(ratios).mean()):.1f}")
    print(f"Arithmetic instructions on vectors: {vector_share():.0%}")


if __name__ == "__main__":
    main() if SHARED.is_dir() else print("Skipped: ../shared is absent")
