"""Bad input gets exit 2, the line, the cause and the remedy, and nothing is written."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.support import cli, cli_json

AT = "1402/01/20 09:00"
OPENING = json.dumps(
    {"type": "open_account", "id": "o", "at": AT, "account": "A1", "name": "N", "kind": "legal"}
)


def deposit(**changes):
    fields = {"type": "deposit", "id": "d", "at": AT, "account": "A1", "amount": 5}
    return json.dumps(fields | changes)


def apply(db, *lines, flags=()):
    return cli("apply", "-", "--db", db, *flags, stdin="\n".join(lines))


def assert_refused(result, *words):
    assert (result.exit_code, result.stdout) == (2, "")
    assert [word for word in words if word not in result.stderr] == [], result.stderr


BAD_LINES = {
    "unknown field": (deposit(amonut=5), "amonut"),
    "missing field": (deposit().replace(', "amount": 5', ""), "amount"),
    "repeated field": (deposit().replace('"amount"', '"amount" : 1, "amount"'), "amount"),
    "repeated type": (deposit().replace('"id"', '"type": "withdraw", "id"'), "twice"),
    "unknown type": (deposit(type="gift"), "gift"),
    "fraction": (deposit(amount=5.0), "whole number"),
    "negative amount": (deposit(amount=-5), "amount"),
    "amount past the limit": (deposit(amount=10**17 + 1), "amount"),
    "unknown account": (deposit(account="A2"), "A2"),
    "impossible date": (deposit(at="1402/12/30 09:00"), "1402/12/30"),
    "no time of day": (deposit(at="1402/01/21"), "time of day"),
    "reused id": (deposit(id="o"), "'o'"),
    "not JSON": ("{", "JSON"),
    "not an object": ("[1]", "object"),
    "deep nesting": ("[" * 50_000, "JSON"),
    "half a surrogate": (deposit(id="\ud800"), ""),
    "line past the limit": (deposit() + " " * 2**20, "1 MB"),
}


@pytest.mark.parametrize(("line", "cause"), BAD_LINES.values(), ids=BAD_LINES)
def test_a_bad_line_is_named_and_no_ledger_is_created(tmp_path, line, cause):
    assert_refused(apply(tmp_path / "ledger.db", OPENING, line), "line 2", cause)
    assert list(tmp_path.iterdir()) == []


def test_a_bad_line_takes_the_good_ones_of_its_file_with_it(db):
    apply(db, OPENING)
    for line, cause in BAD_LINES.values():
        assert_refused(apply(db, deposit(id="good"), "", line), "line 3", cause)
    assert cli_json("account", "A1", "--db", db)["cash"] == 0


def test_a_dry_run_writes_nothing(tmp_path):
    result = apply(tmp_path / "ledger.db", OPENING, flags=["--dry-run", "--json"])
    assert (json.loads(result.stdout)["applied"], list(tmp_path.iterdir())) == (1, [])


def test_a_balance_may_fill_64_bits_and_no_more(db):
    largest = [deposit(id=f"d{number}", amount=10**17) for number in range(92)]
    rest = deposit(amount=2**63 - 1 - 92 * 10**17)
    assert apply(db, OPENING, *largest, rest).exit_code == 0
    assert_refused(apply(db, deposit(id="one more", amount=1)), "line 1", "A1")
    assert cli_json("account", "A1", "--db", db)["cash"] == 2**63 - 1
    assert sum(cli_json("trial-balance", "--db", db)["balances"].values()) == 0


def test_a_query_creates_no_ledger(tmp_path):
    assert_refused(cli("accounts", "--db", tmp_path / "missing.db"), "missing.db", "init")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("is_database", [False, True])
def test_a_file_that_is_no_ledger_is_left_as_it_was(tmp_path, is_database):
    path = tmp_path / "other.db"
    if is_database:
        with closing(sqlite3.connect(path)) as database:
            database.execute("CREATE TABLE recipes (name TEXT)")
    else:
        path.write_text("a shopping list\n" * 100)
    before = path.read_bytes()
    assert_refused(apply(path, OPENING), "other.db")
    assert_refused(cli("accounts", "--db", path), "other.db")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        (["account", "A2"], "A2"),
        (["history", "A2"], "A2"),
        (["proposal", "P\udcff"], "P\\udcff"),  # A byte of an argument that is not UTF-8.
        (["price", "GB29OR02"], "GB29OR02"),
        (["margin", "OIL"], "OIL"),
        (["findings", "--code", "odd"], "odd"),
        (["accounts", "--at", "1402/12/30"], "1402/12/30"),
        (["accounts", "--at", "9999-12-31"], "9999"),
        (["accounts", "--known-at", "yesterday"], "yesterday"),
        (["accounts", "--known-seq", "-1"], "-1"),
        (["accounts", "--known-seq", "1", "--known-at", AT], "known"),
        (["apply", "missing.jsonl"], "missing.jsonl"),
    ],
)
def test_a_bad_argument_is_named(sqlite_db, query, cause):
    apply(sqlite_db, OPENING)
    assert_refused(cli(*query, "--db", sqlite_db), cause)


@pytest.mark.parametrize(
    ("kind", "table"),
    [
        ("cash", f"date,type,amount\n{AT},deposit,5"),
        ("trades", f"date,symbol,side,quantity,price\n{AT},GB29OR02,buy,1,19500000"),
        ("opening", "balance\n5"),
    ],
)
def test_a_default_account_that_is_not_utf8_is_named(sqlite_db, tmp_path, kind, table):
    apply(sqlite_db, OPENING)
    file = tmp_path / "table.csv"
    file.write_text(table)
    result = cli("import", kind, file, "--default", "account=A\udcff", "--db", sqlite_db)
    assert_refused(result, "A\\udcff")


def test_a_ledger_of_a_newer_format_asks_for_an_upgrade(sqlite_db):
    apply(sqlite_db, OPENING)
    with closing(sqlite3.connect(sqlite_db)) as database, database:
        database.execute("UPDATE ledger_format SET version = version + 1")
    assert_refused(apply(sqlite_db, deposit()), "upgrade")
    assert_refused(cli("accounts", "--db", sqlite_db), "upgrade")
