"""Files that once left wrong money. Each stops with its cause, and its remedy is then followed."""

import json
from pathlib import Path

import pytest

from commands import InputError, Ledger, ReadOptions

FILES = Path(__file__).parent / "files"
START = 100_000_000
GOLD = "GB29OR02"
STATUSES = ["برگشت خورده", "تایید نشده", "در انتظار تایید", "حذف شده", "لغو توسط مشتری"]


@pytest.fixture
def books(sqlite_db):
    with Ledger(sqlite_db) as books:
        for kind in ("prices", "accounts", "cash"):
            books.import_file(kind, FILES / f"start-{kind}.csv")
        yield books


def take(books, kind, name, values=None, **settings):
    [path] = (it for it in FILES.glob(f"{name}.*") if it.suffix != ".jsonl")
    return books.import_file(kind, path, options=ReadOptions(values=values or {}), **settings)


def stops(books, cause, *arguments, **settings):
    before = books.sequence()
    with pytest.raises(InputError, match=cause):
        take(books, *arguments, **settings)
    assert books.sequence() == before


def moved(books):
    return tuple(books.account(code).cash - START for code in ("0012", "0340"))


def held(books):
    return tuple(books.account(code).positions.get(GOLD, 0) for code in ("0012", "0340"))


def cancel_last_of(books, account):
    target = books.history(account)[-1].command_id
    books.apply(
        [{"type": "cancel", "id": "c", "at": "1402/01/21 09:00", "target": target, "reason": "r"}]
    )


def columns(**chosen):
    return {"columns": chosen}


TYPES = {"values": {"type": {"دریافت وجه": "deposit", "پرداخت وجه": "withdraw"}}}
VOID = {"values": {"status": dict.fromkeys(STATUSES, "void")}}
BY_PAYER = {"columns": {"account": "شناسه واریز"}}


@pytest.mark.parametrize(
    ("name", "given", "cause", "remedy", "right"),
    [
        ("direction-in-title", {}, "--direction", {"direction": "withdrawal"}, (0, -2_000_000)),
        (
            "direction-in-header",
            columns(amount=4),
            "--direction",
            {"direction": "withdrawal"},
            (0, -2_000_000),
        ),
        (
            "direction-in-other-column",
            {},
            "--column type=4",
            columns(type=4) | TYPES,
            (3_000_000, 0),
        ),
        ("status", {}, '"void"', VOID, (0, 0)),
        ("unit-in-sheet-name", {}, "--unit toman", {"unit": "toman"}, (5_000_000, 0)),
        ("unit-in-number-format", {}, "--unit toman", {"unit": "toman"}, (5_000_000, 0)),
        (
            "unit-abbreviated",
            columns(deposit=4),
            "--unit",
            {"unit": "million-rial"},
            (5_000_000, 0),
        ),
        (
            "shared-document-number",
            {"defaults": {"time": "09:00"}},
            "--new 3",
            {"new": "3"},
            (10_000_000, 0),
        ),
        ("date-spellings", {}, "--date-order", {"date_order": "ymd"}, (4_000, 0)),
        ("bank-undated-balance", {}, "--column account", BY_PAYER, (5_000_000, -2_000_000)),
        (
            "bank-free-text-type",
            {},
            "--default account",
            {"defaults": {"account": "0012"}},
            (3_000_000, 0),
        ),
        ("bank-turnover-headers", {}, "--column account", BY_PAYER, (5_000_000, -2_000_000)),
    ],
)
def test_cash_stops_and_its_remedy_books_it_once(books, name, given, cause, remedy, right):
    stops(books, cause, "cash", name, **given)
    for _ in range(2):
        take(books, "cash", name, **given | remedy)
        assert moved(books) == right


@pytest.mark.parametrize(
    ("kind", "name", "cause"),
    [
        ("cash", "direction-in-balance", r"row 3.*\+2,000,000.*-2,000,000"),
        ("trades", "error-cells", "row 3.*#REF!"),
        ("trades", "other-value", "make 390,000,000"),
        ("accounts", "names-lost", "lost letters"),
        ("cash", "password", "has a password"),
    ],
)
def test_a_file_that_has_to_be_corrected_stops(books, kind, name, cause):
    stops(books, cause, kind, name)


@pytest.mark.parametrize(
    ("name", "right"),
    [("brought-forward", (5_000_000, 0)), ("two-row-header", (5_000_000, -2_000_000))],
)
def test_cash_that_needs_no_word(books, name, right):
    take(books, "cash", name)
    assert moved(books) == right


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("void-flag", (2, 0)),
        ("side-signed", (2, -2)),
        ("side-two-columns", (2, -2)),
        ("side-sell-negative", (-2, 0)),
        ("side-buyer-seller", (2, -2)),
        ("code-page", (2, 0)),
    ],
)
def test_trades_that_need_no_word(books, name, right):
    take(books, "trades", name)
    assert held(books) == right


