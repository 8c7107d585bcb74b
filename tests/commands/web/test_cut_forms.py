"""A multipart form that lacks its closing boundary has lost a part, so none of it is used."""

import httpx
import pytest

from tests.commands.web.broker import CUSTOMER
from tests.commands.web.console.conftest import Browser
from tests.commands.web.routes import problem_of

FILES = {
    "file": ("bank.csv", f"at,account,deposit\n1402/02/20 09:00,{CUSTOMER},500\n"),
    "mapping": ("ours.toml", 'unit = "toman"\n'),
}
CLOSING = b"\r\n--edge--\r\n"

# How many bytes are lost: the final dashes, the whole boundary, and the end of the mapping too.
cuts = pytest.mark.parametrize("lost", [4, len(CLOSING), len(CLOSING) + 8])


def post(client, url, lost, **fields):
    headers = {"Content-Type": "multipart/form-data; boundary=edge"}
    body = httpx.Request("POST", url, data=fields, files=FILES, headers=headers).read()
    assert body.endswith(CLOSING)
    return client.post(url, content=body[: len(body) - lost], headers=headers)


@cuts
def test_the_api_refuses_it(api, served, lost):
    before = served.account(CUSTOMER).cash
    for url in ("/imports/cash", "/reconcile"):
        assert "closing boundary" in problem_of(post(api["operator"], url, lost), 400)
    assert served.account(CUSTOMER).cash == before


@cuts
def test_the_console_refuses_it(app, client, served, tokens, lost):
    browser = Browser(app, cookies={"lang": "en"})
    home = browser.submit("/sign-in", "/sign-in", token=tokens["operator"])
    fields = browser.hidden_fields(home, "/sign-out") | {"kind": "cash", "confirmed": "yes"}
    before = served.account(CUSTOMER).cash
    for url in ("/upload", "/reconcile", "/record/deposit", "/sign-in"):
        page = post(browser, url, lost, **fields)
        assert (page.status_code, "closing boundary" in page.text) == (400, True), url
    assert served.account(CUSTOMER).cash == before


def test_a_whole_form_needs_no_final_line_break(api, served):
    before = served.account(CUSTOMER).cash
    post(api["operator"], "/imports/cash", lost=2).raise_for_status()
    assert served.account(CUSTOMER).cash == before + 5_000
