"""Makes the store of a release, with one run of each kind. Run it once for each release."""

import gzip
import json
import sqlite3
import tempfile
from contextlib import chdir, closing
from importlib.metadata import version
from pathlib import Path

import pipeplan
from pipeplan_storage.database import REVISIONS

target = Path(__file__).resolve().with_name(f"{REVISIONS[-1]}-{version('pipeplan')}")
# The demo town, cut short to keep the store small.
TOWN = {"horizon.end": 2031, "horizon.costed_years": 60, "optimizer.gap": 0.05}
with tempfile.TemporaryDirectory() as folder, chdir(folder):
    pipeplan.run(pipeplan.write_example("sixteen-pipes", "renewal"), project="p.db")
    pipeplan.run(
        pipeplan.new_study("forecast", "forecast", pipes="renewal/pipes.csv")[0], project="p.db"
    )
    pipeplan.run(pipeplan.write_example("branched", "design"), project="p.db")
    pipeplan.sweep(
        pipeplan.write_example("canal", "canal"), {"terrain.slope": [0.01, 0.02]}, project="p.db"
    )
    with pipeplan.open_project("p.db") as store:
        pipeplan.uncertainty(store, 1, {"uncertainty": {"draws": 10, "replans": 1}})
    town = pipeplan.write_example("town", "town")
    plan = pipeplan.run(town, TOWN, project="p.db")
    pipeplan.funding(town, TOWN, project="p.db")
    with pipeplan.open_project("p.db") as store:
        pipeplan.export(store, plan.run, "town/ours.csv")
        next_year = pipeplan.update(store, plan.run, "next").study
    pipeplan.score(town, "town/ours.csv", TOWN, project="p.db")
    pipeplan.run(next_year, {"brief": True}, project="p.db")
    with pipeplan.open_project("p.db") as store:
        results = [store.result(run.run).to_json() for run in store.runs()]
    with closing(sqlite3.connect("p.db", isolation_level=None)) as database:
        here = str(Path().resolve())
        database.execute(
            "UPDATE run SET study = replace(study, ?, '.'), process = '1 0 elsewhere'", [here]
        )
        database.execute("UPDATE run_event SET event = replace(event, ?, '.')", [here])
        database.execute("VACUUM")
    Path(f"{target}.db.gz").write_bytes(gzip.compress(Path("p.db").read_bytes(), mtime=0))
    Path(f"{target}.json.gz").write_bytes(gzip.compress(json.dumps(results).encode(), mtime=0))
