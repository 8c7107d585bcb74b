"""A program may give its own subclasses of the command models."""

import pytest

from commands import Ledger
from commands.models import Deposit
from ledger.commands import MODELS
from tests.support import example


def subclassed(fields):
    return type("Own", (MODELS[fields["type"]],), {})(**fields)


@pytest.mark.parametrize("name", ["settlement", "corrections", "delivery"])
def test_they_record_what_plain_commands_do(tmp_path, name):
    with Ledger(tmp_path / "own.db") as own, Ledger(tmp_path / "plain.db") as plain:
        assert own.apply(map(subclassed, example(name))) == plain.apply(example(name))
        assert own.trial_balance().balances == plain.trial_balance().balances


def test_a_repeated_reference_is_still_a_duplicate(sqlite_db):
    class Own(Deposit):
        pass

    deposit = {"at": "1402/01/21 09:00", "account": "LONG", "amount": 5, "reference": "77"}
    with Ledger(sqlite_db) as books:
        books.apply(example("settlement"))
        applied = books.apply([Own(id="first", **deposit), Own(id="second", **deposit)])
    assert (applied.applied, applied.duplicates) == (1, 1)
