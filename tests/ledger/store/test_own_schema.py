"""On PostgreSQL a ledger keeps to its own schema, whatever its neighbours are called."""

from urllib.parse import quote

import psycopg
import pytest
from psycopg.sql import Identifier
from sqlalchemy import event

from commands import Ledger, StorageError
from commands.access.authentication import Authenticator
from projections.audit.verify import verify
from projections.building.tables import CACHES
from tests.commands.audit.support import sql, succeeds
from tests.safety.retry import BATCH, CASH
from tests.support import connection_of, example

ACCESS = ["access_tokens", "access_sessions", "access_attempts"]
TABLES = [*(table.name for table in CACHES), "events", "ledger_format", *ACCESS]
FUNCTION = "events_refuse_change() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'"


def on_path(url, path):
    return f"{url}&options={quote(f'-csearch_path={path}')}"


def contents(url, schema):
    """Every relation, function and row of a schema, with the transaction that last wrote it."""
    own = f"'{schema}'::regnamespace"
    tables = sql(url, f"SELECT relname FROM pg_class WHERE relnamespace = {own} AND relkind = 'r'")
    return (
        sql(url, f"SELECT oid, relname FROM pg_class WHERE relnamespace = {own} ORDER BY 1"),
        sql(url, f"SELECT oid, prosrc FROM pg_proc WHERE pronamespace = {own} ORDER BY 1"),
        {name: sql(url, f"SELECT xmin::text, * FROM {schema}.{name}") for (name,) in tables},
    )


def use_in_every_way(books):
    books.apply(example("settlement"))
    assert books.tokens() == []
    token = books.create_token("desk", "auditor")
    authenticator = Authenticator(connection_of(books).database, None)
    assert authenticator.caller(token).name == "desk"
    cookie = authenticator.sign_in(token)
    assert Authenticator(connection_of(books).database, None).visitor(cookie).name == "desk"
    books.revoke_token("desk")
    assert authenticator.visitor(cookie) is None
    authenticator.sign_out(cookie)
    authenticator.close()
    happened = [it.what for it in books.access_log()]
    assert happened == ["issued", "signed_in", "revoked", "request_refused"]
    for table in CACHES:  # with its own table gone, a bare name would reach the neighbour's
        with connection_of(books).database.writing() as session:
            session.drop([table])
            session.drop([table])
        assert books.account("LONG").cash == CASH
        books.rebuild()
    books.apply(BATCH[:20])
    assert books.account("LONG").cash == CASH + 20
    verify(connection_of(books).database)


@pytest.fixture(params=["other tables", "another ledger"])
def crowded(request, new_postgres):
    """A database whose `public` schema has a namesake of everything that a ledger makes."""
    url = new_postgres()
    if request.param == "another ledger":
        with Ledger(url) as books:
            books.apply(example("corrections"))
            books.create_token("desk", "auditor")
    else:
        for name in TABLES:
            sql(url, f"CREATE TABLE {name} AS SELECT 'theirs' AS owner")
        sql(url, f"CREATE FUNCTION {FUNCTION}")
    return url


@pytest.mark.parametrize(
    ("schema", "path"),
    [
        ("postgres", None),  # the default path starts with the schema named after the role
        ("sandbox", "sandbox,public"),
        ("sandbox", "pg_temp,pg_catalog,absent,sandbox,public"),
    ],
)
def test_namesakes_further_down_the_search_path_are_left_alone(crowded, schema, path):
    sql(crowded, f"CREATE SCHEMA {schema}")
    before = contents(crowded, "public")
    with Ledger(on_path(crowded, path) if path else crowded) as books:
        use_in_every_way(books)
    assert contents(crowded, "public") == before
    assert sorted(contents(crowded, schema)[2]) == sorted(TABLES)


def test_a_restore_leaves_namesakes_alone(crowded, desk, sqlite_db, tmp_path):
    desk.books.apply(example("settlement"))
    succeeds("export", "--db", sqlite_db, "--output", tmp_path / "log.jsonl")
    sql(crowded, "CREATE SCHEMA sandbox")
    before, url = contents(crowded, "public"), on_path(crowded, "sandbox,public")
    succeeds("restore", tmp_path / "log.jsonl", "--db", url)
    succeeds("verify", "--db", url)
    assert contents(crowded, "public") == before


def test_temporary_namesakes_on_the_same_connection_are_left_alone(new_postgres):
    """A pooler hands out connections with whatever the last client left on them."""
    with Ledger(new_postgres()) as books:
        engine, seen = connection_of(books).database.backend.engine, []

        @event.listens_for(engine, "connect")
        def leave_tables(connection, _):
            for name in (*TABLES, "pg_class", "pg_tables"):
                connection.execute(f"CREATE TEMP TABLE {name} AS SELECT 'theirs' AS owner")

        @event.listens_for(engine, "checkin")
        def read_tables(connection, _):
            if connection is not None:  # It is None if the ledger has discarded the connection.
                every = " UNION ALL ".join(f"SELECT * FROM pg_temp.{name}" for name in TABLES)
                seen.append(connection.execute(every).fetchall())

        use_in_every_way(books)
    assert seen
    assert all(rows == [("theirs",)] * len(TABLES) for rows in seen)


def test_an_open_ledger_stays_put_when_a_schema_appears_before_its_own(new_postgres):
    with Ledger(url := new_postgres()) as books:
        books.apply(example("settlement"))
        sql(url, "CREATE SCHEMA postgres")
        use_in_every_way(books)
    assert contents(url, "postgres") == ([], [], {})


def test_any_name_serves_for_a_schema(new_postgres):
    url, name = new_postgres(), Identifier('دفتر"%s.A').as_string()
    with psycopg.connect(url.replace("+psycopg", "")) as connection:
        connection.execute(f"CREATE SCHEMA {name}")
    with Ledger(on_path(url, f"{name},public")) as books:
        use_in_every_way(books)
    assert contents(url, "public") == ([], [], {})


@pytest.mark.parametrize("path", ["absent", "pg_temp"])
def test_a_path_with_no_lasting_schema_is_refused(new_postgres, path):
    with (
        Ledger(on_path(new_postgres(), path)) as books,
        pytest.raises(StorageError, match="no schema on its search path"),
    ):
        books.apply(example("settlement"))


def test_a_new_ledger_does_not_replace_a_view_that_was_there_first(db):
    sql(db, "CREATE VIEW accounts AS SELECT 7 AS theirs")
    with Ledger(db) as books, pytest.raises(StorageError):
        books.apply(example("settlement"))
    assert sql(db, "SELECT * FROM accounts") == [(7,)]
