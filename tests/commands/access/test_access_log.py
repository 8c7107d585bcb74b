from datetime import timedelta

from tests.commands.audit.support import sql
from tests.support import cli, cli_json

HOUR = timedelta(hours=1)


def story(books, **arguments):
    return [(it.what, it.name, it.actor or it.times) for it in books.access_log(**arguments)]


def test_it_tells_who_was_given_and_denied_access_and_by_whom(serve, books, clock):
    server = serve()
    brief = books.create_token("brief", "auditor", expires=clock.start + HOUR, actor="Sara")
    sacked = books.create_token("sacked", "operator", expires=clock.start + HOUR, actor="Sara")
    cookie = server.sign_in(sacked)
    books.revoke_token("sacked", actor="Reza")
    books.revoke_token("sacked", actor="too late")
    server.admits(cookie)
    early = [
        ("issued", "brief", "Sara"),
        ("issued", "sacked", "Sara"),
        ("signed_in", "sacked", 1),
        ("revoked", "sacked", "Reza"),
        ("request_refused", "sacked", 1),
    ]
    assert story(books) == story(books, at="1470/01/01") == early
    clock.ahead = 2 * HOUR
    server.sign_in(brief)
    late = [("expired", "brief", None), ("sign_in_refused", "brief", 1)]
    assert story(books) == early + late
    between = clock.start + HOUR / 2
    assert story(books, at=between) == story(books, known_at=between) == early
    assert story(books, since=between) == late
    assert story(books, name=" brief", offset=1, limit=1) == late[:1]
    assert story(books, known_seq=1) == []


def test_a_flood_is_one_row_a_day_and_strangers_leave_none(serve, books, store, clock):
    token = books.create_token("sacked", "auditor")
    books.revoke_token("sacked")
    servers = [serve().app.state.books.authenticator for _ in range(2)]
    for day in range(2):
        clock.ahead = 24 * HOUR * day
        for number in range(100):
            servers[number % 2].caller(token)
            servers[0].caller(f"imel_{number}")
            servers[0].sign_in(f"imel_{number}")
    assert story(books)[2:] == [("request_refused", "sacked", 100)] * 2
    assert sql(store, "SELECT count(*) FROM access_attempts") == [(2,)]
    assert sql(store, "SELECT count(*) FROM access_sessions") == [(0,)]


def test_the_command_line_takes_an_expiry_and_an_actor(books, db):
    options = ["--role", "auditor", "--expires", "1470/01/01", "--actor", "Sara", "--db", db]
    assert cli("token", "create", "visit", *options).exit_code == 0
    assert cli("token", "revoke", "visit", "--actor", "Reza", "--db", db).exit_code == 0
    [listed] = cli_json("token", "list", "--db", db)
    assert (listed["created_by"], listed["revoked_by"]) == ("Sara", "Reza")
    assert "1470/01/01 23:59:59" in cli("token", "list", "--db", db).stdout
