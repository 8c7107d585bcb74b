"""A fact is the same fact by every entry point."""

from pathlib import Path

import pytest

from commands import InputError, Ledger
from commands.imports.tables.problems import FileError

DAY = "1402/01/20"
TRADES = "at,account,symbol,side,quantity,price,reference"
CASH = "at,account,amount,reference"
TAPE = "at,symbol,quantity,price,reference"
GOLD = {"symbol": "GB29OR02", "quantity": 1, "price": 19_500_000}
RELEASED = Path(__file__).parents[3] / "model" / "mistakes" / "imported"


def row(time="10:30:07", reference="", account="0012"):
    return f"{DAY} {time},{account},GB29OR02,buy,1,19500000,{reference}"


def fill(name, time="10:30:07", **changes):
    fields = {"account": "0012", "side": "buy", "reference": "7001"} | GOLD | changes
    return {"type": "trade", "id": name, "at": f"{DAY} {time}", **fields}


def deposit(name, time, **changes):
    fields = {"account": "0012", "amount": 500} | changes
    return {"type": "deposit", "id": name, "at": f"{DAY} {time}", **fields}


def cancel(target):
    return {
        "type": "cancel",
        "id": f"c{target[-9:]}",
        "at": f"{DAY} 16:00",
        "target": target,
        "reason": "r",
    }


def held(market):
    return market.books.account("0012").positions.get("GB29OR02", 0)


def duplicate_findings(market):
    return len(market.books.findings(code="possible_duplicate"))


def last_import(market):
    events = market.books.events(limit=1000)
    return [it.command_id for it in events if it.topic == "file.imported"][-1]


@pytest.mark.parametrize("time", ["10:30:07", "10:30", "10:30:05"])
def test_a_file_knows_a_commanded_fill_by_its_reference(market, take, time):
    market.books.apply([fill("t", reference="007001")])
    report = take("trades", TRADES, row(time, 7001), row(time, 7002))
    assert (report.applied, report.duplicates, held(market)) == (1, 1, 2)


def test_one_commanded_fill_answers_for_one_of_two_identical_rows(market, take):
    market.books.apply([fill("t", reference=None)])
    take("trades", TRADES, row(), row())
    assert held(market) == 2


@pytest.mark.parametrize(
    ("reference", "time"), [(None, "10:30:07"), (None, "10:31:40"), ("OMS-5", "10:30:07")]
)
def test_a_commanded_fill_under_no_or_another_reference_is_named(market, take, reference, time):
    market.books.apply([fill("live", time, reference=reference)])
    with pytest.raises(FileError, match=r"row 2: .*recorded live \("):
        take("trades", TRADES, row(reference=7001))


def test_cash_typed_in_later_is_named_and_each_row_has_its_own_answer(market, take):
    market.books.apply([deposit("a", "11:00"), deposit("b", "11:05", account="0340")])
    lines = CASH, f"{DAY} 08:30,0012,500,1", f"{DAY} 08:30,0340,500,2"
    with pytest.raises(FileError, match="row 3"):
        take("cash", *lines, same="2")
    take("cash", *lines, same="all", new="۳")
    assert [market.books.account(it).cash - 10**8 for it in ("0012", "0340")] == [500, 1_000]


@pytest.mark.parametrize(
    "answers",
    [{"new": "x"}, {"new": "5-3"}, {"new": "2-4", "same": "4"}, {"new": "all", "same": "all"}],
)
def test_answers_that_make_no_sense_are_refused(market, take, answers):
    with pytest.raises(InputError, match="Give rows as in"):
        take("trades", TRADES, row(), **answers)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (row(), row("10:30:40")),
        (row(), row("14:00")),
        (row(reference=7001), row(reference=7002)),
        (row(reference=7001), row("14:00", 9500)),
        (row(), row(account="0340")),
    ],
)
def test_the_next_file_of_the_day_needs_no_word(market, take, first, second):
    assert [take("trades", TRADES, it).applied for it in (first, second)] == [1, 1]


def test_dropped_seconds_and_another_default_time_are_questions(market, take):
    take("trades", TRADES, row())
    with pytest.raises(FileError, match="cannot be told"):
        take("trades", TRADES, row("10:30"))
    take("cash", CASH, f"{DAY} 08:30,0012,500,")
    with pytest.raises(FileError, match="cannot be told"):
        take("cash", "date,account,amount", f"{DAY},0012,500", defaults={"time": "12:00"})


