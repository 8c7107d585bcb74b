import pytest

from commands import InputError
from ledger.times import format_time
from tests.commands.approvals.shorthand import approve, policy, refusal
from tests.commands.controls.shorthand import (
    GB,
    MARK,
    MILLION,
    backdated,
    by_effect,
    case,
    later,
    let_in,
    lock,
    pay,
    restated,
    undo,
    waits,
)

LOCKED = "1403/07/02 10:00"


def old(identifier="old", millions=1, at=LOCKED, **fields):
    return pay("deposit", identifier, millions, at=at, **fields)


@pytest.fixture
def locked(plain):
    plain.apply([lock()])
    return plain


def test_a_lock_ends_with_its_day_and_not_with_the_close(locked):
    assert refusal(locked, old(at="1403/07/04 23:59:59"), actor="ann") == "lock.reached"
    locked.apply([old("next", at="1403/07/05 00:00")])
    locked.apply([old("evening", at="1403/07/04 21:00", restate="late slip")])
    assert backdated(locked) == ["evening"]


@pytest.mark.parametrize(
    "times", [("1403/07/04", "1403/07/04 23:00"), ("1470/01/01", "1403/07/07")]
)
def test_only_a_day_that_has_ended_can_be_locked(plain, times):
    assert refusal(plain, lock(through=times[0], at=times[1]), actor="ann") == "lock.day_not_ended"


def test_a_lock_through_an_earlier_day_unlocks_nothing(locked):
    locked.apply([lock("early", "1403/07/01")])
    assert refusal(locked, old(), actor="ann") == "lock.reached"
    assert [it.is_in_force for it in locked.locks()] == [True, False]


def test_a_lock_binds_the_rest_of_its_own_batch(plain):
    assert refusal(plain, lock(), old(), actor="ann") == "lock.reached"
    plain.apply([old(), lock()])
    assert (backdated(plain), restated(plain)) == (["old"], [])


def test_a_repeat_stays_a_duplicate_with_or_without_a_reason(locked):
    history = case("start")[:-1]
    assert locked.apply(history).duplicates == len(history)
    assert locked.apply(history, restate="again").duplicates == len(history)
    locked.apply([old()], restate="late slip")
    assert locked.apply([old()]).duplicates == 1


def test_a_commands_own_reason_comes_before_the_batchs(locked):
    locked.apply([old("a", restate="own"), old("b", 2), pay("deposit", "new", 3)], restate="all")
    assert [(it.command_id, it.restate) for it in locked.backdated()] == [
        ("a", "own"),
        ("b", "all"),
    ]


@pytest.mark.parametrize("reason", ["", " ", "a\0"])
def test_an_empty_reason_is_no_reason(locked, reason):
    with pytest.raises(InputError):
        locked.apply([old()], restate=reason)
    assert refusal(locked, old(restate=reason), actor="ann") == "field.refused"


def test_the_reason_stays_when_its_command_is_cancelled(locked):
    locked.apply([old(restate="late slip"), undo("old", restate="bounced")])
    rows = [(it.command_id, it.restate, it.is_cancelled) for it in locked.backdated()]
    assert rows == [("old", "late slip", True), ("undo-old", "bounced", False)]


def test_cancelling_a_lock_needs_a_reason_and_a_second_person(start):
    start.apply([by_effect()], actor="ann")
    start.apply([approve("effects"), lock()], actor="bob")
    assert refusal(start, undo("lock"), actor="ann") == "lock.reached"
    let_in(start, undo("lock"), restate="wrong month")
    assert not waits(start, old())
    assert backdated(start) == ["undo-lock", "old"]
    assert [(it.is_cancelled, it.is_in_force) for it in start.locks()] == [(True, False)]


def test_a_proposal_is_judged_by_the_lock_that_stands_when_it_is_approved(start):
    adjustment = pay("adjust", "a", 1, at=LOCKED, reason="fee")
    assert waits(start, adjustment)
    start.apply([lock()])
    assert refusal(start, approve("a"), actor="bob") == "approval.now_refused"
    assert refusal(start, adjustment | {"restate": "why"}, actor="ann") == "approval.waits"
    start.apply([approve("a") | {"restate": "was due before the lock"}], actor="bob")
    assert [it.restate for it in start.backdated()] == ["was due before the lock"]


def test_a_restatement_cannot_ride_with_a_decision_or_a_new_policy(locked):
    restating = old(restate="why")
    turning_on = policy("on", "adjust")
    assert refusal(locked, turning_on, restating, actor="ann") == "approval.just_turned_on"
    locked.apply([turning_on])
    assert waits(locked, pay("adjust", "a", 1, reason="fee"))
    assert refusal(locked, approve("a"), restating, actor="bob") == "approval.mixed"


def test_a_dry_run_is_judged_the_same_and_leaves_nothing(start):
    start.apply([lock()])
    assert start.apply([old()], restate="why", dry_run=True).needs_approval
    assert (backdated(start), start.proposals()) == ([], [])
    assert refusal(start, old(), actor="ann") == "lock.reached"


def test_a_refused_batch_does_not_unlock_the_books(locked):
    unknown = pay("deposit", "x", 1, account="nobody")
    assert refusal(locked, undo("lock", restate="r"), unknown, actor="ann") == "account.unknown"
    assert refusal(locked, old(), actor="ann") == "lock.reached"


