import pytest

from commands.imports.input_files import open_table
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import FileError
from ledger.errors import InputError
from tests.commands.imports.tables.tables import (
    ENGLISH,
    FILLS,
    FIRST,
    PERSIAN,
    SCHEMA,
    SECOND,
    fills,
    read,
    text,
)


def skipped(table):
    return [(skip.row, skip.reason) for skip in table.summary.skipped]


@pytest.mark.parametrize(
    "header",
    [
        ["DATE", " Time ", "Customer_Code", "Side:", "Price (IRR)"],
        ["تاريخ", "\u200fساعت", "كد\u200cمشتري", "نـوع", "قيمت(ريال)"],
    ],
)
def test_headers_are_recognised_whatever_their_order_spacing_and_case(save, header):
    assert fills(save(text(header[::-1], FIRST[::-1], SECOND[::-1]))) == FILLS


def test_a_header_that_only_resembles_a_known_one_is_not_taken(save):
    with pytest.raises(InputError, match=r"no column for price.*'قیمت روز قبل'.*--column price="):
        fills(save(text([*PERSIAN[:-1], "قیمت روز قبل"], FIRST)))


def test_a_vague_header_yields_to_a_precise_one(save):
    assert fills(save(text(["customer", *ENGLISH], ["Sample One", *FIRST]))) == FILLS[:1]


def test_two_candidate_columns_need_a_choice(save):
    path = save(text(["قیمت", *ENGLISH], ["5", *FIRST]))
    with pytest.raises(InputError, match=r"1 'قیمت' and 6 'price'.*--column price="):
        fills(path)
    assert fills(path, columns={"price": "6"}) == FILLS[:1]
    assert fills(path, columns={"price": "Price"}) == FILLS[:1]


def test_a_file_without_a_header_does_not_lose_its_first_row_to_one(save):
    numbered = {name: str(number) for number, name in enumerate(ENGLISH, start=1)}
    with pytest.raises(InputError, match="found no column"):
        fills(save(text(FIRST, SECOND)), columns=numbered)


def test_a_mapping_file_names_columns_words_and_defaults(save):
    mapping = """
        unit = "toman"
        [columns]
        price = "نرخ"
        side = 3
        [defaults]
        date = "1402/01/05"
        [values.side]
        1 = "buy"
    """
    options = ReadOptions.from_mapping(mapping.encode("utf-8-sig"))
    path = save(text(["time", "account", "BS", "نرخ"], ["10:30", "0012", "۱", "199066"]))
    assert fills(path, **options.model_dump()) == FILLS[:1]


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [("unit = toman", "not TOML"), ('unit = "euro"', "'unit'"), ("colums = {}", "'colums'")],
)
def test_a_bad_mapping_file_is_refused_with_the_cause(mapping, cause):
    with pytest.raises(InputError, match=cause):
        ReadOptions.from_mapping(mapping.encode())


def test_an_unknown_field_is_refused_with_the_known_ones(save):
    with pytest.raises(InputError, match=r"no field 'cost'\. Its fields are date, time"):
        fills(save(text(ENGLISH, FIRST)), columns={"cost": "price"})


@pytest.mark.parametrize("header", ["date", "time"])
def test_date_and_time_may_share_either_column(save, header):
    path = save(text([header, *ENGLISH[2:]], ["1402/01/05 10:30", *FIRST[2:]]))
    assert fills(path) == fills(path, defaults={"time": "09:00"}) == FILLS[:1]


def test_date_and_time_columns_that_disagree_are_refused(save):
    with pytest.raises(InputError, match="disagree"):
        fills(save(text(ENGLISH, ["1402/01/05 09:00", *FIRST[1:]])))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("قیمت (تومان)", "199066"),
        ("قیمت به تومان", "199066"),
        ("Price (thousand rials)", "1990.66"),
        ("قیمت (هزار ریال)", "1990.66"),
    ],
)
def test_a_unit_in_the_header_is_converted(save, header, cell):
    assert fills(save(text([*ENGLISH[:-1], header], [*FIRST[:-1], cell]))) == FILLS[:1]


