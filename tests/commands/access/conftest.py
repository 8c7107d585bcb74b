from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest
from fastapi.testclient import TestClient

from commands.web.app import create_app
from commands.web.server import access_file_for
from ledger import times
from tests.commands.web.broker import STORY
from tests.commands.web.console.conftest import Browser


class Server:
    """One worker of a server, and the ways to call it."""

    def __init__(self, app):
        self.app = app

    def browser(self, cookie=None):
        cookies = {"lang": "en"} | ({"session": cookie} if cookie else {})
        return Browser(self.app, cookies=cookies, follow_redirects=False)

    def sign_in(self, token):
        return self.browser().submit("/sign-in", "/sign-in", token=token).cookies.get("session")

    def sign_out(self, cookie):
        assert self.browser(cookie).submit("/contracts", "/sign-out").status_code == 303

    def admits(self, cookie):
        return {200: True, 303: False}[self.browser(cookie).get("/contracts").status_code]

    def answers(self, token):
        headers = {"Authorization": f"Bearer {token}"}
        response = self.browser().get("/api/v1/whoami", headers=headers)
        return {200: True, 401: False}[response.status_code]


@pytest.fixture
def books(books):
    books.apply(STORY)
    return books


@pytest.fixture
def serve(db, books):
    with ExitStack() as running:

        def start(location=db, access_file=None, **options):
            access_file = access_file or running.enter_context(access_file_for(str(location)))
            app = create_app(location, access_file=access_file, **options)
            running.enter_context(TestClient(app))
            return Server(app)

        yield start


@pytest.fixture
def store(db):
    """Where the sessions are."""
    return db if "://" in db else f"{db}-access"


@pytest.fixture
def clock(monkeypatch):
    """It starts at the next 06:00 UTC, far from midnight in Tehran. Set `ahead` to move it on."""

    class Clock:
        start = datetime.now(UTC).replace(hour=6, minute=0) + timedelta(days=1)
        ahead = timedelta()
        readings = 0

    class Moved(datetime):
        @classmethod
        def now(cls, _zone):
            Clock.readings += 1
            return Clock.start + Clock.ahead + timedelta(microseconds=Clock.readings)

    monkeypatch.setattr(times, "datetime", Moved)
    monkeypatch.setattr(times, "isinstance", _seeing_through(Moved), raising=False)
    return Clock


def _seeing_through(stand_in):
    return lambda value, kind: isinstance(value, datetime if kind is stand_in else kind)
