"""Which recorded fact a void or left-out row stands for."""

from ledger.rules.duplicates import MovementDetails
from ledger.rules.reissues import UnbookedRow, described_by
from ledger.times import HOUR, parse_until

NOON = parse_until("1402/01/20 12:00")
TRADE = {"symbol": "GB29OR02", "quantity": 2, "price": 19_500_000}


def fact(account="A", side="buy", reference=""):
    return MovementDetails("trade", account, "GB29OR02", side, 2, 19_500_000, NOON, reference)


def void_row(at=NOON, **values):
    return UnbookedRow.of(2, at, TRADE | values, is_void=True)


def test_one_row_describes_only_the_first_of_two_equal_facts():
    row = void_row(account="A")
    assert described_by([row], {"first": fact(), "second": fact()}) == {"first": row}


def test_a_row_with_a_buyer_and_a_seller_describes_a_fact_of_each():
    row = void_row(buyer="A", seller="B")
    facts = {"bought": fact("A"), "sold": fact("B", "sell"), "other": fact("C")}
    assert described_by([row], facts) == {"bought": row, "sold": row}


def test_only_a_reference_links_a_row_with_a_fact_of_another_time():
    facts = {"recorded": fact(reference="7")}
    numbered = void_row(NOON + HOUR, account="A", reference="007")
    assert described_by([numbered], facts) == {"recorded": numbered}
    assert described_by([void_row(NOON + HOUR, account="A")], facts) == {}
