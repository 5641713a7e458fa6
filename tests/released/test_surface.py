"""All that a release offered is still there. If this fails, mend the code: never a snapshot."""

import json

import pytest

from released.snapshot import PARTS, SNAPSHOTS, surface_of
from released.surface.changes import breaking_changes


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
