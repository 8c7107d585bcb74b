"""The same checks in other banks' words, and the innocent files that resemble them."""

import re

import pytest

from commands import InputError
from tests.commands.imports.tables.tables import write_xlsx

DAY = "1402/01/20"
CASH = "at,account,amount"
FILL = "at,account,symbol,side,quantity,price", f"{DAY} 10:30,0012,GB29OR02,buy,2,19500000"


def moved(market):
    return market.books.account("0012").cash - 100_000_000


def two_rows(header, first, second):
    return f"{CASH},{header}", f"{DAY} 09:00,0012,500,{first}", f"{DAY} 09:10,0012,200,{second}"


def advised(error, name):
    return {name: re.search(f"--column {name}=([0-9,]*[0-9])", str(error.value))[1]}


@pytest.mark.parametrize(
    ("cells", "meaning", "rials"),
    [
        (("Reconciled", "TRUE", "FALSE"), "confirmed", 500),
        (("وصول", "✓", "✗"), "confirmed", 500),
        (("Returned", "0", "1"), "void", 500),
        (("Late", "no", "yes"), "ignore", 700),
    ],
)
def test_yes_and_no_under_an_unknown_header_are_a_question(market, take, cells, meaning, rials):
    with pytest.raises(InputError, match="yes of some rows") as error:
        take("cash", *two_rows(*cells))
    take("cash", *two_rows(*cells), columns=advised(error, meaning))
    assert moved(market) == rials


@pytest.mark.parametrize("cells", [("وصول", "✓", "✗"), ("status", "1", "-1"), ("status", "A", "-")])
@pytest.mark.parametrize("order", [1, -1])
def test_a_mark_or_a_negative_code_means_what_the_user_says(market, take, cells, order):
    words = dict([(cells[1], "done"), (cells[2], "void")][::order])
    take("cash", *two_rows(*cells), values={"status": words})
    assert moved(market) == 500


@pytest.mark.parametrize(
    "marks", [("1", "-1"), ("۱", "−۱"), ("1", "1-"), ("1", "(1)"), ("✓", "x"), ("Y", "X")]
)
@pytest.mark.parametrize(
    ("name", "meaning", "rials"), [("confirmed", "void", 500), ("void", "done", 200)]
)
def test_what_may_be_the_opposite_of_yes_is_a_question(market, take, marks, name, meaning, rials):
    with pytest.raises(InputError, match=r"row 3: .* not known to mean done"):
        take("cash", *two_rows(name, *marks))
    take("cash", *two_rows(name, *marks), values={name: {marks[1]: meaning}})
    assert moved(market) == rials


@pytest.mark.parametrize(
    ("cells", "rials"),
    [
        (("confirmed", "x", "no"), 500),
        (("void", "x", ""), 200),
        (("confirmed", "-1", "0"), 500),
        (("void", "-1", "0"), 200),
    ],
)
def test_a_cross_or_minus_one_means_yes_where_nothing_else_does(market, take, cells, rials):
    take("cash", *two_rows(*cells))
    assert moved(market) == rials


def test_a_negative_code_says_nothing_in_another_column(market, take):
    rows = two_rows("status,days late", "1,-1", "-1,3")
    take("cash", *rows, values={"status": {"1": "done", "-1": "void"}})
    assert moved(market) == 500


def test_minus_one_and_zero_under_an_unknown_header_are_a_question(take):
    with pytest.raises(InputError, match="yes of some rows"):
        take("cash", *two_rows("Reconciled", "-1", "0"))


def test_a_workbooks_false_means_what_the_user_says(market, tmp_path):
    rows = [[f"{DAY} 09:00", "0012", 500, True], [f"{DAY} 09:10", "0012", 200, False]]
    path = write_xlsx(tmp_path / "f", cash=[[*CASH.split(","), "Reconciled"], *rows])
    market.books.import_file("cash", path, values={"status": {"TRUE": "done", "FALSE": "void"}})
    assert moved(market) == 500


@pytest.mark.parametrize(
    "cells", [("Reconciled", "1", "0"), ("Response code", "00", "51"), ("x", "5", "9")]
)
def test_a_figure_that_means_void_needs_its_column_named(market, take, cells):
    words = {"status": {cells[1]: "done", cells[2]: "void"}}
    with pytest.raises(InputError, match=r"--column (status|confirmed)=4"):
        take("cash", *two_rows(*cells), values=words)
    take("cash", *two_rows(*cells), values=words, columns={"status": "4"})
    assert moved(market) == 500


@pytest.mark.parametrize(("void", "note"), [("", "-"), ("2", "-2")])
def test_a_cell_that_only_resembles_a_void_status_voids_nothing(market, take, void, note):
    lines = two_rows("status,x", f"done,{note}", f"{void},")
    take("cash", *lines, values={"status": {void: "void"}})
    assert moved(market) == 500


def test_naming_a_second_status_column_keeps_the_first(market, take):
    lines = two_rows("status,step", "failed,completed", "done,S4")
    words = {"status": {"failed": "void"}}
    with pytest.raises(InputError, match="reads like a status") as error:
        take("cash", *lines, f"{DAY} 09:20,0012,30,done,completed", values=words)
    assert advised(error, "status") == {"status": "4,5"}
    words["status"]["S4"] = "done"
    take("cash", *lines, columns=advised(error, "status"), values=words)
    assert moved(market) == 200


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("Response code", "00", "51"), "like a status"),
        (("توضیحات", "", "چک برگشت داده شد"), "marked"),
        (("x", "receipt", "payment"), "which way"),
        (("x", "شارژ", "تسویه"), "which way"),
        (("ضریب", "1000", "1000"), "--unit thousand-rial"),
        (("ضریب", "1", "1000"), "row 3 says thousand-rial"),
        (("Offset", "+00:00", "+00:00"), "--timezone"),
        (("is_debit", "0", "1"), "which way"),
        (("شرح", "واریز", "کسر از حساب"), "read as a deposit"),
        (("شرح", "واریز", "انتقال از سال قبل"), "may be a balance"),
        (("مانده", "99999500", "99999700"), "row 2.*true direction"),
    ],
)
def test_a_doubt_in_other_words_stops_the_file(market, take, cells, cause):
    with pytest.raises(InputError, match=cause):
        take("cash", *two_rows(*cells))


