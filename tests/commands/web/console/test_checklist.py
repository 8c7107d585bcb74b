from commands import Ledger
from commands.web.app import create_app
from tests.commands.web.console.conftest import Browser
from tests.support import ROOT

CASES = ROOT / "tests" / "cases" / "opening"


def test_an_established_ledger_is_not_shown_the_checklist(console):
    page = console["operator"].get("/").text
    assert 'id="setup"' not in page
    assert 'id="tasks"' in page


def test_the_api_takes_a_new_ledger_through_the_steps_and_an_auditor_only_watches(sqlite_db):
    with Ledger(sqlite_db) as books:
        tokens = {"operator": books.init(), "auditor": books.create_token("inspector", "auditor")}

    def send(role, path, name):
        headers = {"Authorization": f"Bearer {tokens[role]}"}
        files = {"file": (CASES / f"{name}.csv").read_bytes()}
        return client.post(f"/api/v1/{path}", files=files, headers=headers).status_code

    with Browser(create_app(sqlite_db), cookies={"lang": "en"}) as client:
        assert send("operator", "imports/prices", "start-prices") == 200
        assert send("operator", "imports/accounts", "start-accounts") == 200
        assert send("operator", "imports/opening", "opening") == 200
        statuses = [send(role, "reconcile?record=true", "opening") for role in tokens]
        assert statuses == [200, 403]
        page = client.submit("/sign-in", "/sign-in", token=tokens["auditor"]).text
        files = {"file": (CASES / "opening.csv").read_bytes()}
        assert client.submit("/reconcile", "/reconcile", files, record="true").status_code == 403
    assert "5 of 8 steps are done" in page
    assert "/upload" not in page
