"""An administrator changes the log, and `verify` names the event."""

from pathlib import Path

import pytest

from ledger.store.log import Record, hash_of
from tests.commands.audit.support import (
    forge,
    insertion,
    is_postgres,
    log_of,
    position_of,
    refusal,
    sql,
    succeeds,
    tamper,
    verdict,
)
from tests.support import cli


def assert_names(db, position, words):
    found = verdict(db)
    assert (found["ok"], found["sequence"]) == (False, position)
    assert words in found["fault"]


def test_an_untouched_ledger_passes(filled):
    found = verdict(filled)
    assert (found["ok"], found["events"]) == (True, len(log_of(filled)))


def test_a_change_to_any_column_of_an_event_is_caught(filled):
    event = log_of(filled)[position_of(filled, "c5") - 1]
    for column, value in zip(Record._fields[1:], event[1:], strict=True):
        changed = value + {int: 1_000, str: "x", bytes: b" "}[type(value)]
        update = f"UPDATE events SET {column} = ? WHERE sequence = {event.sequence}"
        tamper(filled, (update, changed))
        assert_names(filled, event.sequence, f"event {event.sequence} ")
        tamper(filled, (update, value))
    assert verdict(filled)["ok"]


def test_the_first_of_two_bad_events_is_named_in_words(filled):
    tamper(filled, "UPDATE events SET actor = 'nobody' WHERE sequence IN (7, 20)")
    result = cli("verify", "--db", filled)
    assert result.exit_code == 1
    assert result.stdout.startswith("FAILED: event 7 does not match its hash")


@pytest.mark.parametrize("position", [1, 20])
def test_a_deleted_event_is_caught(filled, position):
    tamper(filled, f"DELETE FROM events WHERE sequence = {position}")
    assert_names(filled, position, "is missing")


def test_a_deleted_event_is_caught_when_the_gap_is_closed(filled):
    tamper(
        filled,
        "DELETE FROM events WHERE sequence = 20",
        "UPDATE events SET sequence = 1 - sequence WHERE sequence > 20",
        "UPDATE events SET sequence = -sequence WHERE sequence < 0",
    )
    assert_names(filled, 20, "does not match its hash")


def test_two_swapped_events_are_caught(filled):
    moves = [(20, 0), (21, 20), (0, 21)]
    tamper(
        filled, *(f"UPDATE events SET sequence = {to} WHERE sequence = {at}" for at, to in moves)
    )
    assert_names(filled, 20, "does not match its hash")


def test_an_event_inserted_with_a_good_hash_is_caught_at_the_next(filled):
    log = log_of(filled)
    extra = log[18]._replace(sequence=20, stream="tape-2", version=1, command_digest=None)
    extra = extra._replace(topic="tape.marked", state=b'{"symbol":"GB29OR02","price":1}')
    tamper(
        filled,
        "UPDATE events SET sequence = -sequence - 1 WHERE sequence >= 20",
        "UPDATE events SET sequence = -sequence WHERE sequence < 0",
        insertion(extra._replace(hash=hash_of(log[18].hash, extra[:-1]))),
    )
    assert_names(filled, 21, "does not match its hash")


@pytest.mark.parametrize("position", [0, -(2**63)])
def test_an_event_hidden_before_the_first_is_caught(filled, position):
    hidden = log_of(filled)[-1]._replace(sequence=position, version=0, command_digest=None)
    tamper(filled, insertion(hidden))
    assert_names(filled, position, "stands where event 1 belongs")


def test_a_cut_tail_is_caught_while_the_projections_remember_it(filled):
    tamper(filled, "DELETE FROM events WHERE sequence > 20")
    assert_names(filled, 21, "is missing")


