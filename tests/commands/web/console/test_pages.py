import html
import json
import re
import tomllib
from importlib.resources import files

import pytest

from ledger.rules.flags import rules_with_code
from tests.commands.web.broker import CUSTOMER, FAR, PAST_2_TO_53, STRANGER, WHALE, command
from tests.ledger.test_wording import ENTRIES
from tests.support import cli


@pytest.fixture
def location(db):
    return db


def links(page):
    return [html.unescape(url) for url in re.findall(r'<a [^>]*href="(/[^"#]*)"', page.text)]


@pytest.mark.parametrize("language", ["en", "fa"])
def test_every_link_leads_to_a_page_and_keeps_the_time(console, language):
    browser, seen, waiting = console["operator"], set(), ["/?at=1402%2F02%2F19"]
    browser.cookies.set("lang", language)
    while waiting:
        page = browser.get(url := waiting.pop())
        assert page.status_code == 200, url
        if "content-disposition" in page.headers:
            continue
        assert f'<html lang="{language}"' in page.text
        assert '<body class="past">' in page.text
        assert "://" not in page.text
        onward = [link for link in links(page) if "lang=" not in link]
        timed = {link for link in onward if "at=1402%2F02%2F19" in link}
        assert len([link for link in onward if link not in timed]) == 1, "only the way back to now"
        waiting += timed - seen
        seen |= timed
    assert len(seen) > 30


def test_today_lists_calls_caps_and_findings(console):
    page = console["compliance"].get("/?at=1402/01/22 12:00").text
    assert page.count(">Overdue<") == 2
    assert page.count(">Breach<") == 2
    assert f"2,001 contracts in {FAR} are over the cap of 2,000" in page
    assert "2,001" not in console["compliance"].get("/?at=1402/01/20").text


def test_an_amount_above_2_to_the_53_is_exact(console):
    for url in ("/accounts", f"/accounts/{WHALE}"):
        assert f"{PAST_2_TO_53:,}" in console["auditor"].get(url).text


def test_hostile_names_and_codes_stay_text(console, served):
    name, code = '<script>alert("x")</script>\u202e', '"><b>/?#'
    served.apply([command("open_account", "<i>", account=code, name=name, kind="fund")])
    listing = console["auditor"].get("/accounts")
    own = console["auditor"].get(next(link for link in links(listing) if "%22" in link))
    event = console["auditor"].get(f"/events/{served.sequence()}")
    for page in (listing, own, event):
        assert "&lt;script&gt;" in page.text
        assert not any(raw in page.text for raw in ("<script", "<b>", "<i>", "\u202e"))


def test_a_correction_is_marked_and_gone_as_known_before(console, served):
    before = served.sequence()
    served.apply([command("cancel", "undo", target=f"late-{CUSTOMER}", reason="bounced")])
    url, mark = f"/accounts/{CUSTOMER}", 'class="badge correction"'
    assert mark in console["auditor"].get(url).text
    assert mark not in console["auditor"].get(f"{url}?known_seq={before}").text
    restated = console["auditor"].get(f"/audit/restatements?to=1402/01/21&before_seq={before}")
    assert "bounced" in restated.text


def test_a_long_list_is_paged(console, served):
    served.apply(
        command("open_account", f"n{n}", account=f"N{n:02}", name="n", kind="fund")
        for n in range(60)
    )
    first = console["auditor"].get("/accounts")
    second = console["auditor"].get(next(link for link in links(first) if "offset=50" in link))
    assert (STRANGER in first.text, STRANGER in second.text) == (False, True)


def test_a_bad_time_is_explained_beside_the_control(console):
    page = console["auditor"].get("/?at=1402/12/30")
    assert page.status_code == 400
    assert "there is no 1402/12/30" in page.text
    assert 'value="1402/12/30"' in page.text


def test_the_latest_checkpoint_is_shown_and_compared(console, app, location, tmp_path):
    app.state.books.checkpoints = tmp_path / "one.checkpoint"
    for url in ("/", "/audit"):
        assert "cannot be read" in console["auditor"].get(url).text
    cli(
        "checkpoint", "--db", location, "--key", tmp_path / "key", "-o", app.state.books.checkpoints
    )
    signed = json.loads(app.state.books.checkpoints.read_text())
    assert "0 d 0 h ago" in console["auditor"].get("/").text
    assert signed["root"] in console["auditor"].get("/audit").text
    assert "The log matches" in console["auditor"].get("/audit?compare=1").text


def test_both_languages_have_every_word_and_every_rule():
    assert all(len(pair) == 2 and all(pair.values()) for pair in ENTRIES.values())
    rules = files("ledger.wording").joinpath("flag.toml").read_text(encoding="utf-8")
    assert set(tomllib.loads(rules)) == set(rules_with_code(None))


def test_holders_are_listed_however_many_flat_accounts_come_first(console, served):
    for code in (f"00{number:03}" for number in range(70)):
        fill = {"account": code, "symbol": FAR, "quantity": 1, "price": 20_000_000}
        served.apply(
            [command("open_account", code, account=code, name="flat", kind="individual")]
            + [command("carry_in", f"{code}{side}", side=side, **fill) for side in ("buy", "sell")]
        )
    for url in ("/limits?all=1", f"/contracts/{FAR}"):
        assert CUSTOMER in console["auditor"].get(url).text


def test_today_says_when_a_list_goes_on(console, served):
    assert "There are more" not in console["auditor"].get("/?at=1402/01/19").text
    order = {"account": CUSTOMER, "symbol": FAR, "side": "buy", "quantity": 1, "price": 7}
    served.apply(command("trade", f"odd-{number}", **order) for number in range(11))
    assert "There are more" in console["auditor"].get("/").text


def test_a_misspelt_time_axis_is_refused_and_a_mistyped_order_keeps_its_form(console):
    assert "known_seq" in console["auditor"].get("/?known-seq=5").text.split("Did you mean")[1]
    order = f"account={CUSTOMER}&symbol=GB01FA09&side=buy&quantity=1&price=5"
    page = console["auditor"].get(f"/limits/check?{order}").text
    assert ("is not listed" in page, 'name="symbol" value="GB01FA09"' in page) == (True, True)
