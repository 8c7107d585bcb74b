"""Each file of cases/controls, sent by one operator after start.jsonl."""

import pytest

from tests.commands.approvals.shorthand import approve, refusal
from tests.commands.controls.shorthand import (
    GB,
    MARK,
    MILLION,
    NEXT_DAY,
    backdated,
    case,
    later,
    lock,
    restated,
    waits,
)

BACKDATED = {
    "backdated-cash": (["w", "d"], ["A", "B"]),
    "backdated-margin": (["m1", "m2"], ["A"]),
    "backdated-discount": (["r"], ["A"]),
}


@pytest.mark.parametrize("name", BACKDATED)
def test_it_is_listed_and_counted_against_a_checkpoint(start, tmp_path, name):
    ids, _ = BACKDATED[name]
    checkpoint = start.checkpoint(tmp_path / "key")
    assert backdated(start) == []
    assert not waits(start, *case(name))
    assert backdated(start) == ids
    assert start.verify(checkpoint, public_key=tmp_path / "key.pub").backdated == len(ids)
    assert start.verify().backdated is None


@pytest.mark.parametrize("name", BACKDATED)
def test_under_a_lock_it_is_refused_and_with_a_reason_it_is_held(start, name):
    ids, accounts = BACKDATED[name]
    start.apply([lock()])
    assert refusal(start, *case(name), actor="ann") == "lock.reached"
    assert waits(start, *case(name), restate="audit")
    assert [it.id for it in start.proposal(ids[0]) if it.is_covered] == ids
    assert (backdated(start), restated(start)) == ([], [])
    start.apply([approve(ids[0])], actor="bob")
    assert [(it.actor, it.restate) for it in start.backdated()] == [("ann", "audit")] * len(ids)
    assert restated(start) == accounts
    assert start.verify().events == start.sequence()


def test_the_margin_that_met_an_overdue_call_is_flagged(start):
    start.apply(case("backdated-margin"))
    assert [it.state for it in start.margin_calls()] == ["met"]
    [found] = start.findings(code="call_restated")
    assert (found.account, found.command_id) == ("A", "m1")


@pytest.mark.parametrize("name", ["split-withdrawal", "transfer-and-back"])
def test_moves_that_add_up_are_held(guarded, name):
    before = guarded.accounts()
    assert waits(guarded, *case(name))
    assert [it.equity for it in guarded.accounts()] == [it.equity for it in before]


def test_a_withdrawal_that_waits_is_reserved_and_a_freeze_stops_it(start):
    assert waits(start, *case("waiting-withdrawal"))
    state = start.account("B")
    assert (state.cash, state.reserved, state.free_cash) == (900_000_000, 880_000_000, 20_000_000)
    assert start.check("B", GB, "buy", 1, MARK, at=NEXT_DAY).max_quantity == 4
    freeze = {"account": "B", "status": "frozen", "reason": "court", "at": "1403/07/05 12:00"}
    start.apply([later("set_account_status", "f", **freeze)])
    assert refusal(start, approve("big"), actor="bob") == "approval.now_refused"
    assert start.account("B").cash == 900 * MILLION
