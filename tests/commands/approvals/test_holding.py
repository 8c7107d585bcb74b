from random import Random

import pytest

from commands import Held, Ledger
from ledger.decisions.approvals import COVERABLE
from tests.commands.approvals.shorthand import (
    adjust,
    approve,
    cancel,
    cash,
    command,
    policy,
    refusal,
    reject,
)
from tests.model.mistakes.answers import answers, assert_same
from tests.model.mistakes.story import DAYS, Story


def cash_of(books):
    return books.account("A").cash


def states(books, **when):
    return [each.state for each in books.proposals(**when)]


def test_a_batch_with_one_covered_command_is_held_whole_until_another_approves(office):
    held = office.apply([cash("deposit", "d", 20), adjust("a", 10**16)], actor="ann")
    assert (held.applied, held.held, cash_of(office)) == (0, 2, 1_000)
    assert [(it.id, it.is_covered) for it in office.proposal("d")] == [("d", False), ("a", True)]
    assert office.apply([approve("d")], actor="bob").applied == 3
    assert cash_of(office) == 1_020 + 10**16
    [proposal] = office.proposals()
    assert (proposal.id, proposal.proposed_by, proposal.decided_by) == (held.proposal, "ann", "bob")
    names = [(it.topic, it.actor) for it in office.events(held.sequence)]
    assert names == [
        ("approval.approved", "bob"),
        ("cash.deposited", "ann"),
        ("cash.adjusted", "ann"),
    ]
    assert states(office, waiting=True, known_seq=held.sequence) == ["waiting"]
    assert states(office, waiting=True) == []
    assert office.verify().events == office.sequence()


@pytest.mark.parametrize(("amount", "left"), [(100, 900), (101, 1_000)])
def test_only_a_withdrawal_over_the_threshold_waits(office, amount, left):
    office.apply([cash("withdraw", "w", amount)])
    assert cash_of(office) == left


def test_a_command_dated_before_the_policy_waits_too(office):
    office.apply([policy("later", "adjust") | {"at": "1404/01/01"}], actor="ann")
    office.apply([approve("later")], actor="bob")
    assert isinstance(office.apply([adjust("a")]), Held)
    assert not isinstance(office.apply([cash("withdraw", "w", 500)]), Held)


@pytest.mark.parametrize("name", ["ann", "ANN", " a nn\u200f"])
def test_nobody_approves_their_own(office, name):
    office.apply([adjust("a")], actor="ann")
    assert refusal(office, approve("a"), actor=name) == "approval.own"


def test_a_batch_is_checked_before_it_is_held(office):
    assert refusal(office, cash("withdraw", "w", 1_001), actor="ann") == "account.not_enough_free"


def test_it_is_decided_again_at_approval_and_still_waits_if_refused(office):
    office.apply([cash("withdraw", "w", 950)], actor="ann")
    office.apply([cash("withdraw", "small", 60) | {"force_reason": "paid"}], actor="ann")
    assert refusal(office, approve("w"), actor="bob") == "approval.now_refused"
    office.apply([cash("deposit", "d", 10), approve("w")], actor="bob")
    assert cash_of(office) == 0


def test_a_retry_makes_no_second_proposal_and_no_second_effect(office, db):
    first = office.apply([adjust("a")], actor="ann")
    with Ledger(db) as other:
        assert other.apply([adjust("a")], actor="ann") == first
        other.apply([approve("a")], actor="bob")
    assert office.apply([adjust("a"), approve("a")], actor="ann").duplicates == 2
    assert refusal(office, approve("a", "again"), actor="cy") == "approval.decided"
    assert (cash_of(office), states(office)) == (1_005, ["approved"])


def test_an_id_that_waits_cannot_come_in_another_batch(office):
    office.apply([cash("deposit", "d", 20), adjust("a")], actor="ann")
    assert refusal(office, adjust("a", 6), actor="ann") == "approval.waits"
    assert refusal(office, cash("deposit", "d", 20), actor="ann") == "approval.waits"
    assert refusal(office, cancel("d"), actor="ann") == "approval.not_cancellable"


def test_a_rejected_batch_can_be_corrected_but_not_under_its_old_proposal(office):
    old = office.apply([adjust("a", 500)], actor="ann").proposal
    office.apply([reject("a")], actor="ann")
    office.apply([adjust("a", 50)], actor="ann")
    assert refusal(office, approve(old), actor="bob") == "approval.decided"
    office.apply([approve("a")], actor="bob")
    assert (cash_of(office), states(office)) == (1_050, ["rejected", "approved"])


