"""The audit's subcommands as methods of `Ledger`."""

import gzip
import pickle
from io import BytesIO

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from commands import InputError, Ledger, StorageError
from ledger.audit.faults import AuditError
from ledger.audit.proofs import check_proof
from tests.commands.audit.support import sql, verdict
from tests.support import cli

KEY = Ed25519PrivateKey.from_private_bytes(bytes(range(32)))


def test_a_program_signs_proves_and_verifies_without_any_file(filled, books):
    signed = books.checkpoint(KEY)
    proof = books.prove(7, signed)
    check_proof(proof, KEY.public_key(), (signed,))
    check_proof(books.prove(signed, signed), KEY.public_key(), (signed,))
    assert proof.event.sequence == 7
    assert books.verify(signed, public_key=KEY.public_key()).signed_events == books.sequence()
    assert books.verify().signed_events is None


def test_a_checkpoint_counts_only_with_its_signers_key(filled, books):
    signed = books.checkpoint(KEY)
    with pytest.raises(InputError, match="public key"):
        books.verify(signed)
    with pytest.raises(AuditError, match="signature"):
        books.verify([signed], public_key=Ed25519PrivateKey.generate().public_key())


def test_a_folder_of_checkpoints_is_given_as_plain_text(filled, books, tmp_path):
    key, folder = str(tmp_path / "k"), str(tmp_path)
    signed = books.checkpoint(key, folder)
    assert books.verify(folder, public_key=f"{key}.pub").root == signed.root.hex()
    assert books.latest_checkpoint(folder).matches


def test_a_log_moves_through_streams_which_stay_open(filled, books, tmp_path):
    packed = BytesIO()
    with gzip.open(packed, "wb") as stream:
        assert books.export(stream) == books.sequence()
    unpacked = BytesIO(gzip.decompress(packed.getvalue()))
    with Ledger(tmp_path / "moved.db") as moved:
        assert moved.restore(unpacked) == books.sequence()
        assert moved.verify().root == books.verify().root
    assert not unpacked.closed


def test_an_export_is_a_journal_by_its_name_and_no_other_format_is_taken(filled, books, tmp_path):
    assert books.export(tmp_path / "books.bean") == books.sequence()
    assert "Liabilities:Customers" in (tmp_path / "books.bean").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="format must be one of"):
        books.export(tmp_path / "books.csv", format="csv")


def test_a_fault_is_data_and_is_said_in_either_language(filled_file, monkeypatch):
    sql(filled_file, "UPDATE projection_state SET layout = 0")
    with Ledger(filled_file) as books, pytest.raises(AuditError) as raised:
        books.verify()
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.code, error.table) == ("audit.other_layout", "projection_state")
    assert error.figures["found"] == 0
    assert verdict(filled_file)["code"] == error.code
    monkeypatch.setenv("IME_LEDGER_LANG", "fa")
    shown = cli("verify", "--db", filled_file).output
    assert "چیدمان جدول `projection_state`" in shown
    assert "خود رویدادها سالم‌اند" in shown


def test_a_databases_failure_has_a_code_and_persian_words(books):
    with pytest.raises(StorageError) as raised:
        books.verify()
    assert raised.value.code == "store.no_ledger"
    assert "دفتری نیست" in raised.value.words("fa")
