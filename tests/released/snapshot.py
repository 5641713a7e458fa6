"""Writes the surface of a release. From tests/, run `python -m released.snapshot RELEASE` once."""

import json
import sys
from pathlib import Path

from released.surface import commands, fields, python_names
from released.surface.changes import flattened

SNAPSHOTS = Path(__file__).resolve().with_name("snapshots")
PARTS = {
    "python": python_names.modules,
    "hooks": python_names.hooks,
    "components": fields.components,
    "arguments": commands.arguments,
    "outputs": commands.outputs,
}


def surface_of(part):
    """As it is now, without the facts that say nothing."""
    return {
        path: {fact: value for fact, value in facts.items() if (fact, value) != ("offers", [])}
        for path, facts in flattened(PARTS[part]()).items()
    }


def write(release):
    blocks = []
    for part in PARTS:
        lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in surface_of(part).items())
        blocks.append(f'"{part}": {{\n' + ",\n".join(lines) + "\n}")
    # Mode x: what was released never changes.
    with (SNAPSHOTS / f"{release}.json").open("x", encoding="utf-8", newline="\n") as file:
        file.write("{\n" + ",\n".join(blocks) + "\n}\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write(sys.argv[1])
