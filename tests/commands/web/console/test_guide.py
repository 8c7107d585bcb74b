"""The Persian guide names only what the console has, and every page leads to a part of it."""

import re
import tomllib

import pytest

from commands.presenting.lists import LISTS
from commands.web.console import ROUTERS
from commands.web.console.guide import PAGES_BY_PART, SOURCE, guide_html, guide_url
from ledger.commands import MODELS
from ledger.wording import FOLDER
from tests.commands.web.broker import CUSTOMER
from tests.commands.web.console.test_access import ROUTES

GUIDE = SOURCE.read_text(encoding="utf-8")
PARTS = re.findall(r'<a id="([^"]+)">', guide_html())
LISTED_PAGES = [page for pages in PAGES_BY_PART.values() for page in pages.split()]
PERSIAN = {
    entry["fa"]
    for path in FOLDER.glob("*.toml")
    for entry in tomllib.loads(path.read_text(encoding="utf-8")).values()
}


def labels_in(text):
    return re.findall("«([^«»]*)»", text)


def unknown_labels(text):
    return [label for label in labels_in(text) if label not in PERSIAN]


def help_links(page):
    return re.findall(r'href="/help#([^"]*)"', page.text)


def test_every_label_that_the_guide_names_is_in_the_catalogue():
    assert GUIDE.count("«") == GUIDE.count("»") == len(labels_in(GUIDE)) > 100
    assert unknown_labels(GUIDE) == []


@pytest.mark.parametrize("label", ["دکمهٔ خیالی", "پیش نمایش", "تأیید و", "Preview"])
def test_a_label_that_is_invented_misspelt_cut_or_english_is_noticed(label):
    assert unknown_labels(f"«پیش‌نمایش» و سپس «{label}» را بزنید.") == [label]


def test_the_prose_has_persian_letters_digits_and_half_spaces():
    prose = re.sub(r"`.*?`|<.*?>|^\d\. ", "", GUIDE, flags=re.MULTILINE)
    assert re.findall(r"[0-9٠-٩يك]|\bن?می |\sها(?:ی|یی)?\b", prose) == []


def test_the_guides_own_links_reach_every_part_and_nothing_else():
    assert len(PARTS) == len(set(PARTS))
    assert set(re.findall(r'href="([^"]*)"', guide_html())) == {f"#{part}" for part in PARTS}


def test_every_listed_page_exists_and_its_part_does():
    routes = {route.path for router in ROUTERS for route in router.routes}
    pages = {path.split("/{")[0] for path in routes}
    pages |= {f"/record/{kind}" for kind in MODELS} | {f"/reports/{name}" for name in LISTS}
    assert len(LISTED_PAGES) == len(set(LISTED_PAGES))
    assert set(LISTED_PAGES) - pages == set()
    assert PAGES_BY_PART.keys() - set(PARTS) == set()


def test_every_page_links_to_a_part_of_its_own_section(console, served):
    numbers = {
        "own": served.history(CUSTOMER)[0].sequence,
        "call": served.margin_calls()[0].sequence,
    }
    files = {"GET /statement", "GET /reports/statements", "GET /upload/blank/{kind}"}
    for route, (url, _) in ROUTES.items():
        if route.startswith("GET") and route not in files:
            page = console["operator"].get(url.format(**numbers))
            assert help_links(page), route
            assert set(help_links(page)) <= set(PARTS), route
            assert "/" + page.url.path.split("/")[1] in LISTED_PAGES, route


@pytest.mark.parametrize(
    ("path", "part"),
    [
        ("/record/lock_period", "locking"),
        ("/record/deposit", "forms"),
        ("/calls/12", "calls"),
        ("/accounts/record/cancel", "statements"),
        ("/no-such-page", "working-day"),
    ],
)
def test_a_page_takes_the_part_of_the_nearest_listed_path(path, part):
    assert guide_url(path) == f"/help#{part}"


def test_help_is_right_to_left_in_english_too_and_needs_nothing_that_the_policy_forbids(console):
    page = console["auditor"].get("/help")
    assert '<section id="guide"><div dir="rtl" lang="fa">' in page.text
    assert "<table>" in page.text
    assert re.findall(r"<script|<style|\sstyle=|\ssrc=", page.text) == []
    assert page.headers["Content-Security-Policy"].startswith("default-src 'none'")


def test_a_customer_is_not_led_to_the_staffs_guide(console):
    assert help_links(console["customer"].get("/")) == []
