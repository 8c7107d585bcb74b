"""Behind PgBouncer in transaction mode, a write goes to the ledger that is meant, or is refused."""

from itertools import count

import pytest

from commands import InputError, Ledger, StorageError
from tests.commands.audit.support import sql
from tests.safety.cluster import Server, pooler, url_of
from tests.safety.retry import BATCH, CASH, settled
from tests.support import example

_numbers = count()


@pytest.fixture(scope="module")
def server(postgres_server):
    with Server(postgres_server) as running:
        yield running


@pytest.fixture(scope="module")
def bouncer(server):
    """It has one server session for each database, so every client gets what the last one left."""
    with pooler(server, default_pool_size=1, ignore_startup_parameters="options") as running:
        yield running


@pytest.fixture
def database(server):
    server.sql(f"CREATE DATABASE {(name := f'books_{next(_numbers)}')}")
    sql(url_of(server, database=name), "CREATE SCHEMA prod")
    return name


@pytest.fixture
def direct(server, database):
    return url_of(server, database=database)


@pytest.fixture
def pooled(bouncer, database):
    return url_of(bouncer, database=database)


def on_path(url, schema):
    return f"{url}?options=-csearch_path%3D{schema}"


def deposits(url):
    """For each schema that holds a ledger, how many of the batch's deposits it has."""
    schemas = sql(url, "SELECT schemaname FROM pg_tables WHERE tablename = 'events'")
    query = "SELECT count(*) FROM {}.events WHERE command_id = 'd0'"
    return {schema: sql(url, query.format(schema))[0][0] for (schema,) in schemas}


def deposit(url):
    with Ledger(url) as books:
        books.apply([*example("settlement"), BATCH[0]])


def assert_refused(url):
    with pytest.raises(StorageError, match=r"Add \?schema=NAME"):
        deposit(url)


@pytest.fixture
def two_ledgers(direct):
    for schema in ("public", "prod"):
        settled(on_path(direct, schema)).close()


def test_a_named_schema_holds_whatever_the_search_path(two_ledgers, direct, pooled):
    sql(pooled, "SET search_path = public")
    deposit(f"{pooled}?schema=prod")
    assert deposits(direct) == {"public": 0, "prod": 1}


def test_a_named_schema_may_start_a_second_ledger(direct, pooled):
    settled(pooled).close()
    deposit(f"{pooled}?schema=prod")
    assert deposits(direct) == {"public": 0, "prod": 1}


@pytest.mark.parametrize(
    "form",
    [
        "postgresql+psycopg://postgres@127.0.0.1:{port}/{database}?schema=My%20Books&sslmode=disable",
        "postgresql://postgres@127.0.0.1:{port},127.0.0.1:{port}/{database}?schema=My%20Books",
        (
            "host=127.0.0.1 schema = 'My Books' port={port} dbname={database} user=postgres "
            "application_name='x schema=prod'"
        ),
    ],
)
def test_every_form_of_address_can_name_a_schema(server, database, direct, form):
    sql(direct, 'CREATE SCHEMA "My Books"')
    settled(form.format(port=server.port, database=database)).close()
    assert sql(direct, "SELECT schemaname FROM pg_tables WHERE tablename = 'events'") == [
        ("My Books",)
    ]


def test_a_misnamed_schema_is_refused_and_no_other_is_used(direct):
    for name in ("Prod", "prod,public", "pg_catalog", "pg_temp"):
        with pytest.raises(StorageError, match="has no schema"):
            deposit(f"{direct}?schema={name}")
    for option in ("schema=", "schema", "schema=prod&schema=public", "schema=a%00", "pool_size=0"):
        with pytest.raises(InputError):
            deposit(f"{direct}?{option}")
    assert deposits(direct) == {}


def test_another_clients_search_path_makes_no_second_ledger(direct, pooled):
    settled(pooled).close()
    sql(pooled, "SET search_path = prod")
    assert_refused(pooled)
    assert deposits(direct) == {"public": 0}


def test_two_ledgers_opened_on_an_empty_database_do_not_make_one_each(direct, pooled):
    with Ledger(pooled) as early:
        with pytest.raises(StorageError, match="there is no ledger"):
            early.sequence()
        sql(pooled, "SET search_path = prod")
        settled(pooled).close()
        with pytest.raises(StorageError, match=r"Add \?schema=NAME"):
            early.apply(example("settlement"))
    assert deposits(direct) == {"prod": 0}


def test_a_session_older_than_the_roles_setting_does_not_place_the_ledger(direct, pooled, database):
    sql(pooled, f"ALTER ROLE postgres IN DATABASE {database} SET search_path = prod")
    deposit(pooled)
    assert deposits(direct) == {"prod": 1}


def test_the_sessions_path_alone_does_not_choose_between_two_ledgers(two_ledgers, direct, pooled):
    assert_refused(pooled)
    assert deposits(direct) == {"public": 0, "prod": 0}


def test_the_roles_setting_chooses_until_a_session_contradicts_it(
    two_ledgers, direct, pooled, database
):
    sql(direct, f"ALTER DATABASE {database} SET search_path = public")
    sql(direct, f"ALTER ROLE postgres IN DATABASE {database} SET search_path = absent, prod")
    deposit(pooled)
    sql(pooled, "SET search_path = public")
    assert_refused(pooled)
    assert deposits(direct) == {"public": 0, "prod": 1}


def test_options_that_the_pooler_drops_do_not_lead_to_another_ledger(direct, pooled):
    settled(direct).close()
    assert_refused(on_path(pooled, "prod"))
    assert deposits(direct) == {"public": 0}


@pytest.mark.parametrize("option", ["", "?prepare_threshold=None"])
def test_clients_share_a_poolers_connections(pooled, option):
    with Ledger(pooled + option) as one, Ledger(pooled + option) as other:
        one.apply(example("settlement"))
        for number, each in enumerate(BATCH[:16], start=1):
            (one, other)[number % 2].apply([each])
            assert one.account("LONG").cash == other.account("LONG").cash == CASH + number
        other.rebuild()
        one.verify()
    assert sql(pooled, "SELECT count(*) FROM pg_prepared_statements") == [(0,)]
    assert sql(pooled, "SHOW search_path") == [('"$user", public',)]
