import pytest

from tests.ledger.decisions.in_memory import GB, PRICE, MemoryBooks, rules

WHY = {"reason": "as told"}


@pytest.fixture
def books():
    """A holds 5. The formula's margin is 2,200,000 from the close of 07/01."""
    books = MemoryBooks()
    days = {"first_day": "1403/07/01", "last_day": "1403/08/29"}
    books.do("list_contract", "07/01 08:00", symbol=GB, **days)
    books.open("A", 10**9)
    books.open("B", 10**9)
    books.close("07/01", PRICE)
    books.trade("07/02 11:00", "A", 5)
    return books


def test_a_mark_records_its_fills_account_time_and_contracts(books):
    books.trade("07/02 12:00", "A", -3)
    fill = books.log[-1]
    [mark] = books.do("mark_liquidation", "07/02 13:00", target=books.last_id, **WHY)
    assert (mark.account, mark.fill, mark.filled_at, mark.contracts) == (
        "A",
        fill.sequence,
        fill.at,
        3,
    )


def test_only_a_trade_that_stands_can_be_marked(books):
    fill = books.last_id
    books.do("cancel", "07/02 12:00", target=fill, **WHY)
    targets = {"nothing": "target.unknown", fill: "target.cancelled", "c1": "call.not_a_fill"}
    for target, code in targets.items():
        assert books.refusal("mark_liquidation", "07/02 13:00", target=target, **WHY).code == code


def test_a_review_needs_a_flag_on_any_event_of_its_target(books):
    review = {"target": books.last_id, "note": "seen"}
    assert books.refusal("review_finding", "07/02 13:00", **review).code == "target.not_flagged"
    books.do("set_account_status", "07/02 11:30", account="B", status="frozen", **WHY)
    moved = {"symbol": GB, "quantity": 1, "price": PRICE}
    sides = books.do("transfer_position", "07/02 12:00", account="A", to="B", **moved)
    assert list(map(rules, sides)) == [[], ["account_frozen"]]
    assert books.do("review_finding", "07/02 13:00", target=books.last_id, note="seen")


@pytest.mark.parametrize(
    ("status", "flags"), [("frozen", ["account_frozen"]), ("closing_only", [])]
)
def test_a_transfer_that_only_closes_is_flagged_for_a_frozen_account(books, status, flags):
    books.trade("07/02 11:00", "B", -5)
    for account in "AB":
        books.do("set_account_status", "07/02 11:30", account=account, status=status, **WHY)
    moved = {"symbol": GB, "quantity": 2, "price": PRICE}
    sides = books.do("transfer_position", "07/02 12:00", account="A", to="B", **moved)
    assert list(map(rules, sides)) == [flags, flags]


@pytest.mark.parametrize(
    ("margin", "is_flagged"),
    [
        ({"initial": 2_199_999}, True),
        ({"initial": 2_200_000}, False),
        ({"initial": 2_000_000, "additional": 200_000}, False),
        ({"initial": None}, False),
        ({"initial": 1, "from": "1403/07/01 09:00"}, True),  # It runs on past the first close.
    ],
)
def test_a_published_margin_below_the_formula_is_flagged(books, margin, is_flagged):
    [published] = books.do("set_margin", "07/02 12:00", product="GB", **margin)
    assert rules(published) == ["margin_below_formula"] * is_flagged
