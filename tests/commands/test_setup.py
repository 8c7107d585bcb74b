import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from commands import ConflictError, InputError, Ledger
from commands.access import tokens
from commands.web.console.pages.today import RECOMMENDED_POLICY
from tests.manual import follow
from tests.support import ROOT, cli, cli_json


def left(books):
    return [step.kind for step in books.setup() if not step.is_done]


def test_init_makes_an_empty_ledger_with_one_operator_and_refuses_a_second_time(books):
    token = books.init("maryam", actor="admin")
    with pytest.raises(ConflictError, match="already a ledger"):
        books.init("omid")
    [issued] = books.tokens()
    assert (issued.name, issued.role, issued.created_by) == ("maryam", "operator", "admin")
    assert token.startswith("imel_")
    assert books.verify().events == 0


@pytest.mark.parametrize("fault", ["name", "interrupt"])
def test_a_failed_init_leaves_nothing(books, tmp_path, monkeypatch, fault):
    def interrupt(_token):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(tokens, "hash_of", interrupt)
        with pytest.raises(InputError if fault == "name" else KeyboardInterrupt):
            books.init("" if fault == "name" else "maryam")
    assert list(tmp_path.iterdir()) == []
    assert books.init()


def test_only_one_of_several_at_once_gets_a_token(db):
    def start(name):
        with Ledger(db) as books, suppress(ConflictError):
            return books.init(name) and name
        return None

    with ThreadPoolExecutor(3) as pool:
        winners = list(filter(None, pool.map(start, "abc")))
    with Ledger(db) as books:
        assert [it.name for it in books.tokens()] == winners
    assert len(winners) == 1


@pytest.mark.parametrize("name", ["دفتر کارگزاری.db", r"C:\Users\Ali Reza\ledger.db", "a#1%20.db"])
def test_a_missing_ledger_points_to_init_which_takes_any_path(tmp_path, monkeypatch, name):
    if "\\" in name and tmp_path.drive:
        name = str(tmp_path / "Ali Reza.db")
    monkeypatch.chdir(tmp_path)
    assert "`ime-ledger init`" in cli("today", "--db", name).stderr
    assert cli_json("init", "--db", name)["name"] == "back-office"
    assert (tmp_path / name).is_file()
    assert cli("init", "--db", name).exit_code == 2
    assert [task["kind"] for task in cli_json("today", "--db", name)] == ["setup"]


def test_init_does_not_touch_another_file_or_make_a_folder(tmp_path):
    other = tmp_path / "customers.csv"
    other.write_text("account,name\n" * 100)
    assert [cli("init", "--db", it).exit_code for it in (other, tmp_path / "no/l.db")] == [2, 2]
    assert list(tmp_path.iterdir()) == [other]
    assert other.read_text() == "account,name\n" * 100


def test_the_first_day_in_the_docs_runs_and_completes_every_step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert {"init", "import", "set-terms", "reconcile"} <= follow("back-office/first-day.md")
    with Ledger("ledger.db") as books:
        assert left(books) == []
        assert books.account("0012", at="1404/07/02").cash == 93_000_000


def test_steps_follow_the_state_of_the_ledger(desk):
    books = desk.books
    books.init()
    assert len(left(books)) == 8
    desk.list("SAFAB04", "1404/07/01", "1404/08/27")
    desk.close("1404/07/01", SAFAB04=1_000_000)
    desk.open("A", "1404/07/01 09:00")
    assert [step.products for step in books.setup() if step.kind == "terms"] == [("SAF",)]
    balance = desk.do("adjust", "1404/07/01 20:00", account="A", amount=5, reason="Opening")
    books.create_token("inspector", "auditor")
    assert left(books) == ["terms", "second_person", "approvals", "reconcile", "close"]
    desk.do("cancel", "1404/07/02 09:00", target=balance, reason="Wrong")
    assert left(books)[0] == "opening"
    desk.do("deposit", "1404/07/02 10:00", account="A", amount=5)
    assert "close" in left(books)
    desk.close("1404/07/02", SAFAB04=1_000_000)
    assert "close" not in left(books)


@pytest.mark.parametrize("page", ["compliance/approvals.md", "back-office/first-day.md"])
def test_the_console_offers_the_policy_that_the_manual_recommends(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    policy = json.loads(re.search(r'\{"type": "set_approvals".*', text)[0])
    ticked = {f"types.{kind}": "on" for kind in policy["types"]}
    assert ticked | {"effects_over": f"{policy['effects_over']:,}"} == RECOMMENDED_POLICY