def test_facts_that_are_cancelled_together_each_need_a_reason(locked):
    opening = later("open_account", "oC", at="1403/07/01", account="C", name="C", kind="fund")
    locked.apply([pay("deposit", "first", 1), opening], restate="forgotten")
    locked.apply([pay("deposit", "dC", 1, account="C")])
    assert refusal(locked, undo("oC"), undo("dC"), actor="ann") == "lock.reached"
    locked.apply([undo("oC", restate="never a customer"), undo("dC")])
    assert backdated(locked) == ["oC", "undo-oC"]


def test_restated_accounts_stay_until_a_lock_through_that_day_accepts_them(locked):
    before = locked.sequence()
    locked.apply([old(), old("other", 2), pay("deposit", "new", 1, account="A")], restate="slips")
    [task] = [it for it in locked.today() if it.kind == "restated"]
    assert (task.subject, task.count) == ("B", 2)
    assert restated(locked, known_seq=before) == []
    locked.apply([lock("short", "1403/07/03")])
    assert restated(locked) == ["B"]
    locked.apply([lock("again")])
    assert restated(locked) == []
    locked.apply([undo("again"), undo("lock"), undo("short")], restate="start over")
    assert restated(locked) == ["B"]


def test_a_margin_restates_the_accounts_whose_statement_it_changes(locked):
    higher = later("set_margin", "m", product="GB", initial=9 * MILLION, **{"from": "1403/07/04"})
    locked.apply([higher], restate="missed notice")
    assert restated(locked) == ["A"]
    [found] = locked.restatements()
    assert (found.account, found.closing_after) == ("A", found.closing_before)
    assert (found.required_margin_before, found.required_margin_after) == (
        40 * MILLION,
        90 * MILLION,
    )
    [cause] = found.corrections
    assert (cause.command_id, cause.kind, cause.reason) == ("m", "revaluation", "missed notice")
    assert format_time(cause.effective_at) == "1403/07/04 00:00:00"
    assert locked.restatements("B") == []


def test_a_mark_restates_the_equity_of_a_locked_day_and_so_does_its_cancellation(plain):
    plain.apply([lock(through="1403/07/05")])
    plain.apply([later("mark_price", "m", symbol=GB, price=MARK + 5_000)], restate="missed")
    [found] = plain.restatements()
    assert found.equity_after - found.equity_before == 10 * 5_000
    assert [it.command_id for it in found.corrections] == ["m"]

    marked = plain.sequence()
    plain.apply([undo("m")], restate="false")
    [found] = plain.restatements(at="1403/07/05", before_seq=marked)
    assert [(it.command_id, it.reason) for it in found.corrections] == [("undo-m", "false; wrong")]


def test_a_late_margin_is_a_restatement_without_a_lock_too(plain):
    before = plain.sequence()
    plain.apply([later("set_margin", "m", product="GB", initial=9 * MILLION, at=LOCKED)])
    [found] = plain.restatements(at="1403/07/04", before_seq=before)
    assert (found.account, found.required_margin_after) == ("A", 90 * MILLION)


def test_restatements_give_the_reason_to_restate_and_name_each_command_once(locked):
    price = later("correct_price", "p", day="1403/07/04", symbol=GB, price=MARK + 1, reason="typo")
    locked.apply([old("a"), old("b", 2, reference="5501"), price], restate="audit")
    assert {it.account: [c.reason for c in it.corrections] for it in locked.restatements()} == {
        "A": ["audit; typo"],
        "B": ["audit", "audit; 5501"],
    }


def test_restatements_compare_with_the_lock_unless_told_otherwise(plain):
    first = plain.sequence()
    plain.apply([old("before", 1), lock()])
    plain.apply([old("after", 2), pay("deposit", "new", 4)], restate="slip")

    def changes(**arguments):
        return [
            it.command_id for each in plain.restatements(**arguments) for it in each.corrections
        ]

    assert changes() == changes(at="1403/07/02") == ["after"]
    assert changes(before_seq=first) == ["before", "after", "new"]
    [found] = plain.restatements()
    assert (found.closing_before, found.closing_after) == (901 * MILLION, 903 * MILLION)


def test_the_list_is_bounded_by_reach_and_paged(plain):
    plain.apply([old("a", 1, "1403/07/01 10:00"), old("b", 2), old("c", 3, "1403/07/04 19:30")])
    assert backdated(plain, since="1403/07/02") == backdated(plain, offset=1) == ["b", "c"]
    assert backdated(plain, at="1403/07/02") == backdated(plain, limit=2) == ["a", "b"]
    assert format_time(plain.backdated()[1].reaches) == f"{LOCKED}:00"


def test_a_command_is_judged_by_the_closes_that_stood_before_it(plain):
    close = later("close_day", "c5", at="1403/07/05 19:30", prices={GB: MARK})
    plain.apply([pay("deposit", "a", 1), close, pay("deposit", "b", 2)])
    plain.apply([undo("c5"), pay("deposit", "c", 3)])
    assert backdated(plain) == ["b", "undo-c5"]


def test_all_of_it_works_on_either_database(books, tmp_path):
    books.apply([*case("start")[:-1], lock(), by_effect()])
    checkpoint = books.checkpoint(tmp_path / "key")
    books.apply([pay("withdraw", "w", 400)])
    let_in(books, *case("backdated-margin"), restate="why")
    assert waits(books, pay("withdraw", "more", 101))
    assert (backdated(books), restated(books)) == (["m1", "m2"], ["A"])
    assert (books.account("B").reserved, len(books.locks())) == (101 * MILLION, 1)
    assert books.verify(checkpoint, public_key=tmp_path / "key.pub").backdated == 2
