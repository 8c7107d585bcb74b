from ledger.rules.due_work import days_not_closed, end_of_trading, undelivered_since
from ledger.times import format_day, parse_day
from tests.ledger.rules.in_memory import (
    GB,
    close,
    instant,
    market,
)


def test_a_close_ends_a_run_of_unclosed_days_and_a_friday_does_not():
    known, since = market(close("1403/11/17")), parse_day("1403/11/01")
    runs = days_not_closed(known, since, instant("1403/11/20"))
    assert [[format_day(day)[-2:] for day in run] for run in runs] == [
        ["14", "15", "16"],
        ["18", "20"],
    ]


def test_trading_ends_with_the_last_product():
    assert end_of_trading(market(), parse_day("1403/11/14")) == instant("1403/11/14 19:00")


def test_delivery_is_due_from_the_close_of_the_last_day():
    closed_at, _ = last = close("1403/12/20")
    assert undelivered_since(market(last), GB, closed_at - 1) is None
    assert undelivered_since(market(last), GB, closed_at) == closed_at
