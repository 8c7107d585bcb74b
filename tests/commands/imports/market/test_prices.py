import csv
from pathlib import Path

import pytest
from freezegun import freeze_time

from commands import Ledger
from commands.imports.tables.problems import FileError
from ledger import series
from ledger.times import day_of, format_day
from tests.support import connection_of, real_data

HEADER = "date,symbol,settlement,open interest,maturity"
FIRST = "1402/01/20,GB29OR02,19700000,40,1402/02/29"
SECOND = "1402/01/21,GB29OR02,19800000,45,1402/02/29"


def figures(desk, day, symbol="GB29OR02"):
    price = desk.books.price(symbol, at=day)
    return price.settlement, price.open_interest


def days(desk):
    [contract] = desk.books.contracts()
    return format_day(contract.first_day), format_day(contract.last_day)


def test_the_real_report_imports_with_every_price_and_oddity(sqlite_db):
    with real_data("gc_daily_1387_1394.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    with Ledger(sqlite_db) as books:
        report = books.import_file("prices", real_data("future-contracts.xls"))

        def recorded(of):
            def read(reading):
                return {
                    (format_day(day_of(fact.at)), symbol): fact.value
                    for symbol in reading.market.symbols()
                    for fact in reading.market.facts.between(of, symbol)
                }

            return connection_of(books).read(read, {})

        prices = {key: settled.price for key, settled in recorded(series.SETTLEMENT).items()}
        interest = recorded(series.OPEN_INTEREST)
        maturities = {each.symbol: format_day(each.last_day) for each in books.contracts()}
    assert len(prices) == 5_658
    assert prices == {(row["date"], row["contract"]): int(row["settlement"]) for row in rows}
    assert interest == {(row["date"], row["contract"]): int(row["open_interest"]) for row in rows}
    assert maturities == {row["contract"]: row["maturity"] for row in rows}
    assert report.changes["days closed"] == 1_721
    assert [skip.reason for skip in report.file.skipped] == ["repeated row"] * 7 + ["footer"]
    topics = [note.partition(":")[0] for note in report.notes]
    counts = [topics.count(topic) for topic in ("Moved maturity", "Missing day", "Past the band")]
    assert counts == [8, 1, 7]


def test_prices_in_any_order_list_the_contract_and_close_the_days(books, csv_file):
    report = books.import_file("prices", csv_file(HEADER, SECOND, FIRST))
    assert report.changes == {"contracts listed": 1, "days closed": 2, "prices recorded": 2}
    assert books.price("GB29OR02", at="1402/01/20").settlement == 19_700_000
    assert books.import_file("prices", csv_file(HEADER, FIRST)).duplicates == 1


def test_a_dry_run_or_a_refusal_makes_no_database(desk, take, sqlite_db):
    assert take("prices", HEADER, FIRST, dry_run=True).changes["days closed"] == 1
    with pytest.raises(FileError):
        take("prices", HEADER, FIRST, SECOND.replace("45", "many"))
    assert not Path(sqlite_db).exists()


def test_a_day_closed_by_other_means_is_recognised(market, take):
    report = take("prices", "date,symbol,price", "1402/01/19,GB29OR02,19500000")
    assert (report.applied, report.duplicates) == (0, 1)


@pytest.mark.parametrize("changed", [("19700000", "19750000"), (",40,", ",41,")])
def test_a_figure_that_conflicts_with_a_recorded_one_is_refused(desk, take, changed):
    take("prices", HEADER, FIRST)
    with pytest.raises(FileError, match=r"row 2.* is recorded as .*--correct"):
        take("prices", HEADER, FIRST.replace(*changed), SECOND)
    assert figures(desk, "1402/01/21") == (19_700_000, 40)


def test_a_correction_with_a_reason_restates_the_close_and_can_be_undone(market, take):
    market.trade("1402/01/20 10:30", "0012", "GB29OR02", 1, 19_500_000)
    take("prices", HEADER, FIRST)
    before = market.books.account("0012").cash
    take("prices", HEADER, FIRST.replace("19700000", "19750000"), correct="exchange notice")
    assert market.books.account("0012").cash == before + 50_000
    take("prices", HEADER, FIRST, correct="notice withdrawn")
    assert market.books.account("0012").cash == before


def test_a_closed_day_takes_a_price_and_open_interest_that_it_lacked(market, take):
    rows = ["1402/01/19,GB29OR02,19500000,9,", "1402/01/19,GB29KH02,20000000,3,1402/03/29"]
    take("prices", HEADER, *rows)
    assert figures(market, "1402/01/19") == (19_500_000, 9)
    assert figures(market, "1402/01/19", "GB29KH02") == (20_000_000, 3)


def test_a_moved_maturity_is_followed_and_an_old_report_does_not_undo_it(desk, take):
    take("prices", HEADER, FIRST)
    report = take("prices", HEADER, FIRST, SECOND.replace("02/29", "02/27"))
    assert "from 1402/02/29 to 1402/02/27" in report.notes[0]
    take("prices", HEADER, FIRST)
    assert days(desk) == ("1402/01/20", "1402/02/27")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (FIRST.replace("19700000", "19705000"), "row 3: row 2 gives other figures"),
        (SECOND.replace("19800000", "1980000"), r"row 3, column 'settlement'.*toman"),
        (SECOND.replace("19800000", "0"), "above zero"),
        (SECOND.replace("GB29OR02", "GOLD"), "not a futures symbol"),
        ("1402/01/21,GB29KH02,19800000,45,", "GB29KH02 is not listed"),
        ("1402/02/30,GB29OR02,19800000,45,", "ends on 1402/02/29"),
    ],
)
def test_a_row_that_cannot_be_true_refuses_the_file(desk, take, row, cause):
    with pytest.raises(FileError, match=cause):
        take("prices", HEADER, FIRST, row)


