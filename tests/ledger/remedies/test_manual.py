"""The lines of docs/back-office/mistakes.md, typed on a ledger that has their mistakes."""

import json

from tests.model.mistakes.answers import assert_sound
from tests.support import ROOT, Desk

GB = "GB30ME03"
MANUAL = (ROOT / "docs" / "back-office/mistakes.md").read_text(encoding="utf-8").splitlines()
LINES = {it["id"]: it for it in (json.loads(line) for line in MANUAL if line.startswith('{"'))}


def test_every_example_does_what_it_says(books):
    desk, untried = Desk(books), dict(LINES)

    def made(identifier, kind, at, /, **fields):
        return {"type": kind, "id": identifier, "at": f"1403/{at}", **fields}

    def cash_after(*commands):
        desk.books.apply(untried.pop(it) if isinstance(it, str) else it for it in commands)
        return desk.books.account("A").cash

    desk.list(GB, "1403/07/01", "1403/07/30")
    desk.open("A", "1403/07/01")
    order = {"account": "A", "symbol": GB, "side": "buy", "quantity": 1, "price": 40_000_000}
    assert cash_after(made("d7", "deposit", "07/01 09:00", account="A", amount=7), "x1") == 0
    file = {"kind": "cash", "name": "cash.csv", "sha256": "0" * 64, "rows": 1}
    receipt = made(LINES["x2"]["target"], "record_import", "07/01 09:00", **file)
    assert (
        cash_after(receipt, made("import:1", "deposit", "07/01 09:00", account="A", amount=9)) == 9
    )
    assert cash_after("x2", made("fill", "carry_in", "07/02 11:00", **order)) == 0
    wrong = made("close-0720", "close_day", "07/20 19:30", prices={GB: 41_000_000})
    assert cash_after(wrong, "x3", "close-0702") == 1_000_000
    last = made("last", "close_day", "07/30 19:30", prices={GB: 42_000_000})
    assert cash_after(last, "close-0703", "p1", "a1") == 2_000_000
    then = desk.books.account("A", at="1403/07/03")
    assert (then.cash, then.kind) == (1_550_000, "legal")
    wrong = made("deliver-ME03", "settle_delivery", "07/30 20:00", symbol=GB, spot=412_000_000)
    penalty, spot_difference, fees = 420_000, 800_000, 2 * 42_000 + 16_800
    assert (
        cash_after(wrong, "x4", "deliver-ME03-again")
        == 2_000_000 - penalty - spot_difference - fees
    )
    assert untried == {}
    assert_sound(desk.books)
