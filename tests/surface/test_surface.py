"""Today's code keeps every promise of every release. freeze.py says how to add a release."""

import json

from tests.surface.comparison import breaks
from tests.surface.freeze import RELEASES, current_surface


def test_the_public_surface_only_grows():
    releases = {file.stem: json.loads(file.read_text("utf-8")) for file in RELEASES.glob("*.json")}
    assert {"0.1.0", "0.2.0", "0.3.0"} <= releases.keys()
    today = current_surface()
    found = [
        f"since {version}, {fault}"
        for version, released in sorted(releases.items())
        for fault in breaks(released, today)
    ]
    assert not found, "\n".join(found)
