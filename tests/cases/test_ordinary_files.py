"""Files that a back office meets every day, and others of the same kinds."""

import openpyxl
import pytest
import xlwt

from commands import InputError
from tests.cases import test_files
from tests.cases.test_files import FILES, GOLD, moved, stops, take

books = test_files.books

DAY = "1402/01/20"
FILLS = "time,account,symbol,side,quantity,price"
BUY = f"10:30,0012,{GOLD},buy,2,19500000"


@pytest.fixture
def lines(books, tmp_path):
    def read(kind, *rows, **settings):
        path = tmp_path / "file.csv"
        path.write_text("\n".join(rows), encoding="utf-8")
        if kind == "clearing":
            return books.reconcile(path, **settings)
        return books.import_file(kind, path, **settings)

    return read


def test_a_banks_serial_number_is_the_reference(books):
    fields = {it.header: it.field for it in take(books, "cash", "mellat").file.columns}
    assert (fields["شماره سریال"], moved(books)) == ("reference", (5_000_000, -3_000_000))


def test_a_rare_header_never_competes_with_a_usual_one(lines):
    report = lines("cash", "at,account,deposit,شماره سند,شماره سریال", f"{DAY} 09:00,0012,5,71,81")
    assert report.file.unread == ("شماره سریال",)


@pytest.mark.parametrize(
    "title",
    [f"Trades of {DAY}", "معاملات ۲۰ فروردین ۱۴۰۲", f"از {DAY} تا {DAY},تاریخ چاپ: 1402/01/21"],
)
def test_rows_without_a_date_take_the_titles(books, lines, title):
    [note] = lines("trades", title, FILLS, BUY).notes
    assert (DAY in note, f"{books.history('0012')[-1].at:%F}") == (True, "2023-04-09")


@pytest.mark.parametrize("title", [f"Printed {DAY}", f"از 1402/01/19 تا {DAY}", "1402/13/45"])
def test_a_title_that_is_not_of_one_day_dates_nothing(lines, title):
    with pytest.raises(InputError, match="no date"):
        lines("trades", title, FILLS, BUY)


def test_a_rows_own_date_wins_over_the_title(books, lines):
    assert lines("trades", "Trades of 1402/01/21", FILLS, f"{DAY} {BUY}").notes == ()
    assert books.account("0012", at=DAY).positions == {GOLD: 2}


def test_a_price_report_is_dated_by_its_title_too(books, lines):
    lines("prices", f"قیمت‌های تسویه {DAY}", "symbol,price", f"{GOLD},19600000")
    assert books.price(GOLD, at=DAY).settlement == 19_600_000


@pytest.mark.parametrize("row", [f"{DAY} 16:59,{GOLD},19650000,", f"{DAY},{GOLD},19650000,1230"])
def test_a_price_taken_during_trading_closes_no_day(lines, row):
    with pytest.raises(InputError, match="before trading ends"):
        lines("prices", "date,symbol,settlement,time", row)


@pytest.mark.parametrize("clock", ["17:00", "00:00", "03:30", "n/a"])
def test_a_price_of_any_other_time_closes_it(lines, clock):
    assert lines("prices", "date,symbol,price,time", f"{DAY},{GOLD},19650000,{clock}").applied == 1


@pytest.mark.parametrize("header", ["Beneficiary", "حساب مقصد", "نام گیرنده"])
def test_a_list_of_payees_is_not_taken_for_deposits(books, lines, header):
    with pytest.raises(InputError, match="--direction"):
        lines("cash", f"at,account,amount,{header}", f"{DAY} 09:00,0012,500,x")
    lines("cash", f"at,account,amount,{header},واریز کننده", f"{DAY} 09:00,0012,500,x,y")
    assert moved(books) == (500, 0)


def test_the_report_says_that_unsigned_amounts_were_taken_for_deposits(lines):
    [note] = lines("cash", "at,account,amount", f"{DAY} 09:00,0012,500").notes
    assert "all were taken for deposits" in note


