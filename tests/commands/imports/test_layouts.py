"""A file is described once, and later files with its header need no options."""

import pytest

from commands import InputError
from tests.commands.imports.tables.tables import write_xlsx
from tests.support import cli, cli_json

DAY = "1402/01/20"
HEADER = "date,Who,Sum,status"
DESCRIBED = {
    "columns": {"account": "2", "amount": "Sum"},
    "defaults": {"time": "09:00"},
    "values": {"status": {"S 7": "done"}},
    "unit": "toman",
    "leave_out": "no-account",
}


def moved(market):
    return market.books.account("0012").cash - 100_000_000


def row(amount, status="S 7", day="1402/01/21"):
    return f"{day},0012,{amount},{status}"


def cancel(market, target):
    market.do("cancel", "1402/01/25 09:00", target=target, reason="a mistake")


@pytest.fixture
def first(market, take):
    return take("cash", HEADER, row(5, day=DAY), save_as="bank", actor="ann", **DESCRIBED)


def test_the_next_file_needs_no_flag_and_its_report_names_the_layout(
    market, first, csv_file, sqlite_db
):
    path = csv_file(HEADER, row(70), "1402/01/21,,3,S 7")
    shown = cli("import", "cash", path, "--db", sqlite_db).stdout
    assert "layout 'bank', which ann saved" in shown
    assert 'unit = "toman"' in shown
    assert moved(market) == 750
    [layout] = cli_json("layouts", "--db", sqlite_db)
    assert (layout["name"], layout["kind"], layout["actor"]) == ("bank", "cash", "ann")


def test_reordered_columns_keep_their_fields(market, first, take):
    take("cash", "WHO,status,sum,date,", "0012,S 7,70,1402/01/21,")
    assert moved(market) == 750


def test_a_header_that_is_only_close_is_told_so(market, take):
    take("cash", "at,account,deposit", f"{DAY} 09:00,0012,5", unit="toman", save_as="bank")
    report = take("cash", "at,account,deposit,branch", "1402/01/21 09:00,0012,7,x")
    assert (report.file.layout, moved(market)) == (None, 57)
    assert "'bank' was NOT used" in report.notes[0]


def test_a_flag_wins_for_one_file(market, first, take):
    take("cash", HEADER, row(7), unit="rial")
    take("cash", HEADER, row(70, day="1402/01/22"))
    assert moved(market) == 50 + 7 + 700


def test_a_new_status_word_stops_the_file_and_can_be_added(market, first, take):
    lines = HEADER, row(70), row(900, "S9")
    with pytest.raises(InputError, match="'S9', which is not known"):
        take("cash", *lines)
    take("cash", *lines, values={"status": {"S9": "void"}}, save_as="bank")
    take("cash", HEADER, row(100, day="1402/01/22"), row(3, "S9"))
    assert (moved(market), len(market.books.layouts())) == (1750, 1)


def test_the_arithmetic_is_still_checked(market, take):
    header = "at,account,amount,balance"
    take("cash", header, f"{DAY} 09:00,0012,5,105", unit="toman", save_as="bank")
    with pytest.raises(InputError, match="the balance moves by"):
        take("cash", header, f"{DAY} 10:00,0012,5,110", f"{DAY} 11:00,0012,6,117")


def test_cancelling_a_layout_brings_back_the_one_that_it_replaced(market, first, take):
    take("cash", HEADER, row(7), unit="rial", save_as="new bank")
    [newer] = market.books.layouts()
    cancel(market, newer.command_id)
    [older] = market.books.layouts()
    assert (newer.name, older.name) == ("new bank", "bank")
    cancel(market, older.command_id)
    with pytest.raises(InputError, match="no column"):
        take("cash", HEADER, row(1))


def test_a_layout_outlives_the_import_that_saved_it(market, first):
    cancel(market, first.id)
    assert [it.name for it in market.books.layouts()] == ["bank"]


def test_answers_about_one_file_are_not_saved(market, take):
    lines = "time,account,deposit", "09:00,0012,5", "09:10,0012,70"
    report = take("cash", *lines, defaults={"date": DAY}, leave_out="3", new="all", save_as="bank")
    assert "for this file only" in report.notes[-1]
    assert market.books.layouts()[0].options == ""
    take("cash", "Deposits of 1402/01/21", *lines)
    assert moved(market) == 80


