"""The public surface (docs/reference/queries.md), and the freezing of it at a release.

In a checkout of the release, this adds releases/VERSION.json, which is then never edited:

    python -m tests.surface.freeze VERSION

Give each new method, subcommand and route a query in observed.py first, whose answer is not
empty. Whatever no question shows is not frozen.
"""

import json
import os
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from fastapi.testclient import TestClient

from commands.web.app import create_app
from tests.surface import declared, observed

RELEASES = Path(__file__).parent / "releases"


def current_surface():
    surface = (
        declared.exported_names()
        | declared.signatures()
        | declared.command_models()
        | declared.event_classes()
        | declared.subcommands()
    )
    environment = {name: it for name, it in os.environ.items() if "IME_LEDGER_" not in name}
    environment |= {"IME_LEDGER_DB": observed.DATABASE, "IME_LEDGER_ACTOR": "tester"}
    with TemporaryDirectory() as folder, chdir(folder), patch.dict(os.environ, environment, True):
        observed.lay_out()
        surface |= observed.results() | observed.subcommand_answers()
        with TestClient(create_app(observed.DATABASE), "http://testserver/api/v1") as client:
            surface |= declared.routes(client.get("openapi.json").json())
            surface |= observed.route_answers(client)
    return json.loads(as_text(surface))


def as_text(surface):
    """JSON with one member on each line, to be read and searched."""

    def block(members):
        lines = (f"    {json.dumps(name)}: {json.dumps(it)}" for name, it in members.items())
        return "{\n" + ",\n".join(lines) + "\n  }" if members else "{}"

    blocks = (f"  {json.dumps(subject)}: {block(members)}" for subject, members in surface.items())
    return "{\n" + ",\n".join(blocks) + "\n}\n"


def main(arguments):
    if len(arguments) != 1:
        sys.exit(__doc__)
    file = RELEASES / f"{arguments[0]}.json"
    if file.exists():
        sys.exit(f"{file.name} is frozen already. Name the new version.")
    file.write_text(as_text(current_surface()), "utf-8")
    print(f"Wrote {file}")


if __name__ == "__main__":
    main(sys.argv[1:])