@pytest.mark.parametrize(
    ("header", "quantity", "cause"),
    [("Qty (grams)", 105, "whole number of contracts"), ("وزن (کیلوگرم)", 1, "gives a weight")],
)
def test_a_weight_that_makes_no_contracts_is_refused(books, lines, header, quantity, cause):
    take(books, "prices", "silver-price")
    rows = (
        f"at,account,symbol,side,{header},price",
        f"{DAY} 11:00,0340,SILOR02,buy,{quantity},400000",
    )
    with pytest.raises(InputError, match=cause):
        lines("trades", *rows, columns={"quantity": 5})


@pytest.mark.parametrize("row", [f"0340,{DAY},,70,rejected", f"0340,{DAY},12:05,,ناموفق"])
def test_a_row_that_never_took_place_may_lack_its_time_or_amount(books, lines, row):
    report = lines("cash", "account,date,time,withdrawal,status", f"0012,{DAY},12:00,10,paid", row)
    assert (moved(books), [it.row for it in report.file.skipped]) == ((-10, 0), [3])


def test_a_row_that_was_left_out_can_follow_from_the_same_file(books, lines):
    rows = "at,account,deposit", f"{DAY} 09:00,0012,5", f"{DAY} 09:10,0340,70", "Total,,75"
    assert lines("cash", *rows, leave_out="۳").notes == ()
    assert moved(books) == (5, 0)
    lines("cash", *rows)
    assert moved(books) == (5, 70)


@pytest.mark.parametrize("rows", ["1", "9", "all", "3-2"])
def test_leaving_out_what_is_no_row_is_refused(books, rows):
    stops(books, "names no row", "cash", "trailing-sign", leave_out=rows)


@pytest.mark.parametrize("name", ["opening", "clearing-long-short", "clearing-balances"])
def test_a_clearing_report_is_read_for_what_it_holds(books, name):
    right = {
        "opening": [31_000_000, 4, -500_000, -2],
        "clearing-long-short": [2, -3],
        "clearing-balances": [],
    }
    breaks = books.reconcile(FILES / f"{name}.csv").breaks
    assert [it.clearing_house for it in breaks] == right[name]
    assert {it.ledger for it in breaks if it.item == "cash"} <= {100_000_000}


def test_reconciling_can_skip_options(lines):
    rows = "account,symbol,position", "0012,GBOR02P1900,3"
    with pytest.raises(InputError, match="--skip options"):
        lines("clearing", *rows)
    assert lines("clearing", *rows, skip="options").reconciled


TABLE = [["at", "account", "deposit"], *([f"{DAY} 09:0{n}", "0012", 10**n] for n in range(3))]


def write_xlsx(path):
    book = openpyxl.Workbook()
    for row in TABLE:
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.active["A2"].font = openpyxl.styles.Font(bold=True, strike=False)
    book.active["C4"].font = openpyxl.styles.Font(strike=True)
    book.save(path)


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for down, row in enumerate(TABLE):
        style = xlwt.easyxf("font: struck_out on" if down == 3 else "font: bold on")
        for across, cell in enumerate(row):
            sheet.write(down, across, cell, style)
    sheet.row(2).hidden = True
    book.save(path)


def write_html(path):
    styles = ["", "", "display: none", "text-decoration: line-through"]
    rows = (
        f'<tr style="{style}">' + "".join(f"<td>{cell}" for cell in row)
        for style, row in zip(styles, TABLE, strict=True)
    )
    path.write_text(f"<table>{''.join(rows)}</table>")


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_html])
def test_the_report_names_hidden_and_struck_out_rows(books, tmp_path, write):
    write(path := tmp_path / "file")
    hidden, struck = books.import_file("cash", path, dry_run=True).notes
    assert ("hidden in the file: row 3." in hidden, "out in the file: row 4." in struck) == (
        True,
        True,
    )
    assert books.import_file("cash", path, leave_out="3-4").notes == ()
    assert moved(books) == (1, 0)


def test_a_blank_in_the_only_column_of_time_is_named(lines):
    with pytest.raises(InputError, match="row 2, column 'at': the date is empty"):
        lines("cash", "at,account,deposit", ",0012,5")