@pytest.mark.parametrize("way", [policy("off"), cancel("on")])
def test_turning_it_off_needs_approval(office, way):
    assert isinstance(office.apply([way], actor="ann"), Held)
    assert isinstance(office.apply([adjust("early")], actor="ann"), Held)
    office.apply([approve(way["id"])], actor="bob")
    office.apply([adjust("a")], actor="ann")
    assert cash_of(office) == 1_005


def test_a_policy_inside_an_import_is_not_cancelled_by_one_person(books):
    receipt = {"kind": "cash", "name": "f", "sha256": "0" * 64, "rows": 1}
    books.apply([command("record_import", "import:f", **receipt), policy("import:p", "adjust")])
    assert isinstance(books.apply([cancel("import:f")]), Held)


@pytest.mark.parametrize(("decide", "state"), [(approve, "approved"), (reject, "rejected")])
def test_a_decision_that_imitates_a_row_is_not_cancelled_with_the_import(office, decide, state):
    office.apply([adjust("a")], actor="ann")
    receipt = command("record_import", "import:f", kind="cash", name="f", sha256="0" * 64, rows=1)
    office.apply([receipt, decide("a", "import:row")], actor="bob")
    office.apply([cancel("import:f")], actor="bob")
    assert [it.state for it in office.proposals()] == [state]


def test_one_person_cannot_undo_what_two_let_in(office):
    office.apply([adjust("a", -400)], actor="ann")
    office.apply([approve("a")], actor="bob")
    assert isinstance(office.apply([cancel("a")], actor="bob"), Held)
    office.apply([cash("deposit", "d", 20), cancel("d")], actor="bob")
    assert cash_of(office) == 600


def test_a_decision_cannot_be_held(office):
    office.apply([adjust("a")], actor="ann")
    assert refusal(office, approve("a"), adjust("b"), actor="bob") == "approval.mixed"


def test_the_batch_that_turns_it_on_cannot_slip_a_covered_command_in(desk):
    desk.open("A", "1403/07/01 08:00")
    batch = (adjust("before"), policy("on", "adjust"), adjust("after"))
    assert refusal(desk.books, *batch, actor="ann") == "approval.just_turned_on"
    assert desk.books.apply(batch[:2]).applied == 2


@pytest.mark.parametrize("kind", ["adjustment", "approve"])
def test_a_policy_names_only_types_that_can_wait(office, kind):
    assert refusal(office, policy("new", kind), actor="ann") == "approval.bad_type"


def test_a_dry_run_says_that_it_would_wait_and_an_approval_shows_its_effect(office):
    preview = office.apply([adjust("a")], dry_run=True)
    assert (preview.needs_approval, office.proposals()) == (True, [])
    office.apply([adjust("a")], actor="ann")
    [change] = office.apply([approve("a")], actor="bob", dry_run=True).accounts
    assert (change.cash_before, change.cash_after, cash_of(office)) == (1_000, 1_005, 1_000)


def test_a_batch_of_many_chunks_is_held_and_let_in_whole(office):
    batch = [*(cash("deposit", f"d{n}", 1) for n in range(4_500)), adjust("a")]
    assert office.apply(batch, actor="ann").held == 4_501
    assert [it.id for it in office.proposal("a", offset=1_999, limit=2)] == ["d1999", "d2000"]
    office.apply([approve("d3000")], actor="bob")
    assert cash_of(office) == 5_505


def test_every_type_of_command_means_the_same_after_waiting(tmp_path):
    story = Story(Random(1)).commands()
    story.append(cancel(next(it["id"] for it in story if it["type"] == "adjust")))
    assert {it["type"] for it in story} == set(COVERABLE) - {"set_approvals", "confirm_facts"}
    with Ledger(tmp_path / "a.db") as books, Ledger(tmp_path / "b.db") as direct:
        books.apply([policy("on", "trade")])
        books.apply([approve(books.apply(story, actor="ann").proposal)], actor="bob")
        direct.apply(story)
        assert_same(answers(books, DAYS[::3]), answers(direct, DAYS[::3]))
        assert books.apply(story).duplicates == len(story)


@pytest.mark.parametrize("is_held", [False, True])
def test_a_proposal_avoids_an_id_that_a_command_has_taken(office, is_held):
    first = office.apply([adjust("a")], actor="ann").proposal
    office.apply([reject(first)], actor="ann")
    # A deposit is one event, and a proposal is two.
    position = office.sequence() + (3 if is_held else 2)
    taken = f"proposal:{position}:{first.rpartition(':')[2]}"
    office.apply([adjust(taken, 7) if is_held else cash("deposit", taken, 7)], actor="ann")

    held = office.apply([adjust("a")], actor="ann")
    assert held.proposal == f"{taken}-2"
    office.apply([approve(held.proposal), *([approve(taken)] if is_held else [])], actor="bob")
    assert cash_of(office) == 1_000 + 7 + 5
