"""An administrator changes what queries read; `verify` names the row, and `rebuild` repairs it."""

from contextlib import closing

import pytest

from commands import Ledger
from ledger.audit.faults import AuditError
from ledger.store.database import Database
from projections.audit import stored_rows as verify_reading
from projections.audit.replaying import replay
from projections.audit.stored_rows import reading_untrusted, rows_in_order
from projections.audit.table_comparison import compared
from projections.audit.verify import verify
from projections.building.tables import COMPARED, subtrees
from tests.commands.audit.support import deposit, log_of, record, sql, succeeds, tamper, verdict
from tests.support import cli, connection_of

REPLAYED = [table for table in COMPARED if table is not subtrees]  # see test_kept_subtrees.py


@pytest.fixture
def filled(filled):
    """Adds rows to the tables that only corrections and compliance records fill."""

    def command(kind, identifier, /, **fields):
        return {"type": kind, "id": identifier, "at": "1403/12/21 09:00", **fields}

    receipt = {"kind": "cash", "name": "noon.csv", "sha256": "0" * 64, "rows": 1}
    record(filled, command("record_import", "import:noon", **receipt), deposit("import:row"))
    record(
        filled,
        command("confirm_facts", "again", targets=["import:row"]),
        command("cancel", "undo-import", target="import:noon", reason="wrong file"),
        command("cancel", "undo", target="c12", reason="wrong day"),
        command("amend_account", "rename", account="LONG", name="Longer", reason="asked"),
        command("notify_call", "notice", account="LONG", channel="sms"),
        command("mark_liquidation", "mark", target="c9", reason="overdue"),
        command("withdraw", "forced", account="LONG", amount=1, force_reason="paid"),
        command("review_finding", "review", target="forced", note="agreed"),
    )
    return filled


def first_row(db, table):
    key = [f'"{column.name}"' for column in table.primary_key]
    [row] = sql(db, f"SELECT * FROM {table.name} ORDER BY {', '.join(key)} LIMIT 1")
    return dict(zip(table.columns.keys(), row, strict=True))


def where(table, row):
    key = table.primary_key.columns.keys()
    return " AND ".join(f'"{name}" = ?' for name in key), *(row[name] for name in key)


def change(db, table, row, column, value):
    condition, *key = where(table, row)
    sql(db, f'UPDATE {table.name} SET "{column}" = ? WHERE {condition}', value, *key)
    return row | {column: value}


def other_than(value):
    return 1 if value is None else value + {int: 10**6, str: "x", bytes: b" "}[type(value)]


def contents(db):
    return {table.name: set(sql(db, f"SELECT * FROM {table.name}")) for table in COMPARED}


def test_a_change_to_any_column_of_any_table_is_caught(filled, books):
    """One replay serves all the columns. The next test shows that `verify` compares each table."""

    def compare(table):
        with reading_untrusted(connection_of(books).database) as stored:
            return list(compared(stored, table, rows_in_order(replayed, table)))

    with closing(Database.scratch()) as scratch, scratch.writing() as replayed:
        replay(replayed, log_of(filled))
        for table in REPLAYED:
            row = first_row(filled, table)
            for column, value in row.items():
                changed = change(filled, table, row, column, other_than(value))
                with pytest.raises(AuditError, match=f"`{table.name}`"):
                    compare(table)
                change(filled, table, changed, column, value)
            assert compare(table)


def test_a_row_deleted_from_any_table_is_caught_and_rebuilt(filled):
    log, before = log_of(filled), contents(filled)
    for table in REPLAYED:
        condition, *key = where(table, first_row(filled, table))
        sql(filled, f"DELETE FROM {table.name} WHERE {condition}", *key)
        assert f"`{table.name}` lacks the row" in verdict(filled)["fault"]
        succeeds("rebuild", "--db", filled)
    assert (log_of(filled), contents(filled)) == (log, before)


