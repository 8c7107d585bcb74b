"""Locks over the API and in the console. The story's last close is that of 1402/02/19."""

import pytest

from tests.commands.web.broker import CUSTOMER, WHALE, command
from tests.commands.web.console.pages import record, send

LOCK = command("lock_period", "lock", at="1402/02/21", through="1402/02/19")
LOCKED = "1402/02/19 09:00"
BANK_FILE = f"account,date,time,amount,kind\n{WHALE},1402/02/19,09:00,700,deposit\n"


@pytest.fixture
def locked(api):
    api["compliance"].post("/commands", json=LOCK).raise_for_status()


def test_the_api_refuses_restates_and_lists(api, locked):
    operator, deposit = api["operator"], command("deposit", "x", at=LOCKED, account=WHALE, amount=7)
    assert operator.post("/commands", json=deposit).status_code == 422
    assert operator.post("/commands?restate=slip", json=deposit).status_code == 200
    assert api["auditor"].get("/backdated").json()[-1]["restate"] == "slip"
    assert api["auditor"].get("/locks").json()[-1]["actor"] == "the-compliance"
    assert [it["account"] for it in api["auditor"].get("/restatements").json()] == [WHALE]


def test_the_api_takes_a_reason_for_a_file(api, locked):
    files = {"file": ("bank.csv", BANK_FILE)}
    assert api["operator"].post("/imports/cash", files=files).status_code == 422
    assert api["operator"].post("/imports/cash?restate=late", files=files).json()["applied"] == 1


def test_the_log_says_who_came_by_a_token(api, served):
    served.apply([command("set_approvals", "policy", types=[], effects_over=100)])
    held = api["operator"].post(
        "/commands", json=command("deposit", "x", account=WHALE, amount=101)
    )
    served.apply([command("approve", "yes", target=held.json()["proposal"])], actor="head")
    row = api["auditor"].get("/proposals").json()[-1]
    assert (row["proposer_identified_by"], row["decider_identified_by"]) == ("token", "self")


def test_a_form_asks_for_a_reason_only_once_there_is_a_lock(console, served):
    operator = console["operator"]
    assert 'name="restate"' not in operator.get("/record/deposit").text
    served.apply([LOCK])
    typed = {"account": CUSTOMER, "amount": "7", "at": LOCKED}
    refused = send(operator, operator.get("/record/deposit"), **typed)
    assert (refused.status_code, "--restate" in refused.text) == (400, False)
    assert "locked through 1402/02/19" in refused.text
    record(operator, "deposit", restate="<b>slip</b>", **typed).raise_for_status()
    assert "&lt;b&gt;slip" in console["auditor"].get("/reports/backdated").text
    assert 'class="task restated"' in operator.get("/tasks").text
    assert CUSTOMER in console["auditor"].get("/audit/restatements").text


def test_an_upload_takes_a_reason(console, served, locked):
    files, typed = {"file": ("bank.csv", BANK_FILE)}, {"kind": "cash"}
    refused = console["operator"].submit("/upload", "/upload", files, **typed)
    assert (refused.status_code, 'name="restate"' in refused.text) == (400, True)
    preview = send(console["operator"], refused, restate="late")
    send(console["operator"], preview).raise_for_status()
    assert served.backdated()[-1].restate == "late"
