import json

import pytest

from tests.support import cli

HEADER = "account,symbol,position,balance"
# Each paid 0.0006 of 39,000,000 in fees, and the close moved 2 x 200,000 between them.
LONG = "0012,GB29OR02,2,100376600"
SHORT = "0340,GB29OR02,-2,99576600"


@pytest.fixture
def reconcile(market, sqlite_db, csv_file):
    market.trade("1402/01/20 10:30", "0012", "GB29OR02", 2, 19_500_000)
    market.trade("1402/01/20 10:30", "0340", "GB29OR02", -2, 19_500_000)
    market.close("1402/01/20", GB29OR02=19_700_000)
    return lambda lines, *flags: cli("reconcile", csv_file(*lines), "--db", sqlite_db, *flags)


def breaks(result):
    assert result.exit_code == 1, result.output
    return [tuple(each.values()) for each in json.loads(result.stdout)["breaks"]]


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, LONG, SHORT, "Total,,0,199953200"],
        ["کد مشتری,مانده (تومان)", "۰۰۱۲,10037660", "۰۳۴۰,9957660"],
        ["account,symbol,side,quantity", "0012,GB29OR02,خرید,2", "0340,GB29OR02,فروش,2"],
        ["account,symbol,long,short", "0012,GB29OR02,2,0", "0340,GB29OR02,0,2"],
        [HEADER, "0012,GB29OR02,2,", "0012,,,100376600", "0012,GB29KH02,0,", SHORT],
    ],
)
def test_a_report_that_agrees_exits_0(reconcile, lines):
    result = reconcile(lines)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "No breaks.")


def test_each_break_is_listed_down_to_one_rial(reconcile):
    lines = [HEADER, "0012,GB29OR02,3,100376599", "9999,GB29OR02,1,"]
    assert breaks(reconcile(lines, "--json")) == [
        ("0012", "cash", None, 100_376_600, 100_376_599, 1),
        ("0012", "position", "GB29OR02", 2, 3, -1),
        ("0340", "cash", None, 99_576_600, None, 99_576_600),
        ("0340", "position", "GB29OR02", -2, None, -2),
        ("9999", "account", None, None, None, None),
        ("9999", "position", "GB29OR02", None, 1, -1),
    ]
    table = reconcile(lines)
    assert table.exit_code == 1
    assert "100,376,599" in table.stdout


def test_the_breaks_can_be_kept_as_a_file(reconcile, tmp_path):
    result = reconcile([HEADER, "0012,GB29OR02,2,100376599", SHORT], "-o", tmp_path / "breaks.csv")
    kept = (tmp_path / "breaks.csv").read_text(encoding="utf-8-sig").splitlines()
    assert (result.exit_code, kept[-1]) == (1, '"0012","Cash","",100376600,100376599,1')


def test_a_partial_report_speaks_only_of_its_own_accounts(reconcile):
    assert reconcile([HEADER, LONG], "--partial").exit_code == 0


def test_both_time_axes_apply(reconcile, market):
    known = market.books.sequence()
    market.do("deposit", "1402/01/20 12:00", account="0012", amount=5)
    lines = [HEADER, LONG, SHORT]
    assert breaks(reconcile(lines, "--json")) == [
        ("0012", "cash", None, 100_376_605, 100_376_600, 5)
    ]
    assert reconcile(lines, "--known-seq", known).exit_code == 0
    opening = ["account,cash", "0012,100000000", "0340,100000000"]
    assert reconcile(opening, "--at", "۱۴۰۲/۰۱/۱۹").exit_code == 0


def test_the_date_in_the_file_is_the_time_compared(reconcile):
    lines = ["date,account,cash", "1402/01/19,0012,100000000", "1402/01/19,0340,100000000"]
    assert reconcile(lines).exit_code == 0
    assert "the file is for 1402/01/19" in reconcile(lines, "--at", "1402/01/20").stderr


def test_balances_in_unmarked_toman_get_a_hint(reconcile):
    assert "--unit toman" in reconcile(["account,cash", "0012,10037660"]).stdout


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (LONG, "one net position"),
        ("0012,GB29KH02,1,5", "another cash"),
        ("0340,,2,", "no symbol"),
        ("0340,GB29OR02,two,", "not a number"),
    ],
)
def test_a_report_that_cannot_be_read_exits_2(reconcile, row, cause):
    result = reconcile([HEADER, LONG, row])
    assert result.exit_code == 2
    assert cause in result.stderr


def test_positions_that_net_to_zero_may_end_in_a_total_without_a_label(reconcile):
    lines = ["account,symbol,position", "0012,GB29OR02,2", "0340,GB29OR02,-2", ",,0"]
    assert reconcile(lines).exit_code == 0


def test_the_title_dates_opening_figures_and_their_reconciliation(market, csv_file):
    market.open("0777", "1402/01/15 09:00")
    market.close("1402/01/20", GB29OR02=19_700_000)
    path = csv_file("Balances on 1402/01/19", "account,symbol,position,cash", "0777,GB29OR02,2,900")
    market.books.import_file("opening", path)
    assert market.books.account("0777").cash == 900 + 2 * 200_000
    assert market.books.reconcile(path, partial=True).reconciled
    [later] = market.books.reconcile(path, partial=True, at="1402/01/20").breaks
    assert later.difference == 2 * 200_000
