import pytest

from commands.internal_queries.console import ConsoleLedger
from tests.commands.web.broker import CUSTOMER, FAR, NEAR, STORY, STRANGER, command
from tests.support import cli


@pytest.fixture
def books(db):
    with ConsoleLedger(db) as opened:
        opened.apply(STORY)
        yield opened


def left(books, kind, **arguments):
    return [(it.subject, it.count) for it in books.today(**arguments) if it.kind == kind]


def close(day):
    return command("close_day", day, f"{day} 19:30", prices={FAR: 20_000_000})


def test_working_days_without_a_close_come_in_runs(books):
    # 01/23 is a holiday and 01/25 a Friday, which leaves 01/22, 01/24 and 01/26.
    assert left(books, "close", at="1402/01/26") == [("1402/01/20", 1), ("1402/01/22", 3)]
    books.apply([close("1402/01/24")])
    runs = [("1402/01/20", 1), ("1402/01/22", 1), ("1402/01/26", 1)]
    assert left(books, "close", at="1402/01/26") == runs


def test_a_cancelled_close_is_to_do_again(books):
    books.apply([close("1402/01/22")])
    before = books.sequence()
    books.apply([command("cancel", "undo", target="1402/01/22", reason="wrong")])
    assert ("1402/01/22", 1) in left(books, "close", at="1402/01/22")
    assert ("1402/01/22", 1) not in left(books, "close", at="1402/01/22", known_seq=before)


def test_days_end_with_the_last_contract_and_old_gaps_are_found_on_request(books):
    books.apply([command("close_day", "last", "1402/03/24 19:30", prices={FAR: 20_000_000})])
    assert [day for day, _ in left(books, "close")] == ["1402/02/24"]
    whole = [day for day, _ in left(books, "close", since="1402/01/01")]
    assert whole == ["1402/01/20", "1402/01/22", "1402/02/20"]


def test_an_expired_contract_is_listed_until_it_is_delivered_however_long_ago(books):
    assert left(books, "deliver", at="1402/02/19 12:00") == []
    assert left(books, "deliver", at="1402/02/19 19:45") == [(NEAR, 2)]
    assert left(books, "deliver", at="1402/02/20") == []
    assert left(books, "deliver") == [(FAR, 2)]


def test_a_short_account_is_listed_until_a_close_calls_it(books):
    before = left(books, "call", at="1402/01/21 12:00")
    states = [books.account(code, at="1402/01/21 12:00") for code in (CUSTOMER, STRANGER)]
    assert before == [(it.account, 2_002 * 2_000_000 - it.equity) for it in states]
    assert left(books, "call", at="1402/01/21") == []


def test_an_account_that_met_its_call_and_fell_short_again_needs_another(books):
    cash = {"account": CUSTOMER, "amount": 10**10}
    books.apply(
        [
            command("deposit", "in", "1402/01/22 09:00", **cash),
            command("withdraw", "out", "1402/01/22 10:00", **cash, force_reason="paid"),
        ]
    )
    assert [account for account, _ in left(books, "call", at="1402/01/22")] == [CUSTOMER]


def test_a_checkpoint_is_due_while_the_log_has_events_that_none_covers(books, db, tmp_path):
    (folder := tmp_path / "signed").mkdir()
    assert left(books, "checkpoint", checkpoints=folder) == [(None, books.sequence())]
    cli("checkpoint", "--db", db, "--key", tmp_path / "key", "-o", folder / "one.checkpoint")
    assert left(books, "checkpoint", checkpoints=folder) == []
    books.apply([command("deposit", "more", account=CUSTOMER, amount=1)])
    assert left(books, "checkpoint", checkpoints=folder) == [("one.checkpoint", 1)]


def test_a_closed_account_is_listed_once_a_cancellation_leaves_cash_in_it(books):
    gone = {"account": "GONE"}
    books.apply(
        [
            command("open_account", "open", **gone, name="Gone", kind="fund"),
            command("deposit", "in", **gone, amount=70),
            command("withdraw", "out", **gone, amount=70),
            command("set_account_status", "end", **gone, status="closed", reason="left"),
            command("set_account_status", "ice", account=CUSTOMER, status="frozen", reason="order"),
        ]
    )
    assert left(books, "leftover") == []
    books.apply([command("cancel", "undo", target="out", reason="never paid")])
    assert left(books, "leftover") == [("GONE", 70)]


def test_a_close_has_not_been_waiting_before_trading_ends(books):
    def since(at):
        [task] = (it for it in books.today(since="1402/01/22", at=at) if it.kind == "close")
        return task.since

    assert since("1402/01/22 11:30") is None
    assert since("1402/01/22 18:00").hour == 15  # The hours of GB-1401.
