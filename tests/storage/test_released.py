import gzip
import json
from pathlib import Path

import pytest

import pipeplan
from pipeplan_storage.database import REVISIONS
from support import command, write_study


@pytest.mark.parametrize("revision", REVISIONS)
def test_the_store_of_every_release_opens_whole(revision):
    kept = Path(__file__).with_name("released") / revision
    Path("p.db").write_bytes(gzip.decompress(kept.with_suffix(".db.gz").read_bytes()))
    results = json.loads(gzip.decompress(kept.with_suffix(".json.gz").read_bytes()))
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
            assert pipeplan.export(store, then["run"], "out.html") == []
        assert pipeplan.explain(store, 1, "1").reason == "economics"
        assert pipeplan.export(store, 3, "out.inp") == []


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
