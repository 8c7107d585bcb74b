"""Two operators take a new ledger through a day, in Persian, by clicking. Figures are made up."""

import json
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from commands import Ledger
from tests.commands.web.console.browsing import ConsoleUser, chromium, serving, sign_in

GB, CODE, NAME = "GB29DY03", "0042", "نسرین نمونه"
EVE, DAY = "1403/09/03", "1403/09/04"
ROW = {"DT": EVE, "ContractCode": GB, "DeliveryDate": "1403/10/29", "OpenInterest": 40}
HISTORY = json.dumps({"total": 1, "rows": [ROW | {"TodaySettlementPrice": 50_000_000}]})
TRADES = f"کد حساب,تاریخ,ساعت,نماد,سمت,تعداد,قیمت\n{CODE},{DAY},11:00,{GB},خرید,6,50000000\n"

# Ten contracts of one gram, bought at 50,000,000 for a fee of 0.06%, and settled 200,000 higher.
BEFORE_THE_CLOSE = 200_000_000 - 300_000 - 20_000_000
AFTER_THE_CLOSE = BEFORE_THE_CLOSE + 10 * 200_000


class Operator(ConsoleUser):
    def open_account(self, *links):
        self.go("حساب‌ها", CODE, *links)

    def sees_cash(self, rials):
        self.open_account()
        expect(self.page.locator(".tiles dd").first).to_have_text(f"{rials:,}")

    def close_the_day(self, price):
        self.go("امروز")
        self.page.locator(".task.close", has_text=DAY).get_by_role("link", name="بستن روز").click()
        self.send(**{f"prices.{GB}": price})


@pytest.fixture
def operators(sqlite_db):
    with Ledger(sqlite_db) as books:
        books.apply([])
        tokens = [books.create_token(name, "operator") for name in ("sara", "omid")]
    with serving(sqlite_db) as address, chromium() as browser:
        yield [Operator(sign_in(browser.new_page(), address, token)) for token in tokens]


def test_two_operators_run_a_day(operators, sqlite_db):
    sara, omid = operators
    set_up(sara)
    trade_and_withdraw(sara)
    close_wrongly_and_cancel(sara, omid)
    sara.close_the_day("۵۰٬۲۰۰٬۰۰۰")
    expect(sara.page.locator("#effect")).to_contain_text(f"{AFTER_THE_CLOSE:,}")
    sara.confirm()
    sara.sees_cash(AFTER_THE_CLOSE)
    expect(sara.page.locator("#gains")).to_contain_text("2,000,000")
    reconcile_and_send_statements(omid)
    with Ledger(sqlite_db) as books:
        [proposal] = books.proposals()
        assert (proposal.proposed_by, proposal.decided_by) == ("sara", "omid")


def set_up(sara):
    sara.go("تأییدها", "ویرایش")
    sara.page.get_by_label("ابطال", exact=True).check()
    sara.send()
    sara.confirm()
    sara.go("حساب‌ها", "حساب جدید")
    sara.send(account="۰۰۴۲", name=NAME, kind="individual", at=EVE)
    sara.sees_it_done()
    sara.upload("prices", "history.json", HISTORY)
    sara.page.click("header a[href='/contracts']")
    sara.page.get_by_role("link", name=GB).click()
    sara.page.get_by_role("link", name="وجه تضمین اعلامی").click()
    sara.send(initial="۵٬۰۰۰٬۰۰۰", at=f"{DAY} 08:00")
    sara.confirm()
    sara.go("امروز", "واریز وجه")
    sara.fill(account="نسرین", amount="200,000,000", at=f"{DAY} 09:00")
    sara.page.click("[name=find]")
    sara.page.get_by_role("button", name=NAME).click()
    sara.send()
    sara.sees_it_done()


def trade_and_withdraw(sara):
    sara.upload("trades", "trades.csv", TRADES)
    sara.open_account("معامله")
    sara.send(symbol=GB, side="buy", quantity="۴", price="50,000,000", at=f"{DAY} 12:00")
    sara.confirm()
    sara.open_account("برداشت وجه")
    sara.send(amount="200,000,000", at=f"{DAY} 13:00")
    expect(sara.page.locator("#problem-amount")).to_contain_text("149,700,000")
    sara.send(amount="20,000,000")
    sara.sees_it_done()
    sara.sees_cash(BEFORE_THE_CLOSE)


def close_wrongly_and_cancel(sara, omid):
    sara.close_the_day("5,020,000")
    expect(sara.page.locator("#findings")).to_contain_text("5,020,000")
    sara.confirm()
    sara.page.locator(".done a").first.click()
    sara.page.get_by_role("link", name="ابطال", exact=True).click()
    sara.send(reason="یک صفر جا افتاد")
    sara.page.click("#confirm")
    expect(sara.page.locator("#held")).to_contain_text("هنوز چیزی تغییر نکرده است")
    expect(sara.page.locator("#approve")).to_have_count(0)
    sara.sees_cash(BEFORE_THE_CLOSE + 10 * (5_020_000 - 50_000_000))
    omid.go("امروز", "بررسی")
    expect(omid.page.locator("#commands")).to_contain_text("یک صفر جا افتاد")
    expect(omid.page.locator("#effect")).to_contain_text(f"{BEFORE_THE_CLOSE:,}")
    omid.page.click("#approve")
    expect(omid.page.locator("h1 .approved")).to_be_visible()
    sara.sees_cash(BEFORE_THE_CLOSE)


def reconcile_and_send_statements(omid):
    omid.go("مغایرت‌گیری")
    for held, verdict in ((9, "problem"), (10, "done")):
        report = f"account,date,symbol,position,cash\n{CODE},{DAY},{GB},{held},{AFTER_THE_CLOSE}\n"
        omid.choose("clearing.csv", report)
        omid.page.click("#compare")
        expect(omid.page.locator("#verdict")).to_have_class(verdict)
    omid.go("گزارش‌ها")
    omid.fill(**{"from": DAY, "to": DAY})
    with omid.page.expect_download() as download:
        omid.page.click("#statements [value=html]")
    with ZipFile(download.value.path()) as archive:
        [statement] = (archive.read(name).decode() for name in archive.namelist())
    assert all(words in statement for words in (NAME, f"{AFTER_THE_CLOSE:,}", "صورت‌حساب"))