def test_a_repeated_row_is_skipped_unless_it_is_named_as_new(market, take):
    lines = f"ردیف,{TRADES}", f"1,{row(reference=5)}", f"2,{row(reference=5)}"
    assert take("trades", *lines, new="all", dry_run=True).applied == 1
    assert take("trades", *lines, new="3").applied == 2


def test_the_tape_is_known_by_either_entry_point_and_keeps_its_numbers(market, take):
    market.books.apply([{"type": "market_trade", "id": "m", "at": f"{DAY} 10:30", **GOLD}])
    assert take("tape", TAPE, f"{DAY} 10:30,GB29OR02,1,19500000,").duplicates == 1
    first, second = (f"{DAY} 11:00,GB29OR02,1,19500000,{number}" for number in (1, 2))
    files = [[first], [second], [second, first]]
    assert [take("tape", TAPE, *rows).applied for rows in files] == [1, 1, 0]


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("trades", [TRADES, row(), row(), row(reference=5)]),
        ("cash", [CASH, *(f"{DAY} 09:00,0012,5,{reference}" for reference in ("", "", 5))]),
        ("tape", [TAPE, *(f"{DAY} 11:00,GB29OR02,1,19500000,{number}" for number in ("", "", 5))]),
    ],
)
def test_the_rows_of_an_import_that_was_cancelled_whole_go_in_again(market, take, kind, lines):
    for rows in (lines, lines, lines[:-1]):
        assert take(kind, *rows).applied == len(rows) - 1
        assert take(kind, *rows).applied == 0
        market.books.apply([cancel(last_import(market))])


def test_the_right_file_goes_in_though_it_came_before_the_wrong_one_was_cancelled(market, take):
    take("trades", TRADES, row(), row("11:00"))
    wrong = last_import(market)
    take("trades", TRADES, row(), row("12:00"))
    market.books.apply([cancel(wrong)])
    take("trades", TRADES, row(), row("12:00"))
    assert held(market) == 2


def test_what_the_first_release_imported_is_known(books):
    books.restore(RELEASED / "log.jsonl")
    for kind in ("trades", "cash", "tape"):
        report = books.import_file(kind, RELEASED / f"{kind}.csv")
        assert (report.applied, report.duplicates) == (0, report.file.rows)


@pytest.mark.parametrize("batches", [[["a", "b"]], [["a"], ["b"]]])
def test_the_very_same_fill_under_another_id_is_a_duplicate(market, batches):
    results = [market.books.apply(map(fill, names)) for names in batches]
    assert (sum(it.duplicates for it in results), held(market), duplicate_findings(market)) == (
        1,
        1,
        0,
    )


@pytest.mark.parametrize(
    ("changes", "flagged"),
    [
        ({"time": "10:30"}, 1),
        ({"quantity": 2}, 1),
        ({"account": "0340"}, 1),
        ({"fees": {"broker": 1}}, 1),
        ({"account": "0340", "side": "sell"}, 0),
        ({"reference": "7002"}, 0),
        ({"reference": None}, 0),
    ],
)
def test_a_command_that_only_resembles_another_is_recorded(market, changes, flagged):
    market.books.apply([fill("a")])
    assert (market.books.apply([fill("b", **changes)]).applied, duplicate_findings(market)) == (
        1,
        flagged,
    )


def test_a_command_that_resembles_an_imported_row_is_flagged(market, take):
    take("trades", TRADES, row())
    take("cash", CASH, f"{DAY} 09:00,0012,500,88")
    market.books.apply(
        [fill("a"), deposit("b", "09:00"), deposit("c", "12:00", amount=9, reference="88")]
    )
    assert duplicate_findings(market) == 3


def test_a_command_knows_an_imported_row_by_its_reference_whatever_its_clock(market, take):
    take("trades", TRADES, row(reference=7001))
    take("cash", CASH, f"{DAY} 09:00,0012,500,88")
    applied = market.books.apply([fill("a", "10:30:09"), deposit("c", "12:00", reference="88")])
    assert (applied.applied, applied.duplicates, held(market)) == (0, 2, 1)


@pytest.mark.parametrize("order", [1, -1])
def test_a_fuller_export_of_the_same_day_is_a_question(market, take, order):
    first, second = [f"{DAY} 09:00,0012,500,", f"{DAY} 11:42,0012,500,88"][::order]
    take("cash", CASH, first)
    with pytest.raises(FileError, match="--same 2"):
        take("cash", CASH, second)
    assert take("cash", CASH, second, same="2").applied == 0