def test_the_row_the_column_and_both_values_are_named(filled):
    sql(filled, "UPDATE entries SET cash = 6000000 WHERE account = 'LONG' AND version = 2")
    assert verdict(filled)["fault"] == (
        "the table `entries` has 6000000 in `cash` of the row "
        "(account 'LONG', version 2, line 0), where the log gives 5000000"
    )


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("INSERT INTO cancellations VALUES ('a', 1)", "has a row (target 'a', sequence 1)"),
        ("INSERT INTO cancellations VALUES ('zz', 1)", "has a row (target 'zz', sequence 1)"),
        ("DROP TABLE calls", "`calls` is missing"),
        ("ALTER TABLE calls DROP COLUMN equity", "other columns"),
        ("UPDATE projection_state SET layout = 0", "change of release"),
    ],
)
def test_other_damage_is_caught_and_rebuilt(filled, statement, words):
    sql(filled, statement)
    assert words in verdict(filled)["fault"]
    succeeds("rebuild", "--db", filled)
    assert verdict(filled)["ok"]


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE accounts SET name = CAST(name AS BLOB)", "has the bytes"),
        ("UPDATE accounts SET name = CAST(x'ff' AS TEXT) WHERE account = 'LATE'", "after (account"),
        ("UPDATE accounts SET name = char(27) || '[2J'", r"'\x1b[2J'"),
        ("UPDATE cancellations SET target = CAST(target AS BLOB)", "has a row"),
    ],
)
def test_odd_values_are_caught_and_shown_safely(filled_file, statement, words):
    sql(filled_file, statement)
    assert words in verdict(filled_file)["fault"]


def test_a_real_does_not_pass_for_the_integer_that_it_equals(new_postgres):
    db = new_postgres()
    opening = {"type": "open_account", "account": "LONG", "name": "N", "kind": "legal"}
    record(db, opening | {"id": "open", "at": "1403/01/01"}, deposit("d"))
    sql(db, "ALTER TABLE entries ALTER cash TYPE double precision")
    assert "has 0.0 in `cash`" in verdict(db)["fault"]


def test_a_repeated_row_cannot_hide_between_pages(filled, monkeypatch):
    monkeypatch.setattr(verify_reading, "PAGE", 1)
    assert verdict(filled)["ok"]
    sql(filled, "CREATE TABLE doubled AS SELECT * FROM calls UNION ALL SELECT * FROM calls")
    sql(filled, "DROP TABLE calls")
    sql(filled, "ALTER TABLE doubled RENAME TO calls")
    assert "repeated" in verdict(filled)["fault"]


def test_tables_that_are_not_the_ledgers_are_left_alone(filled):
    sql(filled, "CREATE TABLE notes (body TEXT)")
    assert verdict(filled)["ok"]


def test_verify_sees_one_state_while_others_write(filled):
    size = len(log_of(filled))

    def write_first(items, _count, label):
        record(filled, deposit(label))
        return items

    with Ledger(filled) as books:
        assert verify(connection_of(books).database, progress=write_first).events == size
        assert books.sequence() == size + 2


def test_a_rebuild_shows_nothing_until_it_ends_and_leaves_nothing_if_it_fails(filled, monkeypatch):
    monkeypatch.setattr("projections.building.rebuild._EVENTS_PER_WRITE", 10)
    sql(filled, "UPDATE entries SET cash = 7")
    log, before = log_of(filled), contents(filled)

    def interrupted(records, *_):
        for event in records:
            if event.sequence == 50:
                assert contents(filled) == before
                raise KeyboardInterrupt
            yield event

    with Ledger(filled) as books, pytest.raises(KeyboardInterrupt):
        connection_of(books).rebuild(interrupted)
    assert (log_of(filled), contents(filled)) == (log, before)


@pytest.mark.parametrize(
    "change", ["UPDATE events SET actor = 'nobody'", "DELETE FROM events"], ids=["changed", "gone"]
)
def test_a_rebuild_stops_at_a_broken_log_and_keeps_the_figures(filled, change):
    tamper(filled, f"{change} WHERE sequence = 7")
    log, before = log_of(filled), contents(filled)
    result = cli("rebuild", "--db", filled)
    assert (result.exit_code, "event 7" in result.stderr) == (1, True)
    assert (log_of(filled), contents(filled)) == (log, before)
