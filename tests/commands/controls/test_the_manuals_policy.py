"""One operator with one token, over the API, under the policy in approvals.md and a lock."""

import json

from fastapi.testclient import TestClient

from commands.web.app import create_app
from tests.commands.controls.shorthand import GB, MARK, MILLION, case, later, lock, pay, undo
from tests.test_docs import blocks

REFUSED, HELD = 422, 202
THERE = case("transfer-and-back")[0]
FALSE_PRICE = {"symbol": GB, "price": THERE["price"]}
FILL = {"account": "B", "side": "buy", "quantity": 1, "symbol": GB}
CHANGES_TO_THE_PAST = [
    case("backdated-cash"),
    case("backdated-margin"),
    case("backdated-discount"),
    [later("set_calendar", "shut", closed=["1403/07/03"])],
    [later("notify_call", "n", at="1403/07/02 20:00", account="A", channel="sms")],
    [undo("c4")],
    [undo("lock")],
]
LARGE_MOVES = [
    case("split-withdrawal"),
    case("transfer-and-back"),
    [later("mark_price", "m", **FALSE_PRICE), THERE],
    [later("opening_auction", "a", **FALSE_PRICE), later("mark_price", "m", **FALSE_PRICE), THERE],
    [later("trade", "f", **FILL | FALSE_PRICE)],
    [later("carry_in", "c", **FILL | FALSE_PRICE)],
    [later("trade", "f", price=38_200_000, fees={"broker": 501 * MILLION}, **FILL)],
    [pay("deposit", "d", 300), undo("d")],
    [undo("policy-1"), pay("withdraw", "w", 900)],
]
# Each of these has little or no effect by itself, and prepares or hides a larger move.
PREPARATIONS = [
    [later("mark_price", "m", symbol=GB, price=40_000_000), THERE | {"price": 40_000_000}],
    [later("carry_in", "c", price=MARK, **FILL)],
    [undo("freeze")],
    [later("trade", "f", price=MARK + 1, **FILL), undo("f")],
    [
        later("close_day", "c5", at="1403/07/05 19:30", prices={GB: 2 * MARK}),
        later("correct_price", "p", day="1403/07/05", symbol=GB, price=2 * MARK + 1, reason="r"),
    ],
    [later("save_layout", "s", name="daily", kind="reconcile", header=["account"], partial=True)],
]


def test_nothing_large_or_locked_changes_without_a_second_person(plain, sqlite_db):
    freeze = {"account": "A", "status": "frozen", "reason": "court"}
    plain.apply([later("set_account_status", "freeze", **freeze)])
    plain.apply([json.loads(blocks("docs/compliance/approvals.md", "json")[0]), lock()])
    token, before = plain.create_token("ann", "operator"), plain.trial_balance()
    headers = {"Authorization": f"Bearer {token}"}
    with TestClient(create_app(sqlite_db), "http://testserver/api/v1", headers=headers) as api:

        def send(batch, **parameters):
            return api.post("/commands", json=batch, params=parameters)

        for batch in CHANGES_TO_THE_PAST:
            assert send(batch).status_code == REFUSED, batch
        for number, batch in enumerate(CHANGES_TO_THE_PAST + LARGE_MOVES + PREPARATIONS):
            held = send(batch, restate="trust me")
            assert held.status_code == HELD, batch
            target = held.json()["proposal"]
            assert send(later("approve", "mine", target=target)).status_code == REFUSED
            send(later("reject", f"no-{number}", target=target)).raise_for_status()
    assert plain.trial_balance() == before
    assert [it.state for it in plain.margin_calls()] == ["overdue"]
