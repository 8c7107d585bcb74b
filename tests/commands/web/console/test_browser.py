"""The demo ledger in real Chromium, against a real server on loopback."""

import pytest
from playwright.sync_api import expect

from commands import Ledger
from tests.commands.web.console.browsing import chromium, serving, sign_in
from tests.support import cli

WORDS = {
    "en": {
        "past": "You are not looking at the present.",
        "call": "Margin call",
        "title": "Statement of account",
    },
    "fa": {
        "past": "آنچه می‌بینید وضعیت کنونی نیست.",
        "call": "اخطاریهٔ وجه تضمین",
        "title": "صورت‌حساب مشتری",
    },
}
MINUS_IS_LEFTMOST = """element => {
    const left = index => {
        const range = document.createRange();
        range.setStart(element.firstChild, index);
        range.setEnd(element.firstChild, index + 1);
        return range.getBoundingClientRect().left;
    };
    return element.textContent[0] === "-" && left(0) < left(1);
}"""


@pytest.fixture
def page():
    with chromium() as browser:
        yield browser.new_page()


@pytest.fixture
def site(sqlite_db):
    """The address of the served demo, and an operator's token."""
    cli("demo", "--db", sqlite_db)
    with Ledger(sqlite_db) as books:
        token = books.create_token("back-office", "operator")
    with serving(sqlite_db) as address:
        yield address, token


@pytest.mark.parametrize("language", WORDS)
def test_sign_in_time_travel_an_upload_and_a_statement(site, page, tmp_path, language):
    (address, token), words, requests = site, WORDS[language], []
    page.on("request", lambda request: requests.append(request.url))

    page.goto(f"{address}/accounts/OWES")
    if language == "en":
        page.click("#language")
    page.fill("[name=token]", token)
    page.press("[name=token]", "Enter")
    expect(page.locator("h1 .badge")).to_have_text(words["call"])
    expect(page.locator("html")).to_have_attribute("dir", "rtl" if language == "fa" else "ltr")
    assert page.evaluate("document.fonts.ready.then(fonts => [...fonts][0].status)") == "loaded"
    assert page.locator(".negative bdi").first.evaluate(MINUS_IS_LEFTMOST)

    page.fill("#time [name=at]", "۱۴۰۳/۱۱/۱۵")
    page.click("#time button")
    expect(page.locator("#time [role=status]")).to_have_text(words["past"])
    expect(page.locator(".tiles dd").first).to_have_text("88,000,000")

    bank = tmp_path / "bank.csv"
    bank.write_text("account,date,time,amount,kind\nOWES,1403/11/15,09:00,500,deposit\n")
    page.click("nav a[href^='/upload']")
    page.select_option("[name=kind]", "cash")
    page.set_input_files("[name=file]", bank)
    page.fill("[name=restate]", "The slip came late")  # The demo has locked that month.
    page.click("#preview")
    page.click("#confirm")
    expect(page.locator(".done")).to_be_visible()

    page.click("nav a[href^='/accounts']")
    page.get_by_role("link", name="OWES").click()
    expect(page.locator(".tiles dd").first).to_have_text("88,000,500")
    with page.expect_download() as download:
        page.click("#statement button[value=html]")
    statement = download.value.path().read_text(encoding="utf-8")
    assert words["title"] in statement
    assert "88,000,500" in statement
    assert all(url.startswith(address) for url in requests)


def test_a_deposit_is_seen_to_be_recorded_and_going_back_does_not_offer_it_again(site, page):
    address, token = site
    sign_in(page, f"{address}/record/deposit", token)
    page.fill("[name=account]", "OWES")
    page.fill("[name=amount]", "777")
    page.press("[name=amount]", "Enter")
    expect(page.locator(".done")).to_be_in_viewport(ratio=1)
    page.go_back()
    expect(page.locator("[name=amount]")).to_have_value("")


def test_on_a_phone_the_menu_takes_one_line_and_no_page_is_wider_than_the_screen(site, page):
    address, token = site
    page.set_viewport_size({"width": 375, "height": 667})
    sign_in(page, f"{address}/accounts/OWES", token)
    assert page.locator("main").bounding_box()["y"] < 60
    page.click("[for=show-times]")
    expect(page.locator("#time [name=at]")).to_be_visible()
    page.click("[for=show-menu]")
    links = page.locator("header nav a")
    expect(links.last).to_be_in_viewport()
    paths = [link.get_attribute("href") for link in links.all()]
    forms = ["/record/close_day?at=1403/11/20", "/record/settle_delivery", "/record/set_terms"]
    for path in ["/accounts/OWES", "/events/9", *paths, *forms]:
        page.goto(address + path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, path
