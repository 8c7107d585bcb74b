import pytest

from commands import InputError
from tests.support import ROOT, cli

CASES = ROOT / "tests" / "cases" / "opening"
OPENING = CASES / "opening.csv"
GB, HEADER = "GB29OR02", "date,account,symbol,position,cash"


@pytest.fixture
def books(desk):
    """Gold is settled at 19,500,000 on 1402/01/19, and two customers hold nothing."""
    desk.books.import_file("prices", CASES / "start-prices.csv")
    desk.books.import_file("accounts", CASES / "start-accounts.csv")
    return desk.books


def figures(books):
    return {it.account: (it.cash, it.positions.get(GB, 0)) for it in books.accounts()}


def refusal(books, path, **settings):
    before = books.sequence()
    with pytest.raises(InputError) as refused:
        books.import_file("opening", path, **settings)
    assert books.sequence() == before
    return str(refused.value)


def test_the_same_file_reconciles_and_the_next_close_pays_only_its_own_move(books, desk):
    report = books.import_file("opening", OPENING)
    assert list(report.changes.values()) == [31_000_000, 4, 500_000, 2]
    assert books.reconcile(OPENING).reconciled
    assert figures(books) == {"0012": (31_000_000, 4), "0340": (-500_000, -2)}
    desk.close("1402/01/20", GB29OR02=19_700_000)
    assert figures(books) == {"0012": (31_800_000, 4), "0340": (-900_000, -2)}
    assert books.verify().events == books.sequence()


def test_a_repeat_adds_nothing_even_from_another_file_after_trading(books, desk, csv_file):
    books.import_file("opening", OPENING)
    desk.trade("1402/01/20 11:00", "0012", GB, 1, 19_500_000)
    desk.close("1402/01/20", GB29OR02=19_700_000)
    before = books.sequence()
    again = books.import_file("opening", OPENING)
    assert (again.applied, again.duplicates, again.sequence) == (0, 2, before)
    undated = csv_file("account,symbol,position,cash", f"0012,{GB},4,31000000")
    assert books.import_file("opening", undated).applied == 0


@pytest.mark.parametrize("has_closed", [False, True])
def test_it_is_cancelled_whole_and_imported_again(books, desk, csv_file, has_closed):
    desk.open("0777", "1402/01/20 09:00")
    path = csv_file(HEADER, f"1402/01/19,0012,{GB},4,100", f"1402/01/19,0777,{GB},-4,-100")
    first = books.import_file("opening", path)
    if has_closed:
        desk.close("1402/01/20", GB29OR02=19_500_010)
    desk.do("cancel", "1402/01/21 09:00", target=first.id, reason="Wrong file")
    assert set(figures(books).values()) == {(0, 0)}
    assert [it.account for it in books.accounts(at="1402/01/19")] == ["0012", "0340"]
    assert books.import_file("opening", path).applied == first.applied == 5
    assert books.reconcile(path).reconciled
    assert figures(books)["0777"] == (-140 if has_closed else -100, -4)


def test_an_account_with_movements_is_refused_until_they_are_cancelled(books, desk):
    deposit = desk.do("deposit", "1402/01/20 09:00", account="0340", amount=5)
    assert "row 3, column 'کد مشتری': account '0340' already has" in refusal(books, OPENING)
    desk.do("cancel", "1402/01/21 09:00", target=deposit, reason="Too early")
    assert books.import_file("opening", OPENING).applied == 4


@pytest.mark.parametrize("row", [f"{GB},5,31000000", f"{GB},4,3100000", ",,31000000"])
def test_other_figures_are_not_added_to_the_first(books, csv_file, row):
    books.import_file("opening", OPENING)
    assert "other opening figures" in refusal(books, csv_file(HEADER, f"1402/01/19,0012,{row}"))


