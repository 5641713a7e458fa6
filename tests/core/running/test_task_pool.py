import subprocess
import sys
import threading
from bisect import bisect_left
from pathlib import Path

import numpy as np
import psutil
import pytest

import pipeplan
from support import STUDY, WITH_NETWORK, write_study

VARY = {"money.budget": [7e4, 1e5, -1, 1.4e5, 1e6]}


@pytest.fixture
def study():
    return write_study(costs=STUDY["costs"] | {"damage_per_break": 2e5}, **WITH_NETWORK)


def costs(outcomes):
    return [getattr(outcome, "cost", type(outcome)) for _, outcome in outcomes]


def test_a_cluster_with_no_shared_disk_loses_a_worker_and_gives_the_local_results(
    study, tmp_path_factory
):
    from distributed import Client, LocalCluster

    local = costs(pipeplan.sweep(study, VARY))
    assert (
        local[2] is pipeplan.InputError
        and local[0] == pipeplan.run(study, {"money.budget": 7e4}).cost
    )
    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False}
    ) as cluster:
        words = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--nthreads=1",
            "--no-nanny",
            "--no-dashboard",
            "--host=127.0.0.1",
        ]
        workers = [
            psutil.Popen(words, cwd=tmp_path_factory.mktemp("away"), stderr=subprocess.DEVNULL)
            for _ in range(2)
        ]
        try:
            with Client(cluster) as client:
                client.wait_for_workers(2, timeout=60)

            def on_outcome(values, outcome):
                if workers[0].poll() is None:
                    workers[0].kill()
                for name in ("pipes.csv", "net.inp", "study.toml"):
                    Path(name).unlink(missing_ok=True)

            remote = pipeplan.sweep(
                study,
                VARY,
                project="p.db",
                scheduler=cluster.scheduler_address,
                on_outcome=on_outcome,
            )
        finally:
            for worker in workers:
                if worker.poll() is None:
                    worker.kill()
                worker.wait()
    assert costs(remote) == local
    with pipeplan.open_project("p.db") as store:
        assert len(store.runs()) == 4 and "pipes.csv" in store.provenance(4).inputs


def test_an_interrupted_sweep_resumes_unless_a_file_has_changed():
    study = write_study(optimizer={"name": "worst-first"})
    vary, stop = {"money.budget": [7e4, 1e5, 1.4e5, 1e6]}, threading.Event()
    with pytest.raises(KeyboardInterrupt):
        pipeplan.sweep(study, vary, project="p.db", on_outcome=lambda *_: stop.set(), cancel=stop)
    with pipeplan.open_project("p.db") as store:
        assert 0 < len(store.runs()) < 4
        resumed = pipeplan.sweep(study, vary, project="p.db")
        assert sorted(result.run for _, result in resumed) == [1, 2, 3, 4]
        assert len(pipeplan.StoredRun(store, 1).sweep().view.charts[0].series[-1].x) > 1
        pipeplan.sweep(study, {"money.budget": [1e6]}, project="p.db")
        Path("costs.csv").write_text(Path("costs.csv").read_text().replace("4000", "5000"))
        assert pipeplan.sweep(study, {"money.budget": [1e6]}, project="p.db")[0][1].run == 6


@pytest.mark.slow
def test_a_fixed_plans_percentiles_are_those_of_running_it_under_each_draw(study):
    plan = pipeplan.run(
        study, {"targets.max_breaks_per_year": 5, "money.budget": 1e6}, project="p.db"
    )
    still = dict.fromkeys(["works_factor", "break_cost_factor"], (1, 1)) | {
        "extra_demand_growth": (0, 0.3)
    }
    ranges = {"uncertainty": still | {"break_factor": (0.5, 1.5), "draws": 200, "replans": 2}}
    with pipeplan.open_project("p.db") as store:
        answer = pipeplan.uncertainty(store, 1, ranges)
        assert store.result(2).to_json() == answer.to_json()
        assert pipeplan.export(store, 2, "out.html") == []
    worked = {work.pipe: work.year for work in plan.works}
    fixed = {
        "optimizer.first_feasible": True,
        "controls": {
            "committed": worked,
            "barred": dict.fromkeys({"P1", "P2", "P3", "P4"} - worked.keys(), True),
        },
    }
    right = [
        pipeplan.run(study, fixed | {"scenario.break_factor": factor}).cost
        for factor in (0.6, 1, 1.4)
    ]
    cost = answer.percentiles[0]
    assert [cost.p10, cost.p50, cost.p90] == pytest.approx(right, rel=0.01)
    assert (answer.influence[0].input, round(answer.influence[0].cost_share_percent)) == (
        "break rates",
        100,
    )
    growths = (np.arange(20) + 0.5) * 0.015
    holding = bisect_left(
        growths,
        True,
        key=lambda g: (
            pipeplan.run(study, fixed | {"limits.demand_growth": g}).status == "infeasible"
        ),
    )
    failing = 1 - holding / len(growths)
    chances = {each.limit: each.missed_percent for each in answer.chances}
    assert chances == {
        "break target": 0,
        "budget": 0,
        "pressure limit": pytest.approx(100 * failing, abs=2),
    }
    assert {"P1", "P2"} <= {work.pipe for work in answer.chosen_works if work.chosen_percent == 100}
