import signal
import socket
import subprocess
import sys
from datetime import timedelta

import httpx
import pytest

from commands.web.console.demo_link import Invitation
from tests.commands.web.test_serve import PROGRAM
from tests.support import ROOT, cli, cli_json


def test_one_command_after_the_demo_leads_to_its_last_day_signed_in(sqlite_db):
    cli("demo", "--db", sqlite_db)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    program = [sys.executable, "-c", PROGRAM, "serve", "--demo", "--db", sqlite_db, "--port", port]
    options = {"follow_redirects": True, "trust_env": False, "timeout": 60}
    with subprocess.Popen(program, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = server.stdout.readline().strip()
            with httpx.Client(**options) as browser:
                for page in (browser.get(link), browser.get(link)):
                    assert (page.status_code, page.url.params["at"]) == (200, "1403/12/06")
                    assert "guest-1" in page.text
            assert httpx.get(link, **options).status_code == 401
        finally:
            server.send_signal(signal.SIGINT)
            server.communicate(timeout=60)
    assert server.returncode == 0
    [guest] = cli_json("token", "list", "--db", sqlite_db)
    assert guest["expires_at"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "not a ledger that `ime-ledger demo` made"),
        (["--host", "0.0.0.0"], "only this machine"),
        (["--workers", "2"], "only this machine"),
    ],
)
def test_no_link_is_made_for_a_real_ledger_or_for_other_machines(books, db, options, words):
    result = cli("serve", "--demo", "--db", db, *options)
    assert (result.exit_code, result.stdout, books.tokens()) == (2, "", [])
    assert words in result.stderr


def test_a_link_needs_its_own_code_its_own_server_and_ten_minutes(serve, books, clock):
    token = books.create_token("guest", "operator")
    prompt, late = Invitation(token, "/"), Invitation(token, "/")
    assert "session" not in serve().browser().get(prompt.path).cookies
    server = serve(invitation=prompt)
    for wrong in (late.path, "/sign-in?code=رمز"):
        assert server.browser().get(wrong).status_code == 401
    clock.ahead = timedelta(minutes=9, seconds=59)
    assert server.admits(server.browser().get(prompt.path).cookies["session"])
    clock.ahead = timedelta(minutes=10, seconds=1)
    assert serve(invitation=late).browser().get(late.path).status_code == 401
