from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from commands.imports.tables.cells.dates import DateAndTime, read_clock, read_date_and_time
from commands.imports.tables.cells.numbers import read_count, read_money
from commands.imports.tables.cells.text import read_code, read_name, read_reference
from ledger.errors import InputError

FIFTH_OF_FARVARDIN = date(2023, 3, 25)


@pytest.mark.parametrize(
    "cell",
    [
        "1990660",
        "۱۹۹۰۶۶۰",
        "١٩٩٠٦٦٠",
        "1,990,660",
        "۱٬۹۹۰٬۶۶۰",
        "1 990 660",
        "1\u00a0990\u00a0660",
        "1.990.660,00",
        "\u200f1990660\u200e",
        "1990660.0",
        "1.99066e+006",
        "1,990,660 ریال",
        "199,066 تومان",
        1990660.0,
        1990660,
    ],
)
def test_every_spelling_of_an_amount_gives_the_same_rials(cell):
    assert read_money(cell, None) == 1_990_660


@pytest.mark.parametrize("cell", ["-5,000", "−5000", "(5,000)", "5000-", "- 5000", -5000.0])
def test_every_spelling_of_a_negative_amount_is_negative(cell):
    assert read_money(cell, None) == -5_000


@pytest.mark.parametrize(
    ("cell", "unit", "rials"),
    [
        ("7.27979e+005", "rial", 727_979),
        ("72797.9", "toman", 727_979),
        (72797.9, "toman", 727_979),
        (1990.66, "thousand-rial", 1_990_660),
        ("۱۹۹۰٫۶۶", "thousand-rial", 1_990_660),
        ("1.5", "million-toman", 15_000_000),
        ("99999999999999999", "rial", 10**17 - 1),
    ],
)
def test_units_are_converted_exactly(cell, unit, rials):
    assert read_money(cell, unit) == rials


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1.500", "--decimal-mark"),
        ("12,5", "--decimal-mark comma"),
        ("10.5", "not a whole number of rials"),
        (0.1 + 0.2, "not a whole number of rials"),
        (1e16, "only 15 digits"),
        ("1.23457E+11", "lost its last digits"),
        ("5,000 تومان", "in a column of rial"),
        *[(cell, "not a number") for cell in ("1,99,0660", "12 34", "NaN", "#N/A", "$5", "--5")],
        (float("inf"), "not a number"),
        (True, "not a number"),
        ("9" * 5000, "too long"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_doubtful_amount_is_refused_with_the_cause(cell, cause):
    with pytest.raises(InputError, match=cause):
        read_money(cell, "rial")


def test_the_decimal_mark_settles_a_lone_point():
    assert read_money("1.500", "toman", "comma") == 15_000
    assert read_money("1.500", "toman", "point") == 15


def test_a_count_must_be_whole():
    assert read_count("2.0") == 2
    with pytest.raises(InputError, match="not a whole number"):
        read_count(2.5)


@settings(derandomize=True, deadline=None)
@given(st.integers(-(10**15) + 1, 10**15 - 1), st.sampled_from(",٬ "))
def test_any_amount_survives_grouping_and_a_spreadsheet_cell_in_toman(rials, mark):
    assert read_money(f"{rials:,}".replace(",", mark), None) == rials
    assert read_money(rials / 10, "toman") == rials


@pytest.mark.parametrize(
    "cell",
    [
        "1402/01/05",
        "1402/1/5",
        "1402-01-05",
        "14020105",
        "۱۴۰۲/۰۱/۰۵",
        "2023-03-25",
        "20230325",
        "25/03/2023",
        "3/25/2023",
        "25 Mar 2023",
        "۵ فروردين ۱۴۰۲",
        14020105.0,
        FIFTH_OF_FARVARDIN,
    ],
)
def test_every_spelling_of_a_date_gives_the_same_day(cell):
    assert read_date_and_time(cell) == DateAndTime(FIFTH_OF_FARVARDIN, None)


@pytest.mark.parametrize(
    "cell",
    ["1402/01/05 14:05", "1402/01/05 - 14:05:00", "14:05 1402/01/05", "2023-03-25T14:05:00.000"],
)
def test_a_date_and_a_time_share_a_cell_in_either_order(cell):
    assert read_date_and_time(cell) == DateAndTime(FIFTH_OF_FARVARDIN, "14:05:00")


@pytest.mark.parametrize(
    "cell", ["14:05", "۱۴:۰۵:۰۰", "140500", "2:05 PM", "2:05 ب.ظ", timedelta(hours=14, minutes=5)]
)
def test_every_spelling_of_a_time_of_day_gives_the_same_clock(cell):
    assert read_clock(cell) == DateAndTime(None, "14:05:00")


def test_day_and_month_that_could_swap_need_an_order():
    with pytest.raises(InputError, match="--date-order"):
        read_date_and_time("05/01/1402")
    assert read_date_and_time("05/01/1402", "dmy") == read_date_and_time("01/05/1402", "mdy")
    assert read_date_and_time("05/01/1402", "dmy").day == FIFTH_OF_FARVARDIN


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1402/12/30", "no 1402/12/30"),
        ("02/01/05", "not a date"),
        (45010.0, "serial number"),
        ("1402/01/05 25:00", "no time of day"),
    ],
)
def test_a_doubtful_date_is_refused_with_the_cause(cell, cause):
    with pytest.raises(InputError, match=cause):
        read_date_and_time(cell)


@pytest.mark.parametrize("cell", ["0012", "۰۰۱۲", " \u200e0012", '="0012"', "'0012", "0012\x00"])
def test_a_code_keeps_its_leading_zeros(cell):
    assert read_code(cell) == "0012"


@pytest.mark.parametrize("cell", ["1.23457E+15", 1234567890123456.0])
def test_a_code_that_a_spreadsheet_rounded_is_refused(cell):
    with pytest.raises(InputError, match="rounded"):
        read_code(cell)


def test_a_name_gets_persian_letters_and_keeps_its_half_space():
    assert read_name("\u200f شركت  سرمايه\u200cگذاري ٢ ") == "شرکت سرمایه\u200cگذاری ۲"


@pytest.mark.parametrize("cell", ["7001", "7,001", "7.001", "7\u00a0001", "7001.0", 7001.0])
def test_a_reference_is_the_same_however_a_spreadsheet_formatted_it(cell):
    assert read_reference(cell) == "7001"
