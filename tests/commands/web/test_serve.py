import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import pytest

from commands.web.console.sessions import csrf_token
from tests.commands.web.broker import WHALE, command
from tests.support import ROOT, cli, connection_of

PROGRAM = "from commands.cli import main; main()"
WITHOUT_THE_EXTRA = "import sys; sys.modules.update(fastapi=None, starlette=None, uvicorn=None); "


@contextmanager
def two_workers(location):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    arguments = ["serve", "--db", location, "--port", str(port), "--workers", "2"]
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, *arguments], cwd=ROOT, **streams
    ) as server:
        try:
            started = (line for line in server.stderr if "startup complete" in line)
            assert next(started, None)
            assert next(started, None)
            yield f"http://127.0.0.1:{port}/api/v1"
        finally:
            server.terminate()
            server.communicate(timeout=60)
    assert server.returncode == 0


class TestOnBothDatabases:
    @pytest.fixture
    def location(self, db):
        return db

    def test_two_workers_spend_cash_once_and_both_see_a_revocation(self, location, served, tokens):
        third = served.account(WHALE).cash // 3
        headers = {"Authorization": f"Bearer {tokens['operator']}", "Connection": "close"}
        with (
            two_workers(location) as url,
            httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False) as client,
            ThreadPoolExecutor(8) as pool,
        ):

            def withdraw(number):
                body = command("withdraw", f"w{number}", account=WHALE, amount=third)
                return client.post("/commands", json=body).status_code

            assert sorted(pool.map(withdraw, range(24))) == [200] * 3 + [422] * 21
            assert client.get(f"/accounts/{WHALE}").json()["cash"] == 0
            served.revoke_token("the-operator")
            assert set(pool.map(withdraw, range(24))) == {401}


def test_two_workers_share_a_session_that_begins_and_ends_during_a_batch(location, served, tokens):
    options = {"headers": {"Connection": "close"}, "timeout": 60, "trust_env": False}
    with (
        two_workers(location) as url,
        httpx.Client(base_url=url.removesuffix("/api/v1"), **options) as browser,
        ThreadPoolExecutor(8) as pool,
        connection_of(served).database.writing(),
    ):

        def statuses():
            return set(pool.map(lambda _: browser.get("/calendar").status_code, range(24)))

        browser.get("/sign-in")
        form = {"csrf": csrf_token(browser.cookies["visitor"]), "token": tokens["auditor"]}
        cookie = browser.post("/sign-in", data=form).cookies["session"]
        assert statuses() == {200}
        browser.post("/sign-out", data={"csrf": csrf_token(cookie)})
        browser.cookies["session"] = cookie
        assert statuses() == {303}


def test_a_port_in_use_is_explained(served, location):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = cli("serve", "--db", location, "--port", port)
    assert result.exit_code == 2
    assert f"port {port}" in result.stderr
    assert "another --port" in result.stderr


def test_without_the_web_extra_tokens_work_and_serve_says_what_to_install(served, location):
    def run(*arguments):
        program = [sys.executable, "-c", WITHOUT_THE_EXTRA + PROGRAM, "--db", location]
        return subprocess.run(
            [*program, *arguments], cwd=ROOT, capture_output=True, text=True, check=False
        )

    assert run("token", "list").stdout == "No tokens.\n"
    refused = run("serve")
    assert refused.returncode == 2
    assert ".[web]" in refused.stderr