def test_an_empty_digest_does_not_pass_for_none(filled):
    [(position,)] = sql(filled, "SELECT max(sequence) FROM events WHERE command_digest IS NULL")
    update = "UPDATE events SET command_digest = ?, command_id = 'new' WHERE sequence = ?"
    tamper(filled, (update, b"", position))
    assert_names(filled, position, "empty `command_digest`")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("state = CAST(state AS TEXT)", "wrong type of value in `state`"),
        ("actor = CAST(actor AS BLOB)", "wrong type of value in `actor`"),
        ("effective_at = effective_at + 0.5", "wrong type of value in `effective_at`"),
        ("recorded_at = 'soon'", "wrong type of value in `recorded_at`"),
        ("actor = CAST(x'ff' AS TEXT)", "cannot be read"),
    ],
)
def test_a_value_of_another_type_is_caught(filled_file, change, words):
    tamper(filled_file, f"UPDATE events SET {change} WHERE sequence = 20")
    assert_names(filled_file, 20, words)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"version": 99}, "is version 99 of 'account:LONG'"),
        ({"recorded_at": 1}, "recorded earlier"),
        ({"command_digest": None}, "neither starts a command"),
        ({"actor": "two\nlines"}, "line feed in `actor`"),
        ({"salt": b"short"}, "`salt` of the wrong length"),
        ({"topic": "cash.invented"}, "is unknown"),
        ({"schema_version": 2}, "is unknown"),
        ({"state": b'{"amount":"much"}'}, "cannot be read"),
        ({"stream": "account:NOBODY", "version": 1}, "cannot be replayed"),
        ({"state": b'{"amount":%d}' % 2**70}, "cannot be replayed"),
    ],
)
def test_fresh_hashes_do_not_excuse_an_impossible_event(filled_file, columns, words):
    last = position_of(filled_file, "late")
    forge(filled_file, last, **columns)
    assert_names(filled_file, last, words)


@pytest.mark.parametrize("amounts", ["1,0,0,0,0,0,0", "1,0,0,0,0,0,0,-1"])
def test_an_entry_that_does_not_sum_to_zero_over_the_known_books_is_caught(filled_file, amounts):
    last = position_of(filled_file, "late")
    request = '"event":1,"target":"c1","reason":"forged","requested_at":0'
    state = f'{{{request},"undone":[["deposit","",0,0,0,0,{amounts}]]}}'
    forge(filled_file, last, topic="event.cancelled", state=state.encode())
    assert_names(filled_file, last, "cannot be read")


def test_triggers_that_no_longer_refuse_are_caught(filled):
    postgres, sqlite = (
        "ALTER TABLE events DISABLE TRIGGER USER",
        "DROP TRIGGER events_refuse_delete",
    )
    sql(filled, postgres if is_postgres(filled) else sqlite)
    assert "triggers" in verdict(filled)["fault"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("UPDATE ledger_format SET version = 2", "`ledger_format` holds"),
        ("DELETE FROM ledger_format", "`ledger_format` holds"),
        ("DROP TABLE ledger_format", "`ledger_format` is missing"),
        ("DROP TABLE events", "`events` is missing"),
        ("ALTER TABLE events ADD COLUMN note TEXT", "other columns"),
        ("DROP INDEX events_by_command", "`events_by_command` is missing"),
    ],
)
def test_a_change_to_the_structure_is_caught(filled, change, words):
    sql(filled, change)
    assert words in verdict(filled)["fault"]


def test_a_file_with_any_one_page_wiped_fails_and_does_not_crash(filled_file):
    sql(filled_file, "VACUUM")
    [(size,)] = sql(filled_file, "PRAGMA page_size")
    file = Path(filled_file)
    sound = file.read_bytes()
    for start in range(size, len(sound), size):
        file.write_bytes(sound[:start] + b"\xff" * size + sound[start + size :])
        assert not verdict(filled_file)["ok"]
    file.write_bytes(sound[: len(sound) // 2])
    assert not verdict(filled_file)["ok"]


def test_verify_writes_nothing_and_works_on_a_read_only_connection(filled_file):
    sql(filled_file, "UPDATE projection_state SET sequence = 1")
    before = Path(filled_file).read_bytes()
    assert not verdict(filled_file)["ok"]
    assert Path(filled_file).read_bytes() == before
    succeeds("rebuild", "--db", filled_file)
    assert verdict(f"sqlite:///file:{filled_file}?mode=ro")["ok"]


def test_no_ledger_is_bad_input_and_not_a_verdict(db):
    assert "there is no ledger" in refusal("verify", "--db", db)
    assert is_postgres(db) or not Path(db).exists()
