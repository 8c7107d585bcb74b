"""Gains, stress, remedies and dry runs, as people see them."""

import json
from typing import get_args

import pytest

from commands.presenting.columns import account_status
from commands.presenting.labels import label
from ledger.events.account import AccountEvent
from ledger.events.fills import Cause
from ledger.rules.calls import CallState
from ledger.rules.flags import CODES
from ledger.rules.margin_status import Status
from ledger.series import AccountStatus
from projections.accounts.statements.rendering import render
from tests.commands.presenting.files import rows_of
from tests.ledger.remedies.shorthand import MON, SAT, SUN, transfer
from tests.ledger.rules.shorthand import FIRST_DAY, GB, LAST_DAY, carry
from tests.support import ROOT, cli, cli_json

MARK = 19_650_000


@pytest.fixture
def held(desk):
    """A has 1,000,000 and one contract, after losing 600,000 on two and with 50,000 open."""
    desk.list(GB, FIRST_DAY, LAST_DAY)
    desk.do("set_margin", f"{SAT} 08:00", product="GB", initial=900_000)
    desk.open("A", f"{SAT} 08:00", cash=1_550_000)
    desk.open("B", f"{SAT} 08:00")
    for minute, fill in enumerate([(2, 19_700_000), (-2, 19_400_000), (1, 19_600_000)]):
        carry(desk, f"{SAT} 11:0{minute}", GB, *fill)
    desk.close(SAT, **{GB: MARK})
    return desk


@pytest.fixture
def run(held, sqlite_db):
    return lambda *words, **more: cli(*words, "--db", sqlite_db, **more)


def test_gains_are_listed_and_on_every_statement(held, run, sqlite_db):
    figures = {"position": 1, "average_price": 19_600_000, "realised": -600_000, "open": 50_000}
    assert cli_json("pnl", "--db", sqlite_db) == [
        {"account": "A", "symbol": GB, **figures, "fees": 0}
    ]
    assert [(it.realised, it.open) for it in held.books.pnl("A", since=SUN)] == [(0, 50_000)]
    statement = held.books.statement("A")
    assert [GB, *figures.values(), 0] in rows_of(render(statement, "xlsx", "fa").content, "xlsx")
    assert b"19600000,-600000,50000" in render(statement, "csv", "en").content
    assert "Realised" in render(statement, "html", "en").content.decode()
    assert "Realised" in run("statement", "A").stdout
    assert "A close would pay" in run("positions").stdout


@pytest.mark.parametrize("move", ["GB=-10%", "gb = −۱۰٪", "GB=-10.0 %"])
def test_stress_shows_each_holder_and_the_brokers_total(run, move):
    words = " ".join(run("stress", "--move", move, "--move", "SIL=+5%").stdout.split())
    assert "A !! MARGIN CALL -1,965,000 -965,000 900,000 1,865,000 965,000" in words
    assert words.endswith("Broker's exposure 965,000")
    [total] = json.loads(run("exposure", "--move", move, "--json").stdout)
    assert (total["called"], total["in_debt"], total["exposure"]) == (1, 1, 965_000)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("stress", "give a move"),
        ("stress --move GB=-10", "not a move"),
        ("stress --move GB=-101%", "not a move"),
        ("stress --move =5%", "not a move"),
        ("stress --move BG=5%", "no product 'BG'"),
        (f"stress --move {GB}=5%", "no product"),
        ("stress --move GB=5% --move gb=6%", "twice"),
        ("stress --limit-days 0", "from 1 to 60"),
        ("exposure --product BG", "no product 'BG'"),
        ("exposure --product GB --limit-days 1", "curve"),
        ("pnl NOBODY", "unknown"),
        ("pnl --symbol GB01FA99", "not listed"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(run, words, cause):
    result = run(*words.split())
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize("language", ["en", "fa"])
def test_every_table_says_who_corrected_what_and_why(held, run, language):
    before = held.books.sequence()
    correction = {
        "type": "correct_price",
        "id": "mend",
        "at": f"{MON} 09:00",
        "day": SAT,
        "symbol": GB,
    }
    held.books.apply([correction | {"price": MARK + 1_000, "reason": "a typo"}], actor="Sara")
    day = run("remedies").stdout.split()[-5]
    assert day > MON
    for words in (
        "remedies",
        "history A",
        "statement A",
        f"restatements --before-seq {before}",
        "verify",
    ):
        lines = run(*words.split(), "--lang", language).stdout.splitlines()
        assert [it for it in lines if all(part in it for part in (day, "Sara", "a typo"))], words
    assert [it["command_id"] for it in json.loads(run("verify", "--json").stdout)["remedies"]] == [
        "mend"
    ]


def test_a_statement_calls_a_transfer_a_transfer(held, run):
    transfer(held, f"{SUN} 11:00", GB, 1)
    assert "Transfer (to another account)" in run("statement", "A").stdout
    assert "Transfer (from another account)" in run("statement", "B").stdout


@pytest.mark.parametrize("words", ["account A", "accounts"])
def test_an_account_shows_its_status_discount_and_products(held, run, words):
    own = {"account": "A", "reason": "an order"}
    held.do("set_account_status", SUN, status="closing_only", **own)
    held.do("amend_account", SUN, kind="market_maker", market_maker_in=["SIL", "GB"], **own)
    held.do("set_discount", SUN, account="A", rate="25%")
    shown = run(*words.split()).stdout
    assert [it for it in ("! closing only", "25%", "GB SIL") if it not in shown] == []


def test_a_dry_run_shows_its_findings_and_whom_it_would_change(held, run):
    before = held.books.sequence()
    close = {"type": "close_day", "id": "x", "at": f"{MON} 19:30", "prices": {GB: MARK - 500_000}}
    shown = " ".join(run("apply", "-", "--dry-run", stdin=json.dumps(close)).stdout.split())
    assert "skipped_days the close passes working days" in shown
    assert shown.endswith("A - 1,000,000 500,000 -500,000 ok !! MARGIN CALL active active")
    assert held.books.sequence() == before


def test_a_withdrawn_call_is_not_unmet(held):
    close = held.close(SUN, **{GB: MARK - 500_000})
    assert len(held.books.margin_calls(unmet=True)) == 1
    held.do("cancel", f"{MON} 08:00", target=close, reason="a typo")
    assert [call.state for call in held.books.margin_calls()] == ["withdrawn"]
    assert held.books.margin_calls(unmet=True) == []


def kinds_under(parent):
    return {
        kind
        for it in parent.__subclasses__()
        for kind in (vars(it).get("KIND"), *kinds_under(it))
        if kind
    }


def test_every_state_kind_and_finding_has_words_and_a_line_in_the_manual():
    states = {*get_args(Status), *get_args(CallState)}
    kinds, statuses = kinds_under(AccountEvent) | set(get_args(Cause)), get_args(AccountStatus)
    keys = [*states, *(f"kind.{it}" for it in kinds), *(account_status(it).key for it in statuses)]
    assert [key for key in keys if label(key, "fa").isascii()] == []
    manual = (ROOT / "docs" / "reference/queries.md").read_text(encoding="utf-8")
    assert {
        it for it in {*states, *kinds, *statuses, *CODES.values()} if f"`{it}`" not in manual
    } == set()
