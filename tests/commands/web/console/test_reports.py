import html
import io
import re
from datetime import UTC, datetime

import pytest
from openpyxl import load_workbook

from commands.presenting.labels import list_label
from commands.presenting.lists import LISTS
from tests.commands.web.broker import CUSTOMER, FAR, HELD, STRANGER, WHALE
from tests.support import cli

NEEDED = {
    "history": f"account={CUSTOMER}",
    "call_history": f"account={CUSTOMER}",
    "stress": "move=GB=-10%25",
    "restatements": "before_seq=0",
    "proposal": f"target={HELD}",
}


@pytest.mark.parametrize("name", LISTS)
def test_a_list_is_a_page_and_a_file_for_its_readers_alone(console, name):
    for form in ("", "csv"):
        url = f"/reports/{name}?format={form}&{NEEDED.get(name, '')}"
        whole, own = console["auditor"].get(url), console["customer"].get(url)
        assert whole.status_code == 200
        assert whole.headers["content-type"].startswith(f"text/{form or 'html'}")
        assert own.status_code == (403 if LISTS[name].readers == "staff" else 200)
        assert not any(other in own.text for other in (STRANGER, WHALE))
    if LISTS[name].readers == "holders":
        assert console["customer"].get(f"{url}&account={STRANGER}").status_code == 404


def test_every_list_and_filter_has_a_persian_name():
    filters = [it for each in LISTS.values() for it in each.parameters if it.place != "terminal"]
    names = {*LISTS, *(it.spelling or it.name for it in filters)}
    assert [name for name in names if list_label(name, "fa").isascii()] == []


def test_a_pages_download_keeps_its_filter_and_time(console):
    page = console["auditor"].get("/accounts?search=STR&at=1402/01/20")
    link = html.unescape(re.search(r'href="([^"]*format=xlsx[^"]*)"', page.text)[1])
    book = load_workbook(io.BytesIO(console["auditor"].get(link).content))
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert {STRANGER, 7_000_000} <= cells
    assert CUSTOMER not in cells


def test_the_access_logs_download_keeps_its_known_time(console, served):
    asked = {"known_at": datetime.now(UTC).isoformat(), "format": "csv"}
    served.create_token("latecomer", "auditor")
    text = console["auditor"].get("/reports/access_log", params=asked).text
    assert ("the-auditor" in text, "latecomer" in text) == (True, False)


def test_stress_gives_the_brokers_exposure_and_a_curve(console, served):
    page = console["compliance"].get("/stress?at=1402/02/20&move.GB=-۱۰").text
    owed = 2_001 * 2_000_000 - served.account(CUSTOMER).equity
    tiles = page.split('class="tiles"')[1].split("</dl>")[0]
    assert f"{owed:,}" in tiles
    assert len(re.search(r'class="exposure" points="([^"]+)"', page)[1].split()) == 13
    refused = console["compliance"].get("/stress?move.GB=down")
    assert (refused.status_code, 'value="down"' in refused.text) == (400, True)


def test_the_trial_balance_gives_a_periods_movements(console):
    url = "/reports/trial_balance?from=1402/01/20&to=1402/01/20"
    assert ">7,000,000<" in console["auditor"].get(url).text
    assert ",7000000" in console["auditor"].get(f"{url}&format=csv").text


def test_today_leads_to_each_remedy_and_the_api_has_the_same_list(console, api):
    page = html.unescape(console["operator"].get("/").text)
    assert f"/record/settle_delivery?symbol={FAR}" in page
    assert "/record/close_day?time=1402%2F02%2F20+15%3A00%3A00" in page
    assert "/record/" not in console["auditor"].get("/").text
    assert ("deliver", FAR) in [
        (it["kind"], it["subject"]) for it in api["auditor"].get("/today").json()
    ]


def test_today_gives_the_age_of_the_last_checkpoint(console, app, location, tmp_path):
    app.state.books.checkpoints = file = tmp_path / "one.checkpoint"
    assert "cannot be read" in console["auditor"].get("/").text
    cli("checkpoint", "--db", location, "--key", tmp_path / "key", "-o", file)
    assert "0 d 0 h ago" in console["auditor"].get("/").text
