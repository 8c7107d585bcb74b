"""Export, restore and backup."""

import os
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from commands import Ledger
from ledger.atomic_files import PRIVATE, new_file, write_new
from ledger.errors import InputError
from tests.commands.audit.support import (
    FIXTURE,
    HISTORY,
    deposit,
    log_of,
    position_of,
    record,
    refusal,
    sql,
    succeeds,
    tamper,
    verdict,
)
from tests.support import cli

LINES = (FIXTURE / "log.jsonl").read_text().splitlines(keepends=True)


def test_an_export_restores_with_the_same_hashes_on_either_kind(filled, new_postgres, tmp_path):
    hostile = {"account": '="x"', "name": "=1+1 <b>\"'\\\n\x1b[2J\u2028\u202e😀", "kind": "legal"}
    record(filled, {"type": "open_account", "id": "h", "at": "1403/12/20", **hostile})
    exported = succeeds("export", "--db", filled)
    assert exported.isascii()
    assert len(exported.splitlines()) == len(log_of(filled))
    for copy in (str(tmp_path / "copy.db"), new_postgres()):
        succeeds("restore", "-", "--db", copy, stdin=exported)
        assert log_of(copy) == log_of(filled)
        assert verdict(copy) == verdict(filled)
        with Ledger(copy) as books:
            applied = books.apply([*HISTORY, deposit("next")])
        assert (applied.duplicates, applied.applied) == (len(HISTORY), 1)


def test_an_export_as_known_earlier_ends_with_a_whole_command(filled, tmp_path):
    close, copy = position_of(filled, "c11"), str(tmp_path / "copy.db")
    exported = succeeds("export", "--db", filled, "--known-seq", close + 1)
    succeeds("restore", "-", "--db", copy, stdin=exported)
    assert log_of(copy) == log_of(filled)[: close - 1]
    assert "--known-at" in refusal("export", "--db", filled, "--at", "1402/01/20")
    assert "nothing to export" in refusal("export", "--db", filled, "--known-at", "1402/01/20")


def test_an_export_needs_no_projections(filled):
    whole = succeeds("export", "--db", filled)
    sql(filled, "DROP TABLE projection_state")
    assert succeeds("export", "--db", filled) == whole
    assert not verdict(filled)["ok"]


def test_a_cut_tail_is_neither_exported_nor_signed(filled, signer):
    tamper(filled, "DELETE FROM events WHERE command_id = 'late'")
    for subcommand in (["export"], ["checkpoint", "--key", signer.key]):
        result = cli(*subcommand, "--db", filled)
        assert (result.exit_code, result.stdout, "tail was cut" in result.stderr) == (1, "", True)


def test_a_broken_chain_leaves_no_export(filled, tmp_path):
    tamper(filled, "UPDATE events SET actor = 'nobody' WHERE sequence = 7")
    (tmp_path / "out").mkdir()
    assert cli("export", "--db", filled, "--output", tmp_path / "out" / "log").exit_code == 1
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([], "holds no event"),
        (LINES[:-1], f"cut short after event {len(LINES) - 1}"),
        ([*LINES[:-1], LINES[-1][:50]], f"line {len(LINES)} is not an exported event"),
        (LINES[1:], "event 1 is missing"),
        ([*LINES[:5], LINES[6], LINES[5], *LINES[7:]], "event 6 is missing"),
        ([*LINES, LINES[-1]], "follows the export's last event"),
        ([line.replace("5000000", "6000000") for line in LINES], "does not match its hash"),
        ([line.replace('"format":1', '"format":2') for line in LINES], "'format'"),
        (['{"type": "deposit"}'], "line 1 is not an exported event"),
    ],
)
def test_a_spoiled_export_restores_nothing(db, tmp_path, monkeypatch, lines, words):
    monkeypatch.setattr("commands.audit.archive.PAGE", 3)
    assert words in refusal("restore", "-", "--db", db, stdin="".join(lines))
    assert "there is no ledger" in refusal("verify", "--db", db)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
def test_an_export_saved_by_windows_restores(sqlite_db, tmp_path, encoding):
    file = tmp_path / "log.jsonl"
    file.write_text("".join(LINES) + "\n", encoding, newline="\r\n")
    assert f"{len(LINES)} events" in succeeds("restore", file, "--db", sqlite_db)


def test_a_ledger_with_events_is_not_restored_over(filled):
    log = log_of(filled)
    assert "already holds" in refusal("restore", FIXTURE / "log.jsonl", "--db", filled)
    assert log_of(filled) == log


def test_a_backup_given_to_restore_is_explained(sqlite_db):
    assert "give it as --db" in refusal("restore", FIXTURE / "ledger.db", "--db", sqlite_db)


def test_backups_made_while_another_writes_hold_whole_batches(filled, tmp_path):
    size, has_written, is_done = len(log_of(filled)), Event(), Event()

    def write():
        with Ledger(filled) as books:
            while not is_done.is_set():
                start = books.sequence()
                books.apply([deposit(f"{start}-{number}") for number in range(5)])
                has_written.set()

    copies = [str(tmp_path / f"copy-{number}.db") for number in range(3)]
    with ThreadPoolExecutor() as pool:
        writing = pool.submit(write)
        try:
            for copy in copies:
                has_written.clear()
                assert has_written.wait(60)
                succeeds("backup", copy, "--db", filled)
        finally:
            is_done.set()
        writing.result()
    for copy in copies:
        count = verdict(copy)["events"]
        assert count > size
        assert (count - size) % 5 == 0
        assert log_of(copy) == log_of(filled)[:count]


def test_no_subcommand_overwrites_a_file(filled, tmp_path):
    kept = tmp_path / "kept"
    kept.write_text("mine")
    for arguments in (["backup"], ["export", "-o"], ["checkpoint", "-o"]):
        assert "already exists" in refusal(*arguments, kept, "--db", filled)
        assert "no folder" in refusal(*arguments, tmp_path / "no" / "file", "--db", filled)
    assert kept.read_text() == "mine"
    assert "no folder" in refusal("checkpoint", "-o", f"{tmp_path}/no/", "--db", filled)


def test_a_backup_is_not_put_beside_an_old_journal(filled_file, tmp_path):
    (tmp_path / "copy.db-wal").touch()
    assert "already exists" in refusal("backup", tmp_path / "copy.db", "--db", filled_file)


def test_a_missing_ledger_is_neither_copied_nor_created(db, tmp_path):
    assert "there is no ledger" in refusal("backup", tmp_path / "copy.db", "--db", db)
    assert "there is no ledger" in refusal("export", "-o", tmp_path / "log", "--db", db)
    assert not list(tmp_path.iterdir())


def test_a_name_taken_during_the_writing_is_left_alone(tmp_path):
    file = tmp_path / "file"
    with pytest.raises(InputError, match="already exists"), new_file(file, PRIVATE):
        file.write_text("theirs")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["theirs"]


def test_a_disk_without_hard_links_takes_a_file_too(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    write_new(tmp_path / "file", b"whole", PRIVATE)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("file", "whole")]