def test_the_first_close_in_toman_is_caught_by_the_price_of_the_fills(desk, take):
    desk.list("GB29OR02", "1402/01/20", "1402/02/29")
    desk.open("A1", "1402/01/20 09:00")
    desk.trade("1402/01/20 10:30", "A1", "GB29OR02", 1, 19_500_000)
    with pytest.raises(FileError, match="--unit toman"):
        take("prices", HEADER, FIRST.replace("19700000", "1970000"))


def test_a_day_that_the_ledger_passed_over_is_closed_late(market, take):
    take("prices", HEADER, FIRST.replace("01/20", "01/17"))
    assert figures(market, "1402/01/17") == (19_700_000, 40)


def test_today_closes_before_the_evening_only_at_a_given_time(desk, take):
    with freeze_time("2023-04-09 14:30:00"):  # 18:00 in Tehran
        with pytest.raises(FileError, match="close_time"):
            take("prices", HEADER, FIRST)
        take("prices", HEADER, FIRST, defaults={"close_time": "17:30"})
    assert figures(desk, "1402/01/20 17:30") == (19_700_000, 40)


def test_a_working_day_that_is_passed_over_is_named(market, take):
    report = take("prices", "date,symbol,price", "1402/01/21,GB29OR02,19600000")
    assert [note for note in report.notes if "passed over" in note and "1402/01/20." in note]


def test_a_first_report_in_toman_can_be_corrected(desk, take):
    lines = (HEADER, "1402/01/20,GB29OR02,1970000,40,1402/02/29")
    take("prices", *lines)
    take("prices", *lines, unit="toman", correct="was toman")
    assert figures(desk, "1402/01/20") == (19_700_000, 40)


def test_a_new_issue_of_the_latest_report_moves_a_maturity_only_if_asked(desk, take):
    take("prices", HEADER, FIRST)
    reissued = (HEADER, FIRST.replace("02/29", "02/27"))
    assert "Maturity not moved" in take("prices", *reissued).notes[0]
    assert days(desk) == ("1402/01/20", "1402/02/29")
    take("prices", *reissued, correct="notice")
    assert days(desk) == ("1402/01/20", "1402/02/27")


def test_a_correction_is_still_held_against_the_known_scale(market, take):
    with pytest.raises(FileError, match="toman"):
        take("prices", "date,symbol,price (rial)", "1402/01/19,GB29OR02,1950000", correct="revised")


def test_a_last_day_that_was_passed_over_still_takes_its_price(market, take):
    market.close("1402/02/30")
    take("prices", "date,symbol,price", "1402/02/29,GB29OR02,19600000")
    assert figures(market, "1402/02/29") == (19_600_000, None)
