"""A served ledger. Override `location` to serve another one, or to run on both databases."""

import pytest
from fastapi.testclient import TestClient

from commands.internal_queries.base import InternalLedger
from commands.internal_queries.server import ServedLedger
from commands.web.app import create_app
from commands.web.write_queue import WriteQueue
from tests.commands.web.broker import CUSTOMER, ROLES, STORY, leave_a_proposal


@pytest.fixture
def location(sqlite_db):
    return sqlite_db


@pytest.fixture
def served(location):
    """The ledger behind the app, holding the story in broker.py."""
    with InternalLedger(location, actor="tester") as books:
        books.apply(STORY[:3])
        leave_a_proposal(books)
        books.apply(STORY[3:])
        yield books


@pytest.fixture
def tokens(served):
    """A token for each role, named `the-ROLE`."""
    return {
        role: served.create_token(f"the-{role}", role, CUSTOMER if role == "customer" else None)
        for role in ROLES
    }


@pytest.fixture(scope="session")
def routed_app(tmp_path_factory):
    """Building the routes takes longer than most tests do, so the tests share them."""
    return create_app(tmp_path_factory.mktemp("routes") / "unused.db")


@pytest.fixture
def app(routed_app, location, served):
    routed_app.state.books = ServedLedger(location, None)
    routed_app.state.writes = WriteQueue()
    return routed_app


@pytest.fixture
def client(app):
    """Sends no token."""
    with TestClient(app) as started:
        yield started


@pytest.fixture
def api(app, client, tokens):
    """For each role, a client that sends its token. Paths are relative to /api/v1."""
    return {
        role: TestClient(
            app, "http://testserver/api/v1", headers={"Authorization": f"Bearer {token}"}
        )
        for role, token in tokens.items()
    }
