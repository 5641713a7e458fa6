import json

from support import command


def test_plugins_lists_the_built_ins():
    listed = json.loads(command("plugins", "--json").stdout)
    names = {each["name"] for each in listed if each["package"] == "pipeplan"}
    assert {"renewal", "epanet", "table", "korea-1994", "monobe", "leakage", "milp"} <= names
