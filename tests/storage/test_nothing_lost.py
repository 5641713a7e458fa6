"""Real processes, killed, starved and crowded."""

import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import pipeplan
import pipeplan_storage
from support import command, slow, write_quick_town, write_study

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")
WRITER = """
import os, sys, pipeplan
store = pipeplan.open_project(sys.argv[1], create=True)
print(flush=True)
for _ in range(int(sys.argv[2])):
    data = os.urandom(50_000).hex()
    inputs = {"own": data.encode(), "shared": b"the same"}
    about = dict(study="s", kind="k", title="t", settings={}, versions={})
    run = store.begin(pipeplan.Provenance(**about, inputs=inputs))
    store.finish(run, pipeplan.Result(title=data), [pipeplan.Progress(stage="x")] * 20)
"""
MIGRATION = """
import time
from alembic import op
revision, down_revision = "pipeplan_2", "pipeplan_1"
def upgrade():
    op.execute("ALTER TABLE run RENAME COLUMN title TO heading")
    print(flush=True)
    time.sleep({})
    op.execute("ALTER TABLE run RENAME COLUMN heading TO title")
"""
NEXT_RELEASE = """
import sys, pipeplan, pipeplan_storage.database as database
database.REVISIONS, database.MIGRATIONS = ("pipeplan_1", "pipeplan_2"), "migrations"
print(len(pipeplan.open_project(sys.argv[1]).runs()))
"""


def python(script, *arguments):
    return subprocess.Popen(
        [sys.executable, "-c", script, *map(str, arguments)], stdout=subprocess.PIPE, text=True
    )


def statuses(project):
    """Checks that every finished run is whole."""
    with pipeplan.open_project(project) as store:
        for run in store.runs():
            if run.status == "feasible":
                assert (
                    store.result(run.run).title.encode() == store.provenance(run.run).inputs["own"]
                )
                assert len(store.events(run.run)) == 20
        return [run.status for run in store.runs()]


def test_writes_killed_at_random(project):
    for wait in random.Random(0).choices(range(40, 200), k=3):
        with python(WRITER, project, 9999) as writer:
            writer.stdout.readline()
            time.sleep(wait / 1000)
            writer.kill()
        assert set(statuses(project)) <= {"feasible", "dead"}
    assert "feasible" in statuses(project)


@pytest.mark.parametrize("count", [3, slow(8)])
def test_writers_make_and_fill_one_store_at_once(project, count):
    writers = [python(WRITER, project, 5) for _ in range(count)]
    assert [writer.communicate() and writer.returncode for writer in writers] == [0] * count
    assert statuses(project) == ["feasible"] * 5 * count


def test_a_migration_backs_up_first_and_a_killed_one_changes_nothing(project):
    python(WRITER, project, 2).communicate()
    shutil.copytree(Path(pipeplan_storage.__file__).with_name("migrations"), "migrations")
    Path("migrations/versions/next.py").write_text(MIGRATION.format(60))
    with python(NEXT_RELEASE, project) as migrating:
        migrating.stdout.readline()
        migrating.kill()
    assert statuses(project) == ["feasible"] * 2
    Path("migrations/versions/next.py").write_text(MIGRATION.format(0))
    assert python(NEXT_RELEASE, project).communicate()[0].split() == ["2"]
    with pytest.raises(pipeplan.InputError, match="newer pipeplan"):
        pipeplan.open_project(project)
    backup = (
        f"{project}?options=-csearch_path%3Dpipeplan_1_backup"
        if "://" in project
        else f"{project}.pipeplan_1.bak"
    )
    assert statuses(backup) == ["feasible"] * 2


@pytest.mark.parametrize("stage", ["Reading", slow("Pricing"), "Holding"])
def test_a_killed_run_is_marked_and_leaves_no_process(stage):
    words = [sys.executable, "-m", "pipeplan_tui", "run", write_quick_town()]
    with psutil.Popen(words, stderr=subprocess.PIPE, text=True) as run:
        next(line for line in run.stderr if stage in line)
        children = run.children(recursive=True)
        run.kill()
        assert children and run.stderr.read().count("Traceback") == 0  # it ends when they all have
    with pipeplan.open_project("pipeplan.db") as store:
        assert [run.status for run in store.runs()] in (
            ["dead"],
            [] if stage == "Reading" else None,
        )


def test_on_a_full_disk_the_plan_is_still_printed_and_the_store_is_whole():
    import resource

    rows = "".join(f"P{n},{1900 + n % 99},CI,100,{n + 1}\n" for n in range(3000))
    study = write_study({"pipes.csv": "id,installed,material,diameter_mm,length_m\n" + rows})
    command("run", study)
    size = Path("pipeplan.db").stat().st_size + 8192
    words = [sys.executable, "-m", "pipeplan_tui", "run", study, "--set", "money.discount_rate=0.1"]
    ran = subprocess.run(
        words,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    assert (ran.returncode, "Status" in ran.stdout, "disk has room" in ran.stderr) == (
        2,
        True,
        True,
    )
    with pipeplan.open_project("pipeplan.db") as store:
        assert [run.status for run in store.runs()] == ["optimal", "dead"]
        assert store.result(1).works


def test_a_read_only_project_can_be_read_and_refuses_a_run():
    unprivileged = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if unprivileged and (
        not shutil.which("setpriv") or subprocess.run([*unprivileged, "true"]).returncode
    ):
        pytest.skip("root may write anywhere")
    command("run", write_study())
    Path("pipeplan.db").chmod(0o444)
    Path().chmod(0o555)
    try:
        for words, code in (("show 1", 0), ("run study.toml", 2), ("export 1 --to a.csv", 2)):
            ran = subprocess.run(
                [*unprivileged, sys.executable, "-m", "pipeplan_tui", *words.split()],
                capture_output=True,
                text=True,
            )
            assert (ran.returncode, "Traceback" in ran.stderr) == (code, False)
    finally:
        Path().chmod(0o755)