IN_TOMAN = [*FIRST[:-1], "199066"]


@pytest.mark.parametrize(
    "rows",
    [
        [["مبالغ به تومان"], ENGLISH, IN_TOMAN],
        [ENGLISH, ["", "", "", "", "(toman)"], IN_TOMAN],
        [ENGLISH, IN_TOMAN, ["All prices are in tomans."]],
        [[*ENGLISH, "currency"], [*IN_TOMAN, "تومان"]],
    ],
    ids=["title", "row of units", "footer", "column"],
)
def test_toman_mentioned_outside_the_header_needs_the_unit_flag(save, rows):
    path = save(text(*rows))
    with pytest.raises(InputError, match="--unit toman"):
        fills(path)
    assert fills(path, unit="toman") == FILLS[:1]


def test_a_unit_flag_that_contradicts_the_header_is_refused(save):
    with pytest.raises(InputError, match="says rial, but --unit says toman"):
        fills(save(text([*ENGLISH[:-1], "price (rial)"], FIRST)), unit="toman")


def test_titles_totals_and_footers_are_skipped_and_reported(save):
    rows = [
        ["گزارش معاملات"],
        [],
        PERSIAN,
        FIRST,
        ["جمع روز", "", "", "", "1990660"],
        ["صفحه ۱ از ۲"],
        PERSIAN,
        ["", "", "", "", ""],
        SECOND,
        ["", "", "", "", "2718639"],
        ["تاریخ آخرین بروزرسانی: 1402/01/07"],
    ]
    found, table = read(save(text(*rows)))
    assert found == FILLS
    assert skipped(table) == [
        (1, "title"),
        (5, "total"),
        (6, "page number"),
        (7, "repeated header"),
        (10, "total"),
        (11, "footer"),
    ]


@pytest.mark.parametrize(
    "last",
    [
        ["1402/01/0"],
        ["1402/01/06 14:05"],
        ["", "", "", "", "727979"],
        [*SECOND[:-1], "", "total"],
        ["1402/01/06;14:05:09;Sample Two;sell;727979"],
    ],
)
def test_a_broken_last_row_is_an_error_and_not_a_footer(save, last):
    with pytest.raises(FileError, match="row 3"):
        fills(save(text([*ENGLISH, "note"], FIRST, last)))


def test_a_remark_between_rows_of_data_is_an_error(save):
    with pytest.raises(FileError, match="row 3"):
        fills(save(text(ENGLISH, FIRST, ["Cancelled fills"], SECOND)))


def test_all_errors_are_listed_by_row_and_column(save):
    rows = [PERSIAN, ["1402/13/01", *FIRST[1:-1], "dear"], SECOND, [*FIRST[:2], "", "hold", "1"]]
    with pytest.raises(FileError) as refusal:
        fills(save(text(*rows)))
    assert [(problem.row, problem.column) for problem in refusal.value.problems] == [
        (2, "تاریخ"),
        (2, "قیمت"),
        (4, "نوع"),
        (4, "کد مشتری"),
    ]


def test_one_cause_in_many_rows_is_told_once_and_the_list_is_bounded(save):
    with pytest.raises(FileError) as refusal:
        fills(save(text(ENGLISH, *[[*FIRST[:-1], "dear"]] * 500)))
    cause, ending = str(refusal.value).splitlines()
    assert cause.startswith("rows 2, 3, 4, 5, 6, 7, 8, 9 and 92 more, column 'price'")
    assert ending == "The list stops at 100 problems."


def test_a_file_that_changes_while_it_is_read_is_refused(save):
    path = save(text(ENGLISH, FIRST))
    with pytest.raises(InputError, match="changed while"), open_table(path, SCHEMA, ReadOptions()):
        save(text(ENGLISH, FIRST, SECOND))