def test_positions_and_balances_may_come_in_two_files(books, csv_file):
    files = [
        csv_file("date,account,symbol,long,short", f"1402/01/19,0012,{GB},1,3"),
        csv_file("date,account,equity", "1402/01/19,0012,-7", "1402/01/19,0340,0"),
    ]
    assert [books.import_file("opening", it).applied for it in files * 2] == [1, 1, 0, 0]
    assert [books.reconcile(it).breaks for it in files] == [[], []]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([HEADER, f"1402/01/20,0012,{GB},4,5"], "after the trading of 1402/01/20"),
        ([HEADER, f"1402/01/18,0012,{GB},4,5"], "no settlement price"),
        ([HEADER, "1402/01/19,0012,GB29KH02,4,5"], "'GB29KH02' has no settlement price"),
        ([HEADER, "1402/01/19,0999,,,0"], "'0999' is unknown"),
        ([HEADER, f"1402/01/19,12,{GB},4,5"], "--account-digits 4"),
        ([HEADER, f"1402/01/19,0012,{GB},,5"], "a symbol and no position"),
        (["account,cash,equity", "0012,5,6"], "equity differs"),
    ],
)
def test_a_doubtful_file_is_refused(books, csv_file, lines, cause):
    assert cause in refusal(books, csv_file(*lines))


@pytest.mark.parametrize("when", ["1402/01/19 19:30", "1402/01/20 08:00", ""])
def test_a_report_of_any_time_before_the_next_close_reconciles(books, csv_file, when):
    column, cell = ("time,", f"{when},") if when else ("", "")
    path = csv_file(f"{column}account,symbol,position,cash", f"{cell}0012,{GB},4,5")
    books.import_file("opening", path)
    assert books.reconcile(path).reconciled


def test_a_skipped_products_row_still_gives_the_balance(books, csv_file):
    books.import_file("opening", csv_file(HEADER, "1402/01/19,0012,SILOR02,4,9"), skip="SIL")
    assert figures(books)["0012"] == (9, 0)


@pytest.mark.parametrize("first", ["opening", "reconcile"])
def test_one_layout_serves_the_opening_and_the_reconciliation(books, sqlite_db, csv_file, first):
    path = csv_file("Who,Owed", "0012,50")
    commands = {"opening": ["import", "opening"], "reconcile": ["reconcile"]}
    flags = ["--column", "account=Who", "--column", "cash=Owed", "--unit", "toman"]
    cli(*commands[first], path, *flags, "--save-as", "old", "--db", sqlite_db)
    assert [cli(*it, path, "--db", sqlite_db).exit_code for it in commands.values()] == [0, 0]
    assert figures(books)["0012"] == (500, 0)


def test_only_a_reconciliation_without_breaks_is_recorded_and_only_once(books):
    before = books.sequence()
    assert "not recorded" in books.reconcile(OPENING, record=True).notes[-1]
    assert books.sequence() == before
    before = books.import_file("opening", OPENING).sequence
    for _ in range(2):
        books.reconcile(OPENING, record=True)
    [receipt] = books.events(before)
    assert receipt.data["kind"] == "reconcile"


def test_large_balances_wait_for_approval_once(books, desk):
    desk.do("set_approvals", "1402/01/19", types=[], effects_over=1_000_000)
    first, retry = (books.import_file("opening", OPENING, actor="maryam") for _ in range(2))
    assert first.proposal == retry.proposal
    assert set(figures(books).values()) == {(0, 0)}
    desk.do("approve", "1402/01/20 09:00", target=first.proposal)
    assert books.reconcile(OPENING).reconciled
    assert books.import_file("opening", OPENING).duplicates == 2


def test_an_account_with_movements_is_refused_though_the_file_gives_it_nothing(
    books, desk, csv_file
):
    desk.do("deposit", "1402/01/19 12:00", account="0340", amount=5)
    path = csv_file(HEADER, f"1402/01/19,0012,{GB},4,100", "1402/01/19,0340,,,0")
    assert "account '0340' already has" in refusal(books, path)


def test_a_repeat_adds_nothing_after_an_account_that_opened_empty_has_paid_in(
    books, desk, csv_file
):
    path = csv_file("account,symbol,position,cash", f"0012,{GB},4,100", "0340,,,0")
    books.import_file("opening", path)
    desk.do("deposit", "1402/01/20 09:00", account="0340", amount=5)
    assert books.import_file("opening", path).applied == 0
