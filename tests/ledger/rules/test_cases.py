"""Money that must not leave, fills that must be flagged, and restatements put down right."""

import pytest

from commands import BatchError
from tests.cases import case, uncancelled_findings
from tests.ledger.rules.shorthand import CASH, GB, LATER_GB, carry
from tests.support import Desk

MOST = 10**17


def test_a_loss_taken_before_a_symbols_first_price_cannot_be_withdrawn(books):
    *round_trip, withdrawal, _ = case("newsym-roundtrip")
    books.apply(round_trip)
    assert books.account("A", at=withdrawal["at"]).equity == 19_040_000
    for amount in (99_040_000, 19_040_001):
        with pytest.raises(BatchError):
            books.apply([withdrawal | {"amount": amount}])
    books.apply([withdrawal | {"amount": 19_040_000}])
    assert books.account("A").equity == 0


def unpaid(desk, account="A", at=None):
    state = desk.books.account(account, at=at)
    return state.equity - state.cash


def test_with_no_price_the_mark_is_the_accounts_latest_fill_in_time(desk):
    latest = carry(desk, "1403/09/03 13:00", GB, 1, 90)
    carry(desk, "1403/09/03 11:00", GB, 10, 100)
    carry(desk, "1403/09/03 12:00", GB, 1, 105)
    times = ["1403/09/03 11:00", "1403/09/03 12:00", "1403/09/03 13:00"]
    assert [unpaid(desk, at=at) for at in times] == [0, 50, -100 - 15]
    desk.do("cancel", "1403/09/03 14:00", target=latest, reason="a mistake")
    assert unpaid(desk) == 50


def test_it_marks_no_other_account_or_symbol_and_yields_to_the_markets_price(desk):
    desk.open("B", "1403/09/03 08:00", cash=CASH)
    carry(desk, "1403/09/03 11:00", GB, 10, 100)
    carry(desk, "1403/09/03 11:00", GB, 10, 100, account="B")
    carry(desk, "1403/09/03 12:00", GB, 1, 90)
    carry(desk, "1403/09/03 13:00", LATER_GB, 1, 70)
    assert (unpaid(desk), unpaid(desk, "B")) == (-100, 0)
    desk.do("mark_price", "1403/09/03 11:30", symbol=GB, price=101)
    assert (unpaid(desk, at="1403/09/03"), unpaid(desk, "B", "1403/09/03")) == (10 + 11, 10)


def raised(books, code):
    return [(it.command_id, it.rule) for it in uncancelled_findings(books, code)]


def test_a_backdated_withdrawal_that_overdraws_in_between_is_flagged(books):
    books.apply(case("withdraw-between"))
    assert books.account("A", at="1403/07/04").cash == -100_000_000
    assert raised(books, "forced_withdrawal") == [("case-c9", "overdrawn")]


@pytest.mark.parametrize(("amount", "rules"), [(1_000, []), (1_001, ["overdrawn"])])
def test_it_is_flagged_from_the_first_rial_whatever_drained_the_account(desk, amount, rules):
    desk.do("adjust", "1403/09/05 09:00", account="A", amount=1_000 - CASH, reason="a charge")
    desk.do("deposit", "1403/09/05 09:01", account="A", amount=CASH)
    desk.do("withdraw", "1403/09/04 09:00", account="A", amount=amount)
    assert [rule for _, rule in raised(desk.books, "forced_withdrawal")] == rules


@pytest.mark.parametrize("auction_arrives_first", [False, True])
def test_a_fill_before_the_opening_auction_is_flagged(books, auction_arrives_first):
    commands = case("preopening-fill")
    if auction_arrives_first:
        commands.insert(8, commands.pop(10))
    books.apply(commands)
    assert raised(books, "market_closed") == [("case-c9", "pre_opening")]


def test_so_is_one_before_the_auction_that_is_repeated_after_a_halt(desk):
    desk.do("opening_auction", "1403/09/03 10:30", symbol=GB, price=None)
    desk.do("opening_auction", "1403/09/04 10:30", symbol=GB, price=20_000_000)
    early = desk.trade("1403/09/04 10:29:59", "A", GB, 1, 20_000_000)
    desk.trade("1403/09/04 10:30", "A", GB, 1, 20_000_000)
    desk.trade("1403/09/05 10:10", "A", GB, 1, 20_000_000)
    assert raised(desk.books, "market_closed") == [(early, "pre_opening")]


def blamed(books, late):
    before = books.sequence()
    books.apply(late)
    [restated] = books.restatements("A", at="1403/07/03", before_seq=before)
    return [(it.command_id, it.period_change) for it in restated.corrections]


def test_a_restatement_is_put_down_to_the_late_market_trade_that_caused_it(books):
    books.apply(case("late-tape-blame"))
    assert blamed(books, case("late-tape-blame.then")) == [("case-late-gold", 10_000_000)]


@pytest.mark.parametrize(
    "fields",
    [
        {"symbol": "SILME03", "at": "1403/07/02 13:00"},
        {"symbol": "GB30ME03", "at": "1403/07/03 12:00"},
    ],
    ids=["another symbol that day", "that symbol on another day"],
)
def test_it_is_not_put_down_to_a_market_trade_that_only_came_with_it(books, fields):
    books.apply(case("late-tape-blame"))
    late, other = case("late-tape-blame.then")
    assert blamed(books, [late, other | fields]) == [("case-late-gold", 10_000_000)]


def near_the_limit(books, sign):
    """92 × 10^17 fits in 64 bits and 93 × 10^17 does not. From 07/05 the balance is 90."""
    desk, movement = Desk(books), {"account": "A", "reason": "a test"}
    desk.open("A", "1403/07/01")
    moves = [("1403/07/02 09:00", -1)] + [("1403/07/03 09:00", 1)] * 93
    moves += [("1403/07/05 09:00", -1)] * 2
    books.apply(
        {"type": "adjust", "id": f"m{n}", "at": at, "amount": sign * way * MOST, **movement}
        for n, (at, way) in enumerate(moves)
    )
    return desk


@pytest.mark.parametrize("sign", [1, -1])
def test_a_backdated_amount_may_not_push_a_past_balance_beyond_64_bits(books, sign):
    desk, late = near_the_limit(books, sign), {"account": "A", "amount": sign * MOST, "reason": "x"}
    assert "64" in desk.refusal("adjust", "1403/07/01 09:00", **late)
    assert "64" in desk.refusal("adjust", "1403/07/04 09:00", **late)
    desk.do("adjust", "1403/07/06 09:00", **late)
    cash = [books.account("A", at=day).cash for day in ("1403/07/04", "1403/07/06")]
    assert cash == [sign * 92 * MOST, sign * 91 * MOST]


def test_nor_may_a_cancellation(books):
    desk = near_the_limit(books, 1)
    assert "64" in desk.refusal("cancel", "1403/07/06 09:00", target="m0", reason="a mistake")
