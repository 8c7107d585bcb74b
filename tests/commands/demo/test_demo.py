import shlex

import pytest

from commands import Ledger
from tests.support import cli, example


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("a folder") / "demo.db"
    result = cli("demo", "--db", path)
    assert result.exit_code == 0, result.stderr
    with Ledger(path) as books:
        yield books, result.stdout


def test_every_query_that_it_suggests_answers(demo):
    lines = [shlex.split(line) for line in demo[1].splitlines() if line.startswith("ime-ledger")]
    assert len(lines) >= 10
    assert lines.pop()[-2:] == ["serve", "--demo"]
    for _, *arguments in lines:
        result = cli(*arguments)
        assert result.exit_code == (1 if "check" in arguments else 0), result.stderr
        assert not result.stdout.startswith(("No ", "Nothing"))


def test_it_trades_all_three_products_and_its_books_balance(demo):
    books, _ = demo
    assert {contract.product for contract in books.contracts()} == {"GB", "SIL", "GC"}
    assert sum(books.trial_balance().balances.values()) == 0
    assert books.price("SILOR04", at="1403/11/16").published is False


def test_one_call_is_met_in_time_and_one_is_overdue(demo):
    calls = {call.account: call for call in demo[0].margin_calls()}
    assert calls["OWES"].state == "overdue"
    assert calls["PAYS"].met_at < calls["PAYS"].due_at


def test_one_call_runs_from_its_notice_to_its_liquidation(demo):
    steps = [step.kind for step in demo[0].call_history("CUT")]
    assert steps == ["issued", "notified", "notified", "met", "liquidated"]


def test_one_cap_is_breached_by_a_fill_and_one_by_falling_open_interest(demo):
    causes = {breach.account: breach.cause for breach in demo[0].breaches()}
    assert causes == {"OVER": "fill", "FIRM": "open_interest"}


def test_a_locked_month_has_one_restatement(demo):
    books, _ = demo
    assert [it.command_id for it in books.backdated() if it.restate] == ["demo-restatement"]
    assert [it.subject for it in books.today() if it.kind == "restated"] == ["D02"]


def test_it_has_a_delivery_and_a_default(demo):
    outcomes = {(lot.account, lot.outcome) for lot in demo[0].deliveries("SILBA03")}
    assert {("GIVER", "delivery"), ("MUTE", "default")} <= outcomes


def test_it_gives_the_same_books_every_time_on_either_database(demo, db):
    assert cli("--db", db, "demo").exit_code == 0
    with Ledger(db) as again:
        assert again.accounts() == demo[0].accounts()


def test_it_never_writes_into_an_existing_ledger(books, db):
    sequence = books.apply(example("settlement")).sequence
    result = cli("demo", "--db", db)
    assert (result.exit_code, books.sequence()) == (2, sequence)
    assert "never writes into an existing" in result.stderr


def test_run_twice_with_no_name_it_takes_the_next_free_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("demo")
    first = (tmp_path / "demo.db").read_bytes()
    assert "--db demo-2.db" in cli("demo").stdout
    assert (tmp_path / "demo.db").read_bytes() == first
