import shutil
from datetime import timedelta
from pathlib import Path

import pytest

from commands import Ledger
from commands.access.tokens import hash_of
from commands.web.server import access_file_for
from ledger.times import MINUTE, day_of, now, start_of
from tests.commands.audit.support import sql, succeeds
from tests.support import connection_of


@pytest.fixture
def token(books):
    return books.create_token("desk", "operator")


def test_a_cookie_is_no_token_and_a_token_is_no_cookie(serve, token, store):
    server = serve()
    cookie = server.sign_in(token)
    assert (server.admits(cookie), server.answers(token)) == (True, True)
    assert (server.admits(token), server.answers(cookie)) == (False, False)
    assert server.sign_in(cookie) is None
    [stored] = sql(store, "SELECT hash, token_hash FROM access_sessions")
    assert cookie not in stored
    assert not any(map(server.admits, stored))


def test_signing_out_ends_that_session_on_every_server_and_no_other(serve, token):
    one, other = serve(), serve()
    at_work, at_home = one.sign_in(token), one.sign_in(token)
    other.sign_out(at_work)
    assert [it.admits(at_work) for it in (one, other)] == [False, False]
    assert [it.admits(at_home) for it in (one, other)] == [True, True]


def test_signing_in_again_ends_the_session_that_it_replaces(serve, token):
    server = serve()
    first = server.sign_in(token)
    server.browser(first).submit("/sign-in", "/sign-in", token=token)
    assert not server.admits(first)


def test_a_session_ends_after_twelve_hours_however_busy_and_is_forgotten(
    serve, token, clock, store
):
    server = serve()
    cookie = server.sign_in(token)
    clock.ahead = timedelta(hours=11, minutes=59, seconds=59)
    assert server.admits(cookie)
    clock.ahead = timedelta(hours=12, seconds=1)
    assert not server.admits(cookie)
    assert server.admits(server.sign_in(token))
    assert sql(store, "SELECT count(*) FROM access_sessions") == [(1,)]


def test_an_expiry_ends_the_token_and_its_sessions(serve, books, clock):
    token = books.create_token("visit", "auditor", expires=clock.start + timedelta(hours=1))
    server = serve()
    cookie = server.sign_in(token)
    clock.ahead = timedelta(minutes=59, seconds=59)
    assert (server.admits(cookie), server.answers(token)) == (True, True)
    clock.ahead = timedelta(hours=1)
    assert (server.admits(cookie), server.answers(token)) == (False, False)
    assert server.sign_in(token) is None


def test_nobody_waits_for_a_batch_and_every_server_knows_at_once(serve, books, token):
    one, other = serve(), serve()
    earlier = one.sign_in(token)
    with connection_of(books).database.writing():
        cookie = one.sign_in(token)
        one.sign_out(earlier)
        assert (other.admits(cookie), other.admits(earlier)) == (True, False)
        assert books.access_log()[-1].times == 2


def test_what_an_earlier_release_stored_in_the_ledger_still_holds(serve, books, token, db, clock):
    at, day = now(), start_of(day_of(now()))
    row = f"'{hash_of('old cookie')}', '{hash_of(token)}', {at + 60 * MINUTE}, NULL"
    sql(db, f"INSERT INTO access_sessions VALUES ({row})")
    sql(db, f"INSERT INTO access_attempts VALUES ('desk', 'signed_in', {day}, {at}, {at}, 3)")
    server = serve()
    assert server.admits("old cookie")
    server.sign_out("old cookie")
    assert not server.admits("old cookie")
    server.sign_in(token)
    assert [it.times for it in books.access_log() if it.what == "signed_in"] == [4]


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_a_backup_has_the_access_log_and_going_back_counts_nothing_twice(serve, books, token, db):
    serve().sign_in(token)
    happened = books.access_log()
    assert [it.times for it in happened] == [None, 1]
    books.backup(copy := Path(db).with_name("copy.db"))
    with Ledger(copy) as copied:
        assert copied.access_log() == happened
        shutil.copy(f"{db}-access", f"{copy}-access")
        assert copied.access_log() == happened


def test_workers_go_on_when_their_temporary_folder_is_cleared_away(serve, token, tmp_path):
    server = serve(access_file=tmp_path / "temporary" / "access.db")
    cookie = server.sign_in(token)
    server.app.state.books.close()
    shutil.rmtree(tmp_path / "temporary")
    assert not server.admits(cookie)
    assert server.admits(server.sign_in(token))


def test_a_write_protected_copy_is_served_and_left_as_it_is(serve, books, tmp_path):
    books.backup(copy := tmp_path / "copy.db")
    with Ledger(copy) as copied:
        token = copied.create_token("reader", "auditor")
    copy.chmod(0o444)
    before = copy.read_bytes()
    with access_file_for(str(copy)) as shared:
        one, other = serve(copy, shared), serve(copy, shared)
        cookie = one.sign_in(token)
        assert other.admits(cookie)
        other.sign_out(cookie)
        assert not one.admits(cookie)
    assert copy.read_bytes() == before
    assert not Path(f"{copy}-access").exists()


def test_sessions_outlast_a_rebuild_and_upset_no_audit(serve, books, token, db, tmp_path):
    cookie = serve().sign_in(token)
    happened = books.access_log()
    books.rebuild()
    assert serve().admits(cookie)
    assert books.access_log() == happened
    copy, log, restored = (Path(tmp_path, name) for name in ("copy.db", "log.jsonl", "new.db"))
    books.backup(copy)
    succeeds("export", "--db", db, "--output", log)
    succeeds("restore", log, "--db", restored)
    for each in (db, copy, restored):
        succeeds("verify", "--db", each)
    assert not serve(restored).admits(cookie)
