from contextlib import closing
from pathlib import Path

import pytest

from commands.access.authentication import Authenticator
from commands.access.roles import Principal
from ledger.commands import MODELS
from tests.commands.web.broker import CUSTOMER
from tests.support import cli, cli_json, connection_of


def holder(books, token):
    with closing(Authenticator(connection_of(books).database, None)) as authenticator:
        return authenticator.caller(token)


def create(location, *arguments):
    return cli("token", "create", *arguments, "--db", location)


class TestOnBothDatabases:
    @pytest.fixture
    def location(self, db):
        return db

    def test_a_token_is_made_listed_and_revoked(self, served, location):
        assert holder(served, "before any token exists") is None
        token = create(location, "portal", "--role", "customer", "--account", CUSTOMER).stdout
        assert holder(served, token.strip()) == Principal("portal", "customer", CUSTOMER)
        [listed] = cli_json("token", "list", "--db", location)
        assert set(listed) >= {"name", "role", "account", "created_at", "revoked_at"}
        assert not any("hash" in key for key in listed)
        assert listed["revoked_at"] is None

        assert cli("--db", location, "token", "revoke", "portal").exit_code == 0
        assert holder(served, token.strip()) is None
        revoked = cli_json("token", "list", "--db", location)
        assert revoked[0]["revoked_at"] > listed["created_at"]
        assert cli("--db", location, "token", "revoke", "portal").exit_code == 0
        assert cli_json("token", "list", "--db", location) == revoked

    def test_a_name_is_never_reused(self, served, location):
        create(location, "desk1", "--role", "auditor")
        served.revoke_token("desk1")
        again = create(location, " desk۱", "--role", "operator")
        assert (again.exit_code, again.stdout) == (2, "")
        assert "never reused" in again.stderr

    def test_tokens_are_not_in_the_log_and_outlast_a_rebuild(self, served):
        before = served.sequence()
        token = served.create_token("desk", "operator")
        assert served.rebuild() == before
        assert holder(served, token).name == "desk"


def test_a_token_is_nowhere_on_the_disk(tokens, location):
    stored = b"".join(path.read_bytes() for path in Path(location).parent.iterdir())
    assert b"the-operator" in stored
    assert not any(token.encode() in stored for token in tokens.values())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["create", "x", "--role", "customer"], "Name it with --account"),
        (["create", "x", "--role", "customer", "--account", "NOBODY"], "is unknown"),
        (["create", "x", "--role", "auditor", "--account", CUSTOMER], "Leave out --account"),
        (["create", "x", "--role", "admin"], "operator"),
        (["create", " ", "--role", "auditor"], "printable"),
        (["create", "a\nb", "--role", "auditor"], "printable"),
        (["create", "x", "--role", "auditor", "--expires", "1402/01/01"], "has passed"),
        (["create", "x", "--role", "auditor", "--expires", "soon"], "soon"),
        (["revoke", "x"], "no token is named 'x'"),
    ],
)
def test_a_mistake_is_explained_and_makes_no_token(served, location, arguments, words):
    result = cli("token", *arguments, "--db", location)
    assert result.exit_code == 2
    assert words in result.stderr
    assert served.tokens() == []


@pytest.mark.parametrize("subcommand", ["token create x --role auditor", "token list", "serve"])
def test_a_missing_ledger_is_not_created(tmp_path, subcommand):
    result = cli(*subcommand.split(), "--db", tmp_path / "typo.db")
    assert result.exit_code == 2
    assert "no ledger" in result.stderr
    assert not list(tmp_path.iterdir())


def test_each_role_may_run_only_its_own_commands():
    commands = set(MODELS)

    def allowed(role):
        return set(filter(Principal("x", role).may_run, commands))

    assert allowed("operator") == commands - {"review_finding"}
    assert allowed("compliance") == {
        *("set_limit", "declare_hedge", "approve", "reject"),
        *("lock_period", "notify_call", "mark_liquidation", "review_finding"),
    }
    assert allowed("auditor") == allowed("customer") == set()
