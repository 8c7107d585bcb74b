"""Without write access, queries work and a write gets a clear error."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from commands import Ledger, StorageError
from tests.safety.processes import together, verified
from tests.safety.retry import BATCH, CASH, assert_retry_is_safe, run_sql, settled
from tests.support import cli

NOBODY = 65_534


def test_a_read_only_file_answers_queries_and_refuses_writes(sqlite_db):
    settled(sqlite_db).close()
    Path(sqlite_db).chmod(0o444)
    with Ledger(sqlite_db) as books:
        assert books.account("LONG").cash == CASH
        with pytest.raises(StorageError, match="is read-only"):
            books.apply(BATCH)
        Path(sqlite_db).chmod(0o644)
        assert_retry_is_safe(books, sqlite_db)


def test_a_ledger_in_a_read_only_folder_can_be_read_and_verified(sqlite_db):
    def read():
        if os.geteuid() == 0:
            os.setuid(NOBODY)
        return cli("account", "LONG", "--db", copy).stdout, cli("verify", "--db", copy).exit_code

    settled(sqlite_db).close()
    for subcommand in (
        ["account", "LONG"],
        ["verify"],
    ):  # load what the other user might not be able to
        cli(*subcommand, "--db", sqlite_db)
    with TemporaryDirectory() as folder:
        copy = Path(shutil.copy(sqlite_db, folder))
        copy.chmod(0o444)
        Path(folder).chmod(0o555)
        [(shown, status)] = together(read)
    assert (f"{CASH:,}" in shown, status) == (True, 0)


def test_a_postgresql_role_that_may_only_read(new_postgres):
    url = new_postgres()
    role = f"reader_{os.getpid()}"
    with settled(url) as books:
        run_sql(
            books,
            f"CREATE ROLE {role} LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}",
        )
    with Ledger(reader := url.replace("://postgres:", f"://{role}:")) as books:
        assert books.account("LONG").cash == CASH
        verified(reader)
        with pytest.raises(StorageError, match="does not let this user"):
            books.apply(BATCH)
