import gzip
import json
from pathlib import Path

import pytest

import pipeplan
from pipeplan_storage.database import REVISIONS
from support import command, write_study

KEPT = Path(__file__).with_name("released")
STORES = sorted(path.name.removesuffix(".db.gz") for path in KEPT.glob("*.db.gz"))


def unpacked(name):
    """Writes p.db, and gives its results as they were."""
    Path("p.db").write_bytes(gzip.decompress((KEPT / f"{name}.db.gz").read_bytes()))
    return json.loads(gzip.decompress((KEPT / f"{name}.json.gz").read_bytes()))


def test_a_store_is_kept_of_every_revision():
    assert {name.partition("-")[0] for name in STORES} == set(REVISIONS)


@pytest.mark.parametrize("name", STORES)
def test_the_store_of_every_release_opens_whole(name):
    results = unpacked(name)
    assert {each["kind"] for each in results} == {
        "renewal",
        "forecast",
        "design",
        "canal",
        "uncertainty",
    }
    with pipeplan.open_project("p.db") as store:
        for then in results:
            assert then.items() <= store.result(then["run"]).to_json().items()
        for then in results[:7]:  # one of each kind
            assert pipeplan.export(store, then["run"], "out.html") == []
        assert pipeplan.explain(store, 1, "1").reason == "economics"
        assert pipeplan.export(store, 3, "out.inp") == []


def test_the_funding_options_score_and_next_year_of_0_2_0_still_answer():
    plan, *_, scored, next_year = unpacked("pipeplan_1-0.2.0")[6:]
    with pipeplan.open_project("p.db") as store:
        assert len(pipeplan.StoredRun(store, plan["run"]).funding().options) == 5
        first = plan["works"][0]
        assert pipeplan.explain(store, plan["run"], first["pipe"]).year == first["year"]
        assert pipeplan.compare(store, plan["run"], next_year["run"]).changes
        for run in (scored, next_year):
            assert pipeplan.export(store, run["run"], "out.xlsx") == []


def test_a_password_is_never_shown_or_stored(postgres):
    import psycopg

    secret = psycopg.conninfo.conninfo_to_dict(postgres)["password"]
    write_study()
    urls = (
        postgres,
        postgres + "_absent",
        postgres.replace(secret, f"{secret}@wrong"),
        postgres.replace(secret, f"{secret}x"),
    )
    ran = [
        command(*words.split(), "--project", urls[0])
        for words in ("demo sixteen-pipes", "show 9", "show 1 --full --json")
    ]
    ran += [command("runs", "--project", url) for url in urls[1:]]
    assert [each.returncode for each in ran] == [0, 2, 0, 2, 2, 2]
    assert not any(secret in each.stdout + each.stderr for each in ran)