@pytest.mark.parametrize(
    ("title", "saved", "other", "flag"),
    [
        ("گزارش برداشت", {"direction": "withdrawal"}, "گزارش واریز", "--direction deposit"),
        ("مبالغ به تومان", {"unit": "toman"}, "مبالغ به ریال", "--unit rial"),
        ("سرمایه به تومان", {"unit": "rial"}, "in million rials", "--unit million-rial"),
    ],
)
def test_a_title_that_contradicts_the_layout_stops_the_file(
    market, take, title, saved, other, flag
):
    def lines(title, hour):
        return title, "at,account,amount", f"{DAY} {hour}:00,0012,{hour}"

    take("cash", *lines(title, 10), save_as="bank", **saved)
    assert take("cash", *lines(title, 11)).applied == 1
    with pytest.raises(InputError, match=flag):
        take("cash", *lines(other, 12))
    assert take("cash", *lines(other, 12), **saved).applied == 1


def test_a_sheet_that_is_named_after_the_day_keeps_its_layout(market, tmp_path):
    for sheet, settings in (("a", {"sheet": "a", "unit": "toman", "save_as": "bank"}), ("b", {})):
        rows = [["at", "account", "deposit"], [f"{DAY} 09:{ord(sheet) - 80}", "0012", 5]]
        market.books.import_file("cash", write_xlsx(tmp_path / "f", **{sheet: rows}), **settings)
    assert moved(market) == 100


@pytest.mark.parametrize(
    ("cells", "settings"), [(row("x"), {"save_as": "bank"}), (row(5), {"save_as": " "})]
)
def test_a_refusal_of_the_file_or_of_the_name_writes_neither(market, take, cells, settings):
    before = market.books.sequence()
    with pytest.raises(InputError):
        take("cash", HEADER, cells, **DESCRIBED, **settings)
    take("cash", HEADER, row(5), **DESCRIBED, save_as="bank", dry_run=True)
    assert market.books.sequence() == before


def test_a_policy_can_make_a_layout_wait_for_a_second_person(market, take):
    market.do("set_approvals", "1402/01/19 20:00", types=["save_layout"])
    report = take("cash", HEADER, row(5), save_as="bank", actor="ann", **DESCRIBED)
    assert ("waits for a second person" in report.notes[-1], market.books.layouts()) == (True, [])
    [proposal] = market.books.proposals()
    market.do("approve", "1402/01/21 09:00", target=proposal.id)
    assert take("cash", HEADER, row(70)).file.layout == "bank"


def test_skipped_products_are_saved(market, take):
    header, fill = "at,account,symbol,side,quantity,price", "0012,GBOR02C2000,buy,1,5000"
    take("trades", header, f"{DAY} 11:00,{fill}", skip="options", save_as="oms")
    assert "Left out, as asked: options" in take("trades", header, f"{DAY} 12:00,{fill}").notes[1]


def test_reconciling_has_layouts_of_its_own(market, sqlite_db, csv_file):
    path, db = csv_file("Who,Sum", "0012,10000000"), ("--db", sqlite_db)
    flags = "--column", "account=1", "--column", "cash=2", "--unit", "toman", "--partial"
    cli_json("reconcile", path, *flags, "--save-as", "clearing", "--actor", "ann", *db)
    result = market.books.reconcile(path)
    assert (result.reconciled, result.file.layout) == (True, "clearing")
    assert [(it.kind, it.actor) for it in market.books.layouts()] == [("reconcile", "ann")]
    with pytest.raises(InputError, match="no column"):
        market.books.import_file("cash", path)


def test_a_layout_with_unreadable_options_is_named(market, take):
    market.do("save_layout", DAY, name="bank", kind="cash", header=["at"], options="unit = 5")
    with pytest.raises(InputError, match=f"Cancel {market.books.layouts()[0].command_id}"):
        take("cash", "at,account,deposit", f"{DAY} 09:00,0012,5")
