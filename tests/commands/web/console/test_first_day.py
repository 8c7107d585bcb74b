"""A broker's first day in Persian, by following the checklist, on the exchange's real history."""

import json
import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from commands import Ledger
from tests.commands.web.console.browsing import ConsoleUser, chromium, serving, sign_in
from tests.support import cli_json, real_data

EVE, DAY = "1404/07/01", "1404/07/02"
CUSTOMERS = f"""کد مشتری,نام مشتری,نوع مشتری,تاریخ افتتاح
0012,آرش نمونه‌زاده,حقیقی,1401/03/10
0340,شرکت زرین خیالی,حقوقی,{DAY}
"""
OPENING = f"""تاریخ,کد مشتری,نماد,موقعیت باز,مانده
{EVE},0012,GB20AB04,4,900000000
{EVE},0012,SAFAB04,3,
{EVE},0340,GB20AB04,-2,-500000
"""
TRADES = f"کد مشتری,تاریخ,ساعت,نماد,سمت,تعداد,قیمت\n0012,{DAY},13:00,SAFAB04,خرید,1,1000000\n"
RISE = 100  # Every settlement price rises by this on the first day.


class Newcomer(ConsoleUser):
    def look(self, name):
        """Set IME_LEDGER_SCREENSHOTS to a folder to keep a picture of each step."""
        if folder := os.environ.get("IME_LEDGER_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)

    def next_step(self, kind):
        self.go("امروز")
        step = self.page.locator("#setup [aria-current]")
        expect(step).to_have_attribute("id", f"step-{kind}")
        self.look(f"{kind}-today")
        return step

    def follow(self, kind, link):
        self.next_step(kind).get_by_role("link", name=link).click()

    def imports(self, name, content):
        self.choose(name, content)
        self.look(f"{name}-form")
        self.page.click("#preview")
        self.look(f"{name}-preview")
        self.confirm()


@pytest.fixture
def history():
    return real_data("history-1404-07-01.json").read_text(encoding="utf-8")


def test_from_init_to_the_first_closed_day(history, sqlite_db):
    token = cli_json("init", "--db", sqlite_db)["token"]
    rows = json.loads(history)["rows"]
    prices = {row["ContractCode"]: int(row["TodaySettlementPrice"]) for row in rows}
    with serving(sqlite_db) as address, chromium() as browser:
        user = Newcomer(sign_in(browser.new_page(), address, token))
        expect(user.page.locator("main")).not_to_contain_text("کاری نمانده است")
        user.follow("history", "بارگذاری سابقهٔ معاملات")
        user.imports("history.json", history)
        user.follow("customers", "بارگذاری فهرست مشتریان")
        user.imports("customers.csv", CUSTOMERS)
        user.follow("opening", "بارگذاری ارقام افتتاحیه")
        user.imports("opening.csv", OPENING)
        for product in ("ETC", "JZ", "KB", "SAF"):
            complete_terms(user, product)
        expect(user.next_step("second_person")).to_contain_text("token create")
        cli_json("token", "create", "omid", "--role", "compliance", "--db", sqlite_db)
        set_policy_and_reconcile(user)
        user.follow("close", "بارگذاری معاملات")
        user.imports("trades.csv", TRADES)
        user.follow("close", "بارگذاری سابقهٔ معاملات")
        user.imports("next.json", next_day(rows))
        user.go("امروز")
        user.look("established")
        expect(user.page.locator("#setup")).to_have_count(0)
    # Four grams of gold and three lots of 100 g of saffron were carried in, and one lot bought.
    carried, bought = (4 + 3 * 100) * RISE, 100 * (prices["SAFAB04"] + RISE - 1_000_000)
    with Ledger(sqlite_db) as books:
        assert books.account("0012", at=DAY).cash == 900_000_000 + carried + bought - 60_000
        assert books.account("0340", at=DAY).cash == -500_000 - 2 * RISE
        assert all(step.is_done for step in books.setup())


def complete_terms(user, product):
    user.follow("terms", f"کارمزد و سقف {product}")
    user.look(f"{product}-form")
    fees = {"terms.trade_fee.broker.of_value": "۰٫۰۴٪", "terms.trade_fee.exchange.of_value": "2"}
    user.send(**fees, **{"terms.caps.individual.contracts": "۱٬۰۰۰"})
    user.look(f"{product}-refused")
    expect(user.page.locator("td .problem")).to_have_count(1)
    user.send(**{"terms.trade_fee.exchange.of_value": "0.0002"})
    user.look(f"{product}-preview")
    user.page.click("#confirm")
    expect(user.page.locator("#setup")).not_to_contain_text(product)


def set_policy_and_reconcile(user):
    user.follow("approvals", "شروع از سیاست پیشنهادی")
    user.look("policy-form")
    user.send()
    user.confirm()
    user.follow("reconcile", "مغایرت‌گیری")
    user.choose("clearing.csv", OPENING)
    user.page.click("#compare")
    user.look("reconciled")
    expect(user.page.locator("#verdict")).to_have_class("done")


def next_day(rows):
    kept = ("ContractCode", "DeliveryDate", "OpenInterest")
    risen = [
        {key: row[key] for key in kept if key in row}
        | {"DT": DAY, "TodaySettlementPrice": int(row["TodaySettlementPrice"]) + RISE}
        for row in rows
    ]
    return json.dumps({"total": len(risen), "rows": risen})
