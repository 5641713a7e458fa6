import csv
import json
from pathlib import Path

from support import WITH_NETWORK, command, write_study


def test_run_show_list_and_export_agree():
    ran = command("run", write_study(**WITH_NETWORK), "--json", "--set", "title=Plan A")
    result = json.loads(ran.stdout)
    assert (ran.returncode, result["run"], result["title"]) == (0, 1, "Plan A")
    assert {
        "kind",
        "status",
        "currency",
        "cost",
        "lower_bound",
        "seconds",
        "warnings",
    } < result.keys()
    assert {"year", "spend", "breaks", "min_pressure_margin_m"} < result["years"][0].keys()
    Path("pipes.csv").unlink()
    assert json.loads(command("show", 1, "--json").stdout) == result
    assert json.loads(command("runs", "--json").stdout)[0]["cost"] == result["cost"]
    screen = command("show", "last", "--full").stdout
    for part in (
        f"{round(result['cost'], -3):,.0f} EUR",
        "Against repair only",
        "Against worst first",
        "Spare",
    ):
        assert part in screen
    assert command("export", 1, "--to", "plan.csv").returncode == 0
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        rows = [(r["pipe"], int(r["year"]), float(r["capital_cost"])) for r in csv.DictReader(file)]
    assert rows == [(w["pipe"], w["year"], w["capital_cost"]) for w in result["works"]] != []
    refused = command("export", 1, "--to", "costs.csv")
    assert (refused.returncode, "an input of the run" in refused.stderr) == (2, True)
