"""Which recorded fact a void or left-out row stands for."""

from ledger.rules.duplicates import MovementDetails
from ledger.rules.reissues import described_by, unbooked_rows
from ledger.times import HOUR, MINUTE, parse_until

NOON = parse_until("1402/01/20 12:00")
TRADE = {"symbol": "GB29OR02", "quantity": 2, "price": 19_500_000}


def fact(account="A", side="buy", reference=""):
    return MovementDetails("trade", account, "GB29OR02", side, 2, 19_500_000, NOON, reference)


def void_rows(at=NOON, **values):
    form = {"is_void": True, "is_untimed": False, "has_direction": "side" in values}
    return list(unbooked_rows(2, at, TRADE | values, **form))


def void_row(at=NOON, **values):
    [row] = void_rows(at, **values)
    return row


def test_one_row_describes_only_the_first_of_two_equal_facts():
    row = void_row(account="A")
    assert described_by([row], {"first": fact(), "second": fact()}) == {"first": row}


def test_a_row_with_a_buyer_and_a_seller_describes_a_fact_of_each():
    buyers, sellers = void_rows(buyer="A", seller="B")
    facts = {"bought": fact("A"), "sold": fact("B", "sell"), "other": fact("C")}
    assert described_by([buyers, sellers], facts) == {"bought": buyers, "sold": sellers}


def test_only_a_reference_links_a_row_with_a_fill_of_another_hour():
    facts = {"recorded": fact(reference="7")}
    numbered = void_row(NOON + HOUR, account="A", reference="007")
    assert described_by([numbered], facts) == {"recorded": numbered}
    assert described_by([void_row(NOON + HOUR, account="A")], facts) == {}


def test_a_row_may_describe_a_typed_fill_of_a_near_time_on_its_own_side():
    facts = {"typed": fact()}
    buy, sale = (void_row(NOON + 3 * MINUTE, account="A", side=it) for it in ("buy", "sell"))
    assert described_by([buy], facts) == {"typed": buy}
    assert described_by([sale], facts) == {}


def test_a_cancelled_order_does_not_describe_a_fill_that_a_file_gave_at_another_time():
    facts = {"imported": fact(reference="7")._replace(is_imported=True)}
    assert described_by([void_row(NOON + 3 * MINUTE, account="A", side="buy")], facts) == {}


def test_a_row_that_only_looks_like_a_fact_does_not_take_it_from_an_exact_row():
    alike, exact = void_row(NOON - MINUTE, account="A"), void_row(account="A")
    assert described_by([alike, exact], {"typed": fact()}) == {"typed": exact}