@pytest.mark.parametrize(
    "cells",
    [
        ("نوع سند", "فیش", "حواله"),
        ("Channel type", "web", "branch"),
        ("اولویت", "عادی", "فوری"),
        ("شعبه", "خروجی همت", "ونک"),
        ("وضعیت پیامک", "موفق", "ناموفق"),
        ("Offset", "+03:30", "+03:30"),
        ("ضریب", "1", "1"),
        ("x", "شارژ", "حواله"),
        ("Online", "Y", "N"),
        ("شرح", "پرداخت وجه تضمین", "پرداخت به کارگزاری"),
        ("موجودی گواهی", "5", "7"),
    ],
)
def test_an_innocent_column_needs_no_word(market, take, cells):
    take("cash", "درگاه پرداخت اینترنتی", *two_rows(*cells))
    assert moved(market) == 700


@pytest.mark.parametrize(
    ("titles", "settings", "rials"),
    [
        (["گزارش برداشت", "تاریخ دریافت گزارش"], {"direction": "withdrawal"}, -500),
        (["گزارش تقاضای وجه"], {"direction": "withdrawal"}, -500),
        (["Payments"], {"direction": "deposit"}, 500),
        (["مبالغ تومانی"], {"unit": "toman"}, 5000),
        (["واحد: م ر"], {"unit": "million-rial"}, 500_000_000),
        (["Time zone: PST"], {"timezone": "-08:00"}, 500),
    ],
)
def test_a_title_asks_for_the_flag_that_reads_it(market, take, titles, settings, rials):
    lines = *titles, CASH, f"{DAY} 01:00,0012,500"
    with pytest.raises(InputError, match=f"--{next(iter(settings))}"):
        take("cash", *lines)
    take("cash", *lines, **settings)
    assert moved(market) == rials


@pytest.mark.parametrize(("header", "cell"), [("AvgPx", "19600000"), ("Buy or sell", "sell")])
def test_a_second_price_or_side_in_other_words_is_a_question(market, take, header, cell):
    with pytest.raises(InputError, match=header):
        take("trades", f"{FILL[0]},{header}", f"{FILL[1]},{cell}")


def test_each_bank_of_one_statement_keeps_its_own_balance(market, take):
    def statement(last_balance):
        rows = [("A", 10, 1010), ("B", 20, 7020), ("A", 30, 1040), ("B", 40, last_balance)]
        lines = [f"{DAY} 09:0{n},0012,{it[1]},{it[0]},{it[2]}" for n, it in enumerate(rows)]
        return f"{CASH},bank,balance", *lines

    with pytest.raises(InputError, match=r"row 5.*direction"):
        take("cash", *statement(6980))
    take("cash", *statement(7060))
    assert moved(market) == 100


def test_a_dated_total_is_no_deposit(market, take):
    with pytest.raises(InputError, match=r"row 4.*looks like a total"):
        take("cash", *two_rows("شرح", "a", "b"), f"{DAY} 23:59,0012,700,جمع واریزها")


def test_orders_are_not_fills_but_an_order_setting_voids_nothing(market, take):
    with pytest.raises(InputError, match="may not have taken place"):
        take("trades", "Open orders", *FILL)
    take("trades", "Executed orders", f"{FILL[0]},Cancel on disconnect", f"{FILL[1]},Y")
    assert market.books.account("0012").positions == {"GB29OR02": 2}


def test_equal_rows_at_the_seam_of_two_files_are_named_and_can_be_booked(market, take):
    seam = f"{DAY} 09:10,0012,500"
    take("cash", CASH, f"{DAY} 09:00,0012,20", seam)
    second = CASH, seam, f"{DAY} 09:20,0012,30"
    assert "share nothing else: row 2" in take("cash", *second).notes[-1]
    assert moved(market) == 550
    take("cash", *second, new="2", again=True)
    assert moved(market) == 1050


@pytest.mark.parametrize(("answer", "rials"), [("new", 1050), ("same", 550)])
def test_without_times_equal_rows_in_two_files_are_a_question(market, take, answer, rials):
    header, nine = "date,account,amount", {"time": "09:00"}
    take("cash", header, f"{DAY},0012,20", f"{DAY},0012,500", defaults=nine)
    second = header, f"{DAY},0012,500", f"{DAY},0012,30"
    with pytest.raises(InputError, match="--same 2"):
        take("cash", *second, defaults=nine)
    take("cash", *second, defaults=nine, **{answer: "2"})
    assert moved(market) == rials
    assert take("cash", *second, defaults=nine).applied == 0


def test_a_programs_own_order_number_does_not_make_another_fill(market, take):
    fill = {"account": "0012", "symbol": "GB29OR02", "side": "buy", "price": 19_500_000}
    market.do("trade", f"{DAY} 10:31:09", quantity=2, reference="ORD-1", **fill)
    with pytest.raises(InputError, match="--same 2"):
        take("trades", f"{FILL[0]},reference", f"{FILL[1]},7001")
