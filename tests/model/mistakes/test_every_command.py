"""Set IME_LEDGER_MISTAKES to try more stories for each type of command."""

import os
from random import Random

import pytest

from commands import BatchError, Ledger
from ledger.commands import MODELS
from tests.commands.approvals.shorthand import approve, cancel, policy, reject
from tests.model.mistakes.answers import answers, assert_same, assert_sound
from tests.model.mistakes.cancelling import cancel_with_dependents, without
from tests.model.mistakes.story import DAYS, Story

SEEDS = range(int(os.environ.get("IME_LEDGER_MISTAKES", "1")))
ON_APPROVAL = [
    "set_approvals",
    "approve",
    "reject",
]  # these take two people
# A cancellation cannot be cancelled. Confirmations are left to the shuffled histories.
TYPES = sorted(MODELS.keys() - {"cancel", "confirm_facts", *ON_APPROVAL})
ON_POSTGRESQL = ["close_day", "open_account", "list_contract", "set_terms", "record_import"]


def record(books, commands, random):
    """In batches of any length. An import's commands come in its receipt's batch."""
    batch = []
    for command in commands:
        batch.append(command)
        if command["type"] != "record_import" and random.random() < 0.1:
            books.apply(batch)
            batch = []
    books.apply(batch)


def accepted(books, commands):
    """The rest of the story, without whatever needed a fact that is gone."""
    while commands:
        try:
            books.apply(commands)
            break
        except BatchError as refusal:
            refused = {problem.line for problem in refusal.problems}
            commands = [it for line, it in enumerate(commands, start=1) if line not in refused]
    return commands


def check_mistake(db, other_db, kind, seed):
    random = Random(f"{kind} {seed}")
    story = Story(random).commands()
    place = random.choice([n for n, it in enumerate(story) if it["type"] == kind])
    noticed = random.choice([place + 1, len(story), random.randint(place + 1, len(story))])
    noticed += story[noticed - 1]["type"] == "record_import"
    told, rest = story[:noticed], story[noticed:]
    # A delivery's outcome is not worked out again, so one that the mistake preceded is redone.
    deliveries = [it for it in told[place + 1 :] if it["type"] == "settle_delivery"]
    rest = [it | {"id": "delivered-again"} for it in deliveries] + rest
    days = sorted(random.sample(DAYS, 2))
    times = ["1403/09/02", f"{days[0]} 12:30", days[1], DAYS[-1], "1403/09/20"]
    with Ledger(db) as books, Ledger(db) as fresh, Ledger(other_db) as right:
        record(books, told, random)
        sequence, old = books.sequence(), answers(books, times[2:4])
        targets = [it["id"] for it in (story[place], *deliveries)]
        cancelled = cancel_with_dependents(random.choice([books, fresh]), targets, random)
        right.apply(without(told, cancelled))
        assert accepted(books, rest) == accepted(right, rest)
        assert_same(answers(books, times), answers(right, times))
        assert_same(answers(books, times[2:4], known_seq=sequence), old)
        assert_sound(books)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_cancelled_mistake_leaves_the_books_as_if_it_was_never_made(tmp_path, kind, seed):
    check_mistake(tmp_path / "mistaken.db", tmp_path / "right.db", kind, seed)


@pytest.mark.parametrize("kind", TYPES if len(SEEDS) > 1 else ON_POSTGRESQL)
def test_it_does_so_on_postgresql(new_postgres, sqlite_db, kind):
    check_mistake(new_postgres(), sqlite_db, kind, "postgresql")


@pytest.mark.parametrize("kind", ON_APPROVAL)
@pytest.mark.parametrize("seed", SEEDS)
def test_it_does_so_for_a_policy_and_a_decision(books, tmp_path, kind, seed):
    random = Random(f"{kind} {seed}")
    story = Story(random).commands()
    place = random.randrange(1, [it["type"] for it in story].index("settle_delivery"))
    told, rest = story[:place], story[place:]
    mistake = {
        "set_approvals": policy("mistake", "trade"),
        "approve": approve(rest[0]["id"], "mistake"),
        "reject": reject(rest[0]["id"], "mistake"),
    }[kind]
    with Ledger(tmp_path / "right.db") as right:
        for each in (books, right):
            each.apply(told)
            if kind != "set_approvals":
                each.apply([policy("on", "settle_delivery")])
                each.apply(rest, actor="ann")
        books.apply([mistake], actor="bob")
        sequence, old = books.sequence(), answers(books, DAYS[::3])
        books.apply([cancel("mistake")], actor="ann", restate="it may have let in a lock")
        books.apply([approve("undo-mistake")], actor="bob")
        for each in (books, right):
            if kind == "set_approvals":
                assert each.apply(rest).applied == len(rest)
            elif kind == "reject":
                each.apply([approve(rest[0]["id"])], actor="bob")
        assert_same(answers(books, DAYS[::3]), answers(right, DAYS[::3]))
    assert_same(answers(books, DAYS[::3], known_seq=sequence), old)
    assert books.proposals(waiting=True) == []
    assert_sound(books)
