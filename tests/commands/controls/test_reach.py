"""Every type of command against a lock, with the time that the rules say it reaches."""

import shutil

import pytest

from commands import BatchError, Ledger
from ledger.commands import MODELS
from ledger.products import built_in_terms
from ledger.times import format_time
from tests.commands.approvals.shorthand import policy, refusal
from tests.commands.controls.shorthand import GB, MARK, NEXT_DAY, case, later, lock, undo

THEN, DAY = "1403/07/03 12:00:00", "1403/07/03"
MIDNIGHT, CLOSE = f"{DAY} 00:00:00", f"{DAY} 19:30:00"
A, WHY = {"account": "A"}, {"reason": "as told"}
PRICED = {"symbol": GB, "quantity": 1, "price": MARK}
NEW_TERMS = built_in_terms("GC").model_dump(mode="json", exclude_none=True) | {"product": "NEW"}
LISTED = {"first_day": "1403/07/01", "last_day": "1403/07/02"}

# Dated in the locked period, each of these reaches its own time.
BY_THEIR_TIME = {
    "open_account": {"account": "C", "name": "C", "kind": "fund"},
    "amend_account": A | WHY | {"name": "Other"},
    "set_account_status": A | WHY | {"status": "frozen"},
    "set_discount": A | {"rate": "5%"},
    "deposit": A | {"amount": 1},
    "withdraw": {"account": "B", "amount": 1},
    "adjust": A | WHY | {"amount": 1},
    "list_contract": {"symbol": "GCDY03", "first_day": DAY, "last_day": "1403/10/29"},
    "set_terms": {"terms": NEW_TERMS, "from": "1403/07/06"},
    "amend_terms": {"edition": "GB", "margin_lag": 3, "from": "1403/07/06"},
    "set_calendar": {"closed": ["1403/07/20"]},
    "opening_auction": {"symbol": GB, "price": MARK},
    "trade": A | PRICED | {"side": "buy"},
    "carry_in": A | PRICED | {"side": "buy"},
    "transfer_position": A | PRICED | {"to": "B"},
    "market_trade": PRICED,
    "mark_price": {"symbol": GB, "price": MARK},
    "set_open_interest": {"symbol": GB, "quantity": 5},
    "close_day": {"at": "1403/06/31 12:00:00"},
    "set_margin": {"product": "GB", "initial": 9_000_000},
    "set_minted": {"product": "GC", "quantity": 9},
    "set_limit": A | {"symbol": GB, "limit": 5},
    "declare_hedge": A | {"symbol": GB, "instrument": "put", "side": "buy", "quantity": 1},
    "set_certificates": A | {"product": "GB", "quantity": 1},
    "delivery_notice": A | {"symbol": GB, "quantity": 1},
    "settle_delivery": {"symbol": "GB02ME03", "spot": MARK},
    "notify_call": A | {"channel": "sms"},
    "record_import": {"kind": "cash", "name": "f", "sha256": "0" * 64, "rows": 0},
}
# Dated after the lock, these still reach into it.
BY_ANOTHER_FIELD = [
    ("set_margin", {"product": "GB", "initial": 9_000_000, "from": THEN}, THEN),
    ("set_terms", {"terms": NEW_TERMS, "from": DAY}, MIDNIGHT),
    ("amend_terms", {"edition": "GB", "margin_lag": 3, "from": DAY}, MIDNIGHT),
    ("set_calendar", {"closed": ["1403/07/20", DAY]}, MIDNIGHT),
    ("set_calendar", {"open": [DAY]}, MIDNIGHT),
    ("amend_account", A | WHY | {"opened_at": "1403/06/01"}, "1403/06/01 00:00:00"),
    ("correct_price", WHY | {"day": DAY, "symbol": GB, "price": MARK + 5_000}, CLOSE),
    ("set_discount", A | {"rate": "5%", "at": "1403/07/04"}, "1403/07/04 00:00:00"),
    ("cancel", WHY | {"target": "c3"}, CLOSE),
]
REACH_NOTHING = {
    "set_approvals": {"types": []},
    "lock_period": {"through": "1403/07/01"},
    "review_finding": {"target": "odd", "note": "seen"},
    "mark_liquidation": WHY | {"target": "odd"},
    "save_layout": {"name": "bank", "kind": "cash", "header": ["at", "sum"]},
    "approve": {"target": "held"},
    "reject": {"target": "held"},
    "confirm_facts": {"targets": ["dA"]},
}
REACHING = [
    *((kind, {"at": THEN} | it, it.get("at", THEN)) for kind, it in BY_THEIR_TIME.items()),
    *BY_ANOTHER_FIELD,
]


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    """The start with an expired symbol, a flagged fill and a proposal. Approval is off again."""
    path = tmp_path_factory.mktemp("reach") / "ledger.db"
    commands = case("start")[:-1]
    commands[7]["prices"]["GB02ME03"] = MARK
    commands.insert(0, later("list_contract", "x", at="1403/07/01", symbol="GB02ME03", **LISTED))
    odd = later("trade", "odd", at="1403/07/03 09:00", side="sell", **A, **PRICED)
    with Ledger(path, actor="ann") as books:
        books.apply([*commands[:9], odd, *commands[9:], policy("on", "adjust")])
        books.apply([later("adjust", "held", amount=1, **A, **WHY)])
        books.apply([policy("off")])
        books.apply([later("approve", "yes", target="off"), lock()], actor="bob")
    return path


@pytest.fixture
def locked(template, sqlite_db):
    with Ledger(shutil.copy(template, sqlite_db), actor="bob") as books:
        yield books


def reaches(books):
    return [(it.command_id, format_time(it.reaches)) for it in books.backdated()]


def test_no_type_of_command_is_left_out():
    assert {kind for kind, _, _ in REACHING} | REACH_NOTHING.keys() == MODELS.keys()


@pytest.mark.parametrize(("kind", "fields", "reach"), REACHING, ids=[it[0] for it in REACHING])
def test_it_needs_a_reason_and_so_does_its_cancellation(locked, kind, fields, reach):
    command = later(kind, "it", **fields)
    with pytest.raises(BatchError) as refused:
        locked.apply([command])
    error = refused.value.problems[0].error
    assert (error.code, format_time(error.figures["reach"])) == ("lock.reached", reach)
    locked.apply([command], restate="why")
    assert reaches(locked) == [("it", reach)]
    if kind != "cancel":
        assert refusal(locked, undo("it"), actor="ann") == "lock.reached"
        locked.apply([undo("it")], restate="why")
        assert reaches(locked)[1:] == [("undo-it", reach)]


@pytest.mark.parametrize("kind", REACH_NOTHING)
def test_it_reaches_nothing_and_nor_does_its_cancellation(locked, kind):
    locked.apply([later(kind, "it", at=THEN, **REACH_NOTHING[kind])])
    if kind != "lock_period":
        locked.apply([undo("it")])
    assert reaches(locked) == []


@pytest.mark.parametrize("kind", sorted(BY_THEIR_TIME.keys() - {"close_day"}))
def test_after_the_lock_it_needs_no_reason(locked, kind):
    """Some of these adopt built-in terms or holidays, whose facts date from the beginning."""
    locked.apply([later(kind, "it", **BY_THEIR_TIME[kind] | {"at": NEXT_DAY})])
    assert reaches(locked) == []
