"""All that a release offered is still there. If this fails, mend the code: never a snapshot."""

import json

import pytest

import pipeplan
from released.snapshot import PARTS, SNAPSHOTS, surface_of
from released.surface.changes import breaking_changes

# A public name is for ever. List here, with the reason why a script or a plugin cannot do without
# it, each that no release has yet. A helper that built-ins share goes in `pipeplan._kit` instead.
NEW_NAMES: dict[str, str] = {}


@pytest.mark.parametrize("part", PARTS)
def test_nothing_that_was_released_is_broken(part):
    releases = {path.stem: json.loads(path.read_bytes()) for path in SNAPSHOTS.glob("*.json")}
    assert releases and all(surface[part] for surface in releases.values())
    now = surface_of(part)
    broken = [
        f"Since {release}: {change}"
        for release, surface in sorted(releases.items())
        for change in breaking_changes(surface[part], now)
    ]
    assert not broken, "\n".join(broken)


def test_the_public_api_gains_no_name_without_a_reason():
    released = {
        key for path in SNAPSHOTS.glob("*.json") for key in json.loads(path.read_bytes())["python"]
    }
    new = {name for name in pipeplan.__all__ if f"pipeplan > {name}" not in released}
    assert new == NEW_NAMES.keys()
    assert all(NEW_NAMES.values()) and len(NEW_NAMES) <= 5
