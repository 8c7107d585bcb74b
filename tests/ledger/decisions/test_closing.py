from ledger.events.account import MarginCallIssued
from ledger.events.fills import PositionsSettled
from ledger.events.market import MarginRateChanged
from ledger.times import parse_since
from tests.ledger.decisions.in_memory import GB, PRICE, instant, of_type


def test_each_close_pays_the_move_since_the_fill_or_the_last_close(books):
    books.trade("07/01 11:00", "A", 1, 19_500_000)
    closes = books.close("07/01", 19_700_000) + books.close("07/02", 19_800_000)
    assert [it.lines[0].amount for it in of_type(closes, PositionsSettled)] == [200_000, 100_000]


def test_a_day_has_one_close_and_a_held_symbol_needs_a_price(books):
    books.trade("07/01 11:00", "A", 1)
    assert books.refusal("close_day", "07/01 19:00").code == "close.price_missing"
    books.close("07/01", PRICE)
    assert books.refusal("close_day", "07/01 20:00").code == "close.already_closed"


def test_a_close_computes_its_price_from_the_last_30_percent_of_the_volume(books):
    for minute, (quantity, price) in enumerate([(50, 100), (30, 110), (20, 120)]):
        books.do("market_trade", f"07/01 11:0{minute}", symbol=GB, quantity=quantity, price=price)
    assert books.do("close_day", "07/01 19:30")[0].prices == {GB: 117}


def test_a_call_is_issued_below_70_percent_and_not_again_while_it_is_unmet(books):
    books.open("C", 2_012_000)
    books.trade("07/01 11:00", "C", 1)
    assert not of_type(books.close("07/01", PRICE - 600_000), MarginCallIssued)
    [call] = of_type(books.close("07/02", PRICE - 600_001), MarginCallIssued)
    assert (call.equity, call.required) == (1_399_999, 2_000_000)
    assert call.due_at == parse_since("1403/07/03 11:00")
    assert not of_type(books.close("07/03", PRICE - 700_000), MarginCallIssued)


def test_a_late_close_pays_at_its_own_time_and_restates_the_next(books):
    books.trade("07/01 11:00", "A", 1)
    books.close("07/01", PRICE)
    books.close("07/03", PRICE + 300_000)
    books.close("07/02", PRICE + 100_000)
    start = 100_000_000 - 12_000
    assert [books.cash("A", day) - start for day in ("07/02", "07/03")] == [100_000, 300_000]


def test_of_two_corrections_the_later_one_wins_whichever_is_recorded_first(books):
    books.trade("07/01 11:00", "A", 1)
    books.close("07/01", PRICE)
    correction = {"day": "1403/07/01", "symbol": GB, "reason": "misread"}
    books.do("correct_price", "07/03 09:00", price=PRICE + 200_000, **correction)
    books.do("correct_price", "07/02 09:00", price=PRICE + 100_000, **correction)
    assert books.cash("A") == 100_000_000 - 12_000 + 200_000


def test_the_first_margin_applies_at_once_and_a_change_after_two_working_days(unmargined):
    [first] = of_type(unmargined.close("07/01", 19_700_000), MarginRateChanged)
    assert (first.margin, first.since) == (2_000_000, parse_since("1403/07/01 19:30"))
    assert not of_type(unmargined.close("07/02", 19_900_000), MarginRateChanged)
    [change] = of_type(unmargined.close("07/04", 20_000_000), MarginRateChanged)
    assert (change.margin, change.since) == (2_200_000, parse_since("1403/07/07"))


def test_a_corrected_price_recalculates_the_margin(unmargined):
    unmargined.close("07/01", 19_700_000)
    unmargined.close("07/02", 20_000_000)
    later = instant("1403/07/05")
    assert unmargined.market.margin("GB", later).initial == 2_200_000
    correction = {"day": "1403/07/02", "symbol": GB, "price": 19_900_000, "reason": "misread"}
    unmargined.do("correct_price", "07/03 09:00", **correction)
    assert unmargined.market.margin("GB", later).initial == 2_000_000
