"""The valve segments of a made-up network of 100,000 pipes, with the customers that each cuts off.

The peer is the plain way: one of SciPy's searches of the whole network for each segment. It is
timed on a sample of the segments, and must give the same answers there.
"""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
import registers
from measure import PIPEPLAN, heading, measure, row
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

import pipeplan
from pipeplan_renewal.inputs.consequences.valves import segments_of

PIPES, SIDE, SAMPLE = 100_000, 280, 200
COSTS = (
    "diameter_mm,replace_per_m,reline_per_m,repair_per_break\n100,420,230,7e3\n300,760,380,12e3\n"
)


def write_network(path, random):
    """Streets of a grid, a third of them missing; 1 % have a check valve and 0.5 % are closed."""
    node = np.arange(SIDE**2).reshape(SIDE, SIDE)
    across, down = np.dstack([node[:, :-1], node[:, 1:]]), np.dstack([node[:-1], node[1:]])
    ends = random.permutation(np.vstack([across.reshape(-1, 2), down.reshape(-1, 2)]))[:PIPES]
    used, status = (
        np.unique(ends),
        random.choice(["OPEN", "CV", "CLOSED"], PIPES, p=[0.985, 0.01, 0.005]),
    )
    sources = set(random.choice(used, 12).tolist())
    lines = [
        "[JUNCTIONS]",
        *(f"N{n} 0 0.01" for n in used if n not in sources),
        "[RESERVOIRS]",
        *(f"N{n} 60" for n in sorted(sources)),
        "[PIPES]",
        *(f"{n} N{a} N{b} 90 150 120 0 {status[n]}" for n, (a, b) in enumerate(ends)),
        "[OPTIONS]\nUNITS LPS",
    ]
    path.write_text("\n".join(lines))


def plainly(segments, customers, segment):
    tails, heads, root = segments.paths.tails, segments.paths.heads, segments.size
    kept = segments.of[heads] != segment
    graph = csr_array((np.ones(kept.sum()), (tails[kept], heads[kept])), shape=(root + 1, root + 1))
    wet = breadth_first_order(graph, root, return_predecessors=False)[1:]
    return customers[segments.supplied].sum() - customers[wet].sum()


def whole_run(folder, network, valved):
    study, links = registers.write(folder, PIPES), network.links
    rows = (f"{links[k].id},{(links[k].start, links[k].end)[e]}\n" for k, e in np.argwhere(valved))
    (folder / "valves.csv").write_text("link,node\n" + "".join(rows))
    (folder / "costs.csv").write_text(COSTS)
    command = [*PIPEPLAN, "run", study, "--json", "--set", "network=grid.inp"]
    command += ["--set", "optimizer.name=worst-first"]
    keys = ["--set", "valves=valves.csv", "--set", "consequence.customers.price_per_hour=10"]
    without, valves = measure(command), measure([*command, *keys])
    assert without.finished and json.loads(valves.output)["segments"]
    return f"{without.seconds:.1f}", f"{valves.seconds:.1f}"


def main(folder):
    random = np.random.default_rng(0)
    write_network(folder / "grid.inp", random)
    network = pipeplan.read_network(folder / "grid.inp", on_warning=lambda _: None)
    heading("Pipe ends valved", "Segments", "s", "Peer's s", "Times faster", "Run s", "With valves")
    for share in (0.15, 0.4, 1):
        valved = random.random((PIPES, 2)) < share
        customers = np.pad(random.poisson(9, PIPES), (0, len(network.nodes))).astype(float)
        start = time.perf_counter()
        segments = segments_of(network, valved)
        cut_off = segments.cut_off(customers[:, None])[:, 0]
        ours, count = time.perf_counter() - start, segments.of[:PIPES].max() + 1
        sample = np.append(np.argsort(-cut_off[:count])[:20], random.choice(count, SAMPLE - 20))
        start = time.perf_counter()
        right = [plainly(segments, customers, segment) for segment in sample]
        peer = (time.perf_counter() - start) / SAMPLE * count
        assert cut_off[sample].tolist() == right
        times = f"{ours:.1f}", f"{peer:,.0f}", f"{peer / ours:.0f}"
        row(f"{share:.0%}", f"{count:,}", *times, *whole_run(folder, network, valved))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
