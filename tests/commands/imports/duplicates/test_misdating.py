"""A file that repeats an earlier import under another date."""

import pytest

from commands import InputError
from tests.commands.imports.duplicates.test_duplicates import cancel

WRONG, RIGHT = "1402/01/20", "1402/01/21"
TRADES = "time,account,symbol,side,quantity,price,reference"
FILLS = "10:31:07,0012,GB29OR02,buy,2,19500000,", "11:02:45,0340,GB29OR02,sell,1,19505000,"
CASH = "time,account,amount,reference"
FILES = {
    "numbered trades": ("trades", TRADES, FILLS[0] + "1", FILLS[1] + "2"),
    "one numbered trade": ("trades", TRADES, FILLS[0] + "1"),
    "trades": ("trades", TRADES, *FILLS),
    "untimed trades": (
        "trades",
        TRADES.removeprefix("time,"),
        *(f"0012,GB29OR02,buy,1,{19_500_000 + 5_000 * it},{it}" for it in (1, 2, 3)),
    ),
    "tape": (
        "tape",
        "time,symbol,quantity,price,reference",
        "10:31:07,GB29OR02,2,19500000,1",
        "11:02:45,GB29OR02,1,19505000,2",
    ),
    "cash": ("cash", CASH, "09:13:21,0012,500,", "11:47:02,0340,-70,"),
    "numbered cash": ("cash", CASH, "09:13:21,0012,500,1", "11:47:02,0340,70,2"),
}
STANDING = "cash", "account,amount", "0012,500", "0340,70"


@pytest.fixture
def take_on(take):
    """Import a copy of a file that has the day in a column."""

    def run(day, kind, header, *rows, **settings):
        defaults = {} if "time" in header else {"time": "12:00"}
        lines = f"date,{header}", *(f"{day},{row}" for row in rows)
        return take(kind, *lines, defaults=defaults, **settings)

    return run


@pytest.mark.parametrize("file", FILES.values(), ids=FILES)
@pytest.mark.parametrize(("wrong", "right"), [(WRONG, RIGHT), (RIGHT, WRONG)])
def test_a_copy_stops_until_the_misdated_import_is_cancelled(market, take_on, file, wrong, right):
    first = take_on(wrong, *file)
    for answer in ({}, {"replace": "wrong day"}, {"keep": True}, {"same": "all"}):
        with pytest.raises(InputError, match=f"under another date, as {first.id}"):
            take_on(right, *file, **answer)
    assert market.books.sequence() == first.sequence
    market.books.apply([cancel(first.id)])
    assert take_on(right, *file).applied == len(file) - 2


@pytest.mark.parametrize("answer", [{"again": True}, {"new": "all"}])
def test_the_user_can_say_that_the_rows_are_new(market, take_on, answer):
    take_on(WRONG, *FILES["trades"])
    assert take_on(RIGHT, *FILES["trades"], **answer).applied == 2


@pytest.mark.parametrize("answer", [{}, {"replace": "wrong day"}])
def test_the_same_bytes_need_no_other_evidence(market, take, answer):
    first = take(*STANDING, defaults={"date": WRONG, "time": "12:00"})
    with pytest.raises(InputError, match=f"under another date, as {first.id}"):
        take(*STANDING, defaults={"date": RIGHT, "time": "12:00"}, **answer)


def test_a_longer_copy_with_a_corrected_row_stops(market, take_on):
    rows = [f"10:{it}:07,0012,GB29OR02,buy,1,19500000,{it}" for it in range(31, 51)]
    take_on(WRONG, "trades", TRADES, rows[0].replace("buy", "sell"), *rows[1:3])
    with pytest.raises(InputError, match="under another date"):
        take_on(RIGHT, "trades", TRADES, *rows)


@pytest.mark.parametrize(
    "file",
    [
        STANDING,
        ("cash", CASH, "08:00:00,0012,500,1", "08:00:00,0340,70,2", "09:30:00,0340,9,3"),
        ("cash", CASH, "08:00:01,0012,500,1", "08:00:02,0340,70,2"),
        ("trades", TRADES, "10:30:00,0012,GB29OR02,buy,2,19500000,1"),
    ],
)
def test_a_daily_routine_goes_in(market, take_on, file):
    take_on(WRONG, *file)
    assert take_on(RIGHT, *file).applied == len(file) - 2


def test_one_repeated_order_among_others_goes_in(market, take_on):
    take_on(WRONG, *FILES["numbered trades"])
    other = FILLS[1].replace("11:02:45", "11:20:09") + "2"
    assert take_on(RIGHT, "trades", TRADES, FILLS[0] + "1", other).applied == 2
