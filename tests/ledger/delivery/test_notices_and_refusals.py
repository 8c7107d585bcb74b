import pytest

from tests.ledger.delivery.expiry import DEADLINE, GB, GC, LAST_DAY, SIL, START, Expiry, pair
from tests.support import Desk, cli, cli_json


@pytest.mark.parametrize(
    ("product", "edition", "at", "flag"),
    [
        (GB, "GB", f"{LAST_DAY} 17:15:00", None),
        (GB, "GB", f"{LAST_DAY} 17:15:01", "notice_late"),
        (GB, "GB-1401", f"{LAST_DAY} 15:15:00", None),
        (GB, "GB-1401", f"{LAST_DAY} 15:15:01", "notice_late"),
        (SIL, "SIL", START, None),
        (SIL, "SIL", f"{LAST_DAY} 17:15:00", None),
        (SIL, "SIL", f"{LAST_DAY} 17:15:01", "notice_late"),
        (GC, "GC", "1403/11/16 23:59:59", "notice_early"),
        (GC, "GC", "1403/11/17 00:00:00", None),  # two working days back, over the Friday
        (GC, "GC", f"{LAST_DAY} 15:30:00", None),
        (GC, "GC", f"{LAST_DAY} 15:30:01", "notice_late"),
    ],
)
def test_a_notice_counts_only_inside_its_window(desk, product, edition, at, flag):
    expiry = Expiry(desk, product)
    desk.list(product.symbol, "1403/11/13", LAST_DAY, edition=edition)
    expiry.holder("S", -1, certificates=10)
    expiry.notice("S", 1, at)
    expiry.settle()
    assert [it.code for it in desk.books.findings() if "notice" in it.code] == (
        [flag] if flag else []
    )
    assert expiry.outcomes("S") == [("default", 1, "no_notice") if flag else ("delivery", 1, None)]


def test_a_later_notice_replaces_an_earlier_one_unless_it_is_late(desk):
    expiry = Expiry(desk, SIL)
    expiry.holder("S", -5, certificates=50)
    expiry.notice("S", 2, f"{LAST_DAY} 13:00")
    expiry.notice("S", 4, f"{LAST_DAY} 12:00")
    expiry.notice("S", 5, f"{LAST_DAY} 18:00")
    expiry.settle()
    assert expiry.outcomes("S") == [("delivery", 2, None), ("default", 3, "no_notice")]


def test_beforehand_it_shows_who_would_default_what_they_lack_and_the_cost(books, db):
    expiry = Expiry(Desk(books), SIL)
    expiry.holder("B", 3, notice=3, cash=SIL.cost + 14_000)
    expiry.holder("S", -2, notice=1, certificates=14)
    expiry.close()
    before = books.sequence()
    changes = expiry.settle(spot=1_020_000)

    asked = ("deliveries", SIL.symbol, "--spot", 1_020_000, "--db", db)
    lots = cli_json(*asked, "--at", f"{LAST_DAY} 19:45")
    assert lots == cli_json(*asked, "--known-seq", before)
    fields = ("account", "quantity", "outcome", "lacks_cash", "lacks_certificates", "net")
    assert [tuple(lot[field] for field in fields) for lot in lots] == [
        ("B", 1, "delivery", 0, 0, -10_014_000),
        ("B", 2, "default", 20_014_000, 0, -2 * 124_000),
        ("S", -1, "delivery", 0, 0, 9_986_000),
        ("S", -1, "default", 0, 6, -324_000),
    ]
    assert (
        "a notice by 1403/11/20 17:15:00 and 6 certificates"
        in cli(*asked, "--known-seq", before).stdout
    )
    assert [(lot["state"], lot["net"]) for lot in cli_json(*asked)] == [
        ("settled", lot["net"]) for lot in lots
    ]
    assert changes == {"B": -10_262_000, "S": 9_662_000}


def test_the_cash_lacking_includes_what_other_positions_are_short_of(desk):
    expiry, other = Expiry(desk, GB), {"symbol": "SILES03", "side": "buy", "price": 1_000_000}
    expiry.holder("B", 1, notice=1, cash=8_000_000)
    desk.list("SILES03", "1403/11/13", "1403/12/20")
    desk.do("carry_in", START, account="B", quantity=10, **other)
    expiry.close(SILES03=1_000_000)
    [lot] = desk.books.deliveries(GB.symbol, at=f"{LAST_DAY} 19:40")
    assert lot.lacks_cash == GB.cost + 10 * 1_100_000 - 8_000_000
    desk.do("deposit", f"{LAST_DAY} 19:45", account="B", amount=lot.lacks_cash)
    expiry.settle()
    assert expiry.outcomes("B")[0] == ("delivery", 1, None)


def test_the_preview_spends_certificates_once_nearest_maturity_first(desk):
    expiry, later = Expiry(desk, GB), {"account": "S", "symbol": "GB01ES03", "quantity": 1}
    expiry.holder("S", -1, notice=1, certificates=19)
    desk.list("GB01ES03", "1403/11/13", "1403/12/01")
    desk.do("carry_in", START, side="sell", price=GB.price, **later)
    desk.do("delivery_notice", START, **later)
    lots = desk.books.deliveries(at=LAST_DAY)
    assert [(it.outcome, it.lacks_certificates) for it in lots] == [("delivery", 0), ("default", 1)]


@pytest.fixture
def expiry(desk):
    expiry = Expiry(desk, SIL)
    expiry.holder("B", 2)
    expiry.holder("S", -2)
    return expiry


def test_delivery_comes_after_the_last_close_and_only_once(desk, expiry):
    assert "after the close" in desk.refusal("settle_delivery", DEADLINE, **expiry.delivery())
    expiry.close()
    early = f"{LAST_DAY} 19:29:59"
    assert "after the close" in desk.refusal("settle_delivery", early, **expiry.delivery())
    expiry.settle()
    assert "already been delivered" in desk.refusal(
        "settle_delivery", DEADLINE, **expiry.delivery()
    )


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([pair("B", "S", 3)], "long 3 contracts, and it is long 2"),
        ([pair("B", "S", 2), pair(None, "S", 1)], "pair 2 needs 'S' to be short 3"),
        ([pair("S", "B", 1)], "'S' to be long 1 contracts, and it is long 0"),
        ([pair("B", "B", 1)], "it is short 0"),
        ([pair("NOBODY", "S", 1)], "unknown"),
        ([pair(None, None, 1)], "no customer of this broker"),
        ([pair("B", "S", 1, outside="fails")], "no outside party"),
        ([pair("B", "S", 1, premium=5)], "SIL does not carry"),
    ],
)
def test_a_pair_that_cannot_be_true_is_refused(desk, expiry, pairs, cause):
    expiry.close()
    assert cause in desk.refusal("settle_delivery", DEADLINE, **expiry.delivery(*pairs))


def test_fills_and_prices_of_a_delivered_symbol_cannot_change(desk, expiry):
    noon, symbol = f"{LAST_DAY} 12:00", SIL.symbol
    fill = desk.trade(noon, "B", symbol, 1, SIL.price)
    expiry.settle()
    refusals = [
        desk.refusal("trade", noon, account="B", symbol=symbol, side="buy", quantity=1, price=10),
        desk.refusal(
            "correct_price", DEADLINE, day=LAST_DAY, symbol=symbol, price=10, reason="wrong"
        ),
    ]
    assert all("Cancel the delivery" in refusal for refusal in refusals)
    assert "depend on it" in desk.refusal("cancel", DEADLINE, target=fill, reason="wrong")