def test_a_pending_deposit_counts_when_it_is_completed(books):
    stops(books, "PENDING", "cash", "pending-1")
    for name in ("pending-1", "pending-2"):
        take(books, "cash", name, values={"status": {"PENDING": "void"}})
    assert moved(books) == (2_000, 0)


def test_of_orders_only_what_was_filled_counts(books):
    stops(books, "--column quantity", "trades", "orders-not-fills")
    stops(books, "not known to mean done", "trades", "orders-not-fills", **columns(quantity=7))
    words = {"status": {"بخشی انجام شده": "done", "منقضی شده": "void"}}
    stops(books, "--column quantity", "trades", "orders-not-fills", values=words)
    take(books, "trades", "orders-not-fills", values=words, **columns(quantity=7))
    assert held(books) == (2, 0)


def test_ambiguous_columns_are_a_question(books):
    stops(books, "--column side", "trades", "two-side-columns")
    take(books, "trades", "two-side-columns", **columns(side=5))
    stops(books, "--column price", "prices", "two-price-columns")
    take(books, "prices", "two-price-columns", **columns(price=4))
    assert (held(books), books.price(GOLD).settlement) == ((0, 0), 19_700_000)


def test_a_header_names_the_zone(books):
    stops(books, "--timezone", "trades", "utc", **columns(date=1))
    take(books, "trades", "utc", timezone="UTC", **columns(date=1))
    assert f"{books.history('0012')[-1].at:%H:%M}" == "14:30"


def test_codes_without_their_zeros_open_no_second_account(books):
    stops(books, "--account-digits 4", "accounts", "zeros-lost")
    assert take(books, "accounts", "zeros-lost", account_digits=4).duplicates == 2


@pytest.mark.parametrize(("use_fees", "charged"), [(False, 23_400), (True, 15_000)])
def test_another_fee_is_reported_and_booked_if_asked(books, use_fees, charged):
    [note] = take(books, "trades", "other-fee", use_fees=use_fees).notes
    assert all(figure in note for figure in ("15,000", "23,400"))
    assert moved(books) == (-charged, 0)


@pytest.mark.parametrize("order", [1, -1])
def test_a_fill_counts_once_whichever_entry_point_is_first(books, order):
    live = json.loads((FILES / "live-fill.jsonl").read_text())
    entry_points = [lambda: books.apply([live]), lambda: take(books, "trades", "live-fill")]
    assert [entry_point().duplicates for entry_point in entry_points[::order]] == [0, 1]
    assert held(books) == (2, 0)


@pytest.mark.parametrize(("answer", "right"), [("same", 2), ("new", 4)])
def test_a_fill_without_its_reference_is_a_question(books, answer, right):
    take(books, "trades", "live-fill")
    stops(books, "reference 7001.*--same 2", "trades", "live-fill-no-reference")
    for _ in range(2):
        take(books, "trades", "live-fill-no-reference", **{answer: "2"})
        assert held(books) == (right, 0)


def test_a_cancelled_row_says_so_and_again_books_it(books):
    take(books, "trades", "live-fill")
    cancel_last_of(books, "0012")
    [note] = take(books, "trades", "live-fill").notes
    assert ("cancelled" in note, "--again" in note, held(books)) == (True, True, (0, 0))
    for _ in range(2):
        take(books, "trades", "live-fill", again=True)
        assert held(books) == (2, 0)


def test_a_reference_that_changes_is_a_question(books):
    take(books, "cash", "reference-changes-1")
    stops(books, "reference 881", "cash", "reference-changes-2")
    take(books, "cash", "reference-changes-2", same="2")
    assert moved(books) == (5_000_000, 0)


def test_a_reused_reference_is_booked_without_doubling_the_rest(books):
    take(books, "cash", "reference-reused-1")
    stops(books, "--new 4", "cash", "reference-reused-2")
    stops(books, "--same 2", "cash", "reference-reused-2", **columns(reference=""))
    take(books, "cash", "reference-reused-2", new="4")
    assert take(books, "cash", "reference-reused-2").duplicates == 3
    assert moved(books) == (1_320, 0)


def test_a_trade_moved_to_another_customer_stops_until_the_first_is_cancelled(books):
    take(books, "trades", "trade-moved-1")
    stops(books, "another customer.*account 0012", "trades", "trade-moved-2")
    cancel_last_of(books, "0012")
    take(books, "trades", "trade-moved-2")
    assert held(books) == (0, 2)