@pytest.mark.parametrize("others", [[], ["1402/01/22 08:00,0340,7,"]])
def test_a_transfer_that_comes_again_under_another_date_is_a_question(market, take, others):
    for line in (f"{DAY} 09:00,0012,500,5550123", *others):
        take("cash", CASH, line)
    again = "1402/01/22 10:00,0012,500,5550123"
    with pytest.raises(FileError, match="--same 2"):
        take("cash", CASH, again)
    answers = [{"same": "2", "dry_run": True}, {"new": "2"}, {}]
    assert [take("cash", CASH, again, **it).applied for it in answers] == [0, 1, 0]


@pytest.mark.parametrize(
    ("reference", "amount", "flagged"), [("5550123", 500, 1), ("5550123", 9, 0), ("12", 500, 0)]
)
def test_a_transfer_typed_in_days_later_is_flagged_by_its_tracking_number(
    market, take, reference, amount, flagged
):
    take("cash", CASH, f"{DAY} 09:00,0012,500,{reference}")
    typed = deposit("d", "", at="1402/01/22 10:00", amount=amount, reference=reference)
    assert (market.books.apply([typed]).applied, duplicate_findings(market)) == (1, flagged)


def test_a_serial_that_starts_again_each_day_needs_no_word(market, take):
    days = [f"{day} 09:00,0012,500,12" for day in (DAY, "1402/01/21")]
    assert [take("cash", CASH, it).applied for it in days] == [1, 1]


@pytest.mark.parametrize("order", [1, -1])
def test_a_fill_can_be_rebooked_in_the_batch_that_cancels_it(market, order):
    market.books.apply([fill("a")])
    market.books.apply([cancel("a"), fill("b")][::order])
    assert (held(market), duplicate_findings(market)) == (1, 0)


def test_a_rebooking_far_ahead_of_its_cancellation_is_refused_and_not_lost(market):
    market.books.apply([fill("a")])
    between = [deposit(f"d{number}", "11:00") for number in range(2_000)]
    with pytest.raises(InputError, match="move its cancellation above"):
        market.books.apply([fill("b"), *between, cancel("a")])
    market.books.apply([cancel("a"), fill("b"), *between])
    assert held(market) == 1


def test_a_cancelled_row_stays_out_when_a_fuller_export_gives_it_a_reference(market, take):
    take("cash", CASH, f"{DAY} 09:00,0012,500,", f"{DAY} 09:30,0340,7,")
    bounced = next(it for it in market.books.events() if it.data.get("amount") == 500)
    market.books.apply([cancel(bounced.command_id)])
    fuller = CASH, f"{DAY} 09:00,0012,500,88"
    assert "cancelled" in " ".join(take("cash", *fuller).notes)
    assert market.books.account("0012").cash == 100_000_000
    assert take("cash", *fuller, again=True).applied == 1


def test_a_fill_that_is_sent_while_its_file_is_being_checked_counts_once(market, take, sqlite_db):
    def send(stage, *_):
        if stage == "Checking":
            with Ledger(sqlite_db) as other:
                other.apply([fill("live")])

    take("trades", TRADES, row(reference=7001), progress=send)
    assert held(market) == 1


def test_a_second_slip_is_booked_beside_the_one_that_was_typed_in(market, take):
    market.books.apply([deposit("a", "09:00", reference="88")])
    slips = (f"{DAY} 09:00,0012,500,88,slip {number}" for number in (1, 2))
    assert take("cash", f"{CASH},note", *slips, new="3").applied == 1


def test_a_row_said_to_be_the_same_as_nothing_is_neither_booked_nor_dropped(market, take):
    with pytest.raises(FileError, match=r"row 2.*nothing like it"):
        take("trades", TRADES, row(), same="2")
    assert take("trades", TRADES, row(), same="all").applied == 1


@pytest.mark.parametrize("order", [1, -1])
def test_a_fill_can_be_rebooked_in_the_batch_that_cancels_its_import(market, take, order):
    report = take("trades", TRADES, row(reference=7001))
    market.books.apply([cancel(report.id), fill("b")][::order])
    assert (held(market), duplicate_findings(market)) == (1, 0)


def test_a_transfer_that_the_file_itself_repeats_casts_no_doubt_on_its_next_row(market, take):
    first, second = (f"{day} 09:00,0012,500,5550123" for day in (DAY, "1402/01/22"))
    take("cash", CASH, first)
    report = take("cash", CASH, first, second)
    assert (report.applied, report.duplicates) == (1, 1)
