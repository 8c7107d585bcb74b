"""A program may give command models: as made, as changed copies, or of its own subclasses."""

from contextlib import suppress

import pytest

from commands import BatchError, Ledger
from commands.models import Adjust, ChargedFees, Deposit, Trade
from ledger.commands import MODELS
from ledger.products import built_in_terms
from tests.support import example

LATER = {"id": "later", "at": "1402/01/23 11:00"}
DEPOSIT = Deposit(**LATER, account="LONG", amount=5)
FILL = Trade(**LATER, account="LONG", symbol="GB29OR02", side="buy", quantity=3, price=19_815_000)


@pytest.fixture
def books(sqlite_db):
    with Ledger(sqlite_db) as ledger:
        ledger.apply(example("settlement"))
        yield ledger


def changed(model, **fields):
    return model.model_copy(update=fields)


def subclassed(fields):
    return type("Own", (MODELS[fields["type"]],), {})(**fields)


@pytest.mark.parametrize("name", ["settlement", "corrections", "delivery"])
def test_subclasses_record_what_plain_commands_do(tmp_path, name):
    with Ledger(tmp_path / "own.db") as own, Ledger(tmp_path / "plain.db") as plain:
        assert own.apply(map(subclassed, example(name))) == plain.apply(example(name))
        assert own.trial_balance().balances == plain.trial_balance().balances


def test_a_repeated_reference_is_still_a_duplicate(books):
    class Own(Deposit):
        pass

    deposit = {"at": "1402/01/21 09:00", "account": "LONG", "amount": 5, "reference": "77"}
    applied = books.apply([Own(id="first", **deposit), Own(id="second", **deposit)])
    assert (applied.applied, applied.duplicates) == (1, 1)


def test_a_subclass_may_have_fields_of_its_own(books):
    class Own(Adjust):
        reference: int

    adjustment = Own(**LATER, account="LONG", amount=5, reason="interest", reference=7)
    assert books.apply([adjustment]).applied == 1
    assert books.apply([adjustment]).duplicates == 1
    with pytest.raises(BatchError, match="other content"):
        books.apply([changed(adjustment, reference=8)])


def test_a_subclass_with_its_own_fields_and_defaults_can_be_approved(books):
    class Own(Deposit):
        amount: int = 5
        branch: str

    books.apply([{"type": "set_approvals", "id": "on", "at": "1402/01/23", "types": ["deposit"]}])
    before = books.account("LONG").cash
    held = books.apply([Own(**LATER, account="LONG", branch="Tabriz")], actor="clerk")
    approval = {"type": "approve", "id": "yes", "at": LATER["at"], "target": held.proposal}
    books.apply([approval], actor="supervisor")
    assert books.account("LONG").cash == before + 5


@pytest.mark.parametrize(
    ("command", "field"),
    [
        (changed(DEPOSIT, amount=-5), "amount"),
        (changed(DEPOSIT, id="two\nlines"), "id"),
        (changed(FILL, price=19_815_000.5), "price"),
        (changed(FILL, fees=changed(ChargedFees(), broker=0.5)), "fees.broker"),
        (Deposit.model_construct(**LATER, account="LONG"), "amount"),
        (
            {"type": "set_terms", **LATER, "terms": changed(built_in_terms("GB"), tick=0.5)},
            "terms.tick",
        ),
    ],
)
def test_a_model_that_pydantic_did_not_validate_is_checked(books, command, field):
    with pytest.raises(BatchError) as refusal:
        books.apply([command])
    assert [(line, error.field) for line, error in refusal.value.problems] == [(1, field)]


def test_a_copy_means_what_its_dictionary_means(books):
    days = {"first_day": "1402/01/23", "last_day": "1402/03/29"}
    listing = {"type": "list_contract", **LATER, "symbol": "gb29kh02", **days}
    template = MODELS["list_contract"](**listing | {"last_day": "1402/02/01"})
    assert books.apply([changed(template, symbol="gb29kh02", **days)]).applied == 1
    assert books.apply([listing]).duplicates == 1


def test_a_float_in_a_dry_run_does_not_reach_an_equal_fill(books):
    """Fills with equal figures share one event, and a float can equal a whole number."""
    with suppress(BatchError):
        books.apply([changed(FILL, price=float(FILL.price))], dry_run=True)
    books.apply([FILL])
    assert type(books.account("LONG").cash) is int