@pytest.mark.parametrize(("answer", "contracts"), [("leave_out", 3), ("new", 6)])
def test_an_order_is_known_by_its_fills_where_no_column_marks_it(books, lines, answer, contracts):
    quantities = {"": 3, "7001": 2, "7002": 1}
    rows = [f"{DAY} 10:3{3 - n},0012,{GOLD},buy,{n},19500000,{it}" for it, n in quantities.items()]
    with pytest.raises(InputError, match=r"row 2: .*--leave-out.*--new"):
        lines("trades", f"{FILLS},trade id", *rows)
    lines("trades", f"{FILLS},trade id", *rows, **{answer: "2"})
    assert books.account("0012").positions == {GOLD: contracts}


@pytest.mark.parametrize(("time", "price"), [("10:40", 19_500_000), ("10:20", 19_495_000)])
def test_a_row_that_cannot_be_the_order_of_the_fills_is_a_trade(books, lines, time, price):
    rows = [f"{DAY} 10:3{n},0012,{GOLD},buy,{n},19500000,700{n}" for n in (1, 2)]
    lines("trades", f"{FILLS},trade id", f"{DAY} {time},0012,{GOLD},buy,3,{price},", *rows)
    assert books.account("0012").positions == {GOLD: 6}


@pytest.mark.parametrize("title", ["", "گزارش انتقال وجه گروهی پایا"])
@pytest.mark.parametrize("payees", [("IR01", "IR01"), ("کارگزاری نمونه", "کارگزاری نمونه ۲")])
def test_money_paid_to_the_broker_is_deposited(books, lines, title, payees):
    def rows(first, second):
        paid = f"{DAY} 09:00,0012,5,{first}", f"{DAY} 09:10,0340,70,{second}"
        return title, "at,account,amount,حساب مقصد", *paid

    with pytest.raises(InputError, match="--direction"):
        lines("cash", *rows("IR01", "IR02"))
    lines("cash", *rows(*payees))
    assert moved(books) == (5, 70)


def test_a_batch_transfer_that_names_only_payers_is_of_deposits(books, lines):
    lines("cash", "Batch transfer", "at,account,amount,payer", f"{DAY} 09:00,0012,5,Ali")
    assert moved(books) == (5, 0)


def test_a_file_made_after_the_close_may_give_the_time_of_a_last_trade(books, lines):
    take(books, "prices", "silver-price")
    rows = f"{DAY},{GOLD},19650000,12:30", f"{DAY},SILOR02,400000,17:05"
    lines("prices", "date,symbol,price,time", *rows)
    assert books.price(GOLD, at=DAY).settlement == 19_650_000


@pytest.mark.parametrize("serials", [(812345, 812345), (1, 2)])
def test_a_serial_that_is_shared_or_counts_the_rows_is_no_reference(books, lines, serials):
    for hour in ("09", "10"):
        rows = (f"{DAY} {hour}:0{n},0012,{hour}{n},{it}" for n, it in enumerate(serials))
        assert lines("cash", "at,account,deposit,شماره سریال", *rows).file.unread
    assert moved(books) == (90 + 91 + 100 + 101, 0)


def test_a_file_grows_after_an_import_that_did_not_read_its_serials(books, lines):
    rows = "at,account,deposit,شماره سریال", f"{DAY} 09:00,0012,5,812345"
    lines("cash", *rows, columns={"reference": ""})
    assert lines("cash", *rows).applied == 0
    lines("cash", *rows, f"{DAY} 09:10,0340,70,812346")
    assert moved(books) == (5, 70)


def test_a_value_decides_whether_a_weight_column_counts_contracts(books, lines):
    header = "at,account,symbol,side,qty (kg),price,value"
    row, columns = f"{DAY} 11:00,0012,{GOLD},buy,2,19500000", {"quantity": 5}
    with pytest.raises(InputError, match="39,000,000"):
        lines("trades", header, f"{row},39000000000", columns=columns)
    lines("trades", header, f"{row},39000000", columns=columns)
    assert books.account("0012").positions == {GOLD: 2}
