import json
import re
from inspect import signature

import pytest

from commands import Ledger
from commands.imports.kinds import CLEARING, SCHEMAS
from commands.imports.tables.options import TEXT_SETTINGS
from commands.web.console.forms import labels
from ledger.times import parse_day
from tests.commands.web.broker import CUSTOMER, FAR
from tests.commands.web.console.pages import Form, send

CASH_FILE = f"account,date,time,amount,kind\n{CUSTOMER},1402/02/20,09:00,700,deposit\n"


@pytest.fixture
def operator(console):
    return console["operator"]


def upload(browser, content, url="/upload", **typed):
    return send(browser, browser.get(url), {"file": ("bank.csv", content)}, **typed)


def test_a_file_is_previewed_confirmed_once_and_cancelled_whole(operator, served):
    before = served.account(CUSTOMER).cash
    preview = upload(operator, CASH_FILE, kind="cash")
    assert all(it in preview.text for it in ("Nothing has been recorded yet.", f"{before + 700:,}"))
    assert served.account(CUSTOMER).cash == before
    for _ in range(2):
        send(operator, preview).raise_for_status()
    assert served.account(CUSTOMER).cash == before + 700
    [link] = re.findall(r'href="(/record/cancel[^"]+)"', operator.get("/upload").text)
    send(operator, send(operator, operator.get(link), reason="another broker's"))
    assert served.account(CUSTOMER).cash == before


def test_a_refused_file_is_kept_while_its_settings_are_corrected(operator, served):
    before = served.account(CUSTOMER).cash
    content = f"account,date,time,figure\n{CUSTOMER},1402/02/20,09:00,70\n"
    refused = upload(operator, content, kind="cash", unit="toman")
    assert refused.status_code == 400
    send(operator, send(operator, refused, columns="amount=figure", direction="deposit"))
    assert served.account(CUSTOMER).cash == before + 700


def test_a_bad_file_lists_its_rows_in_the_pages_language(operator):
    content = CASH_FILE.replace("700", "seven")
    assert "row 2" in upload(operator, content, kind="cash").text
    assert "row 2" not in upload(operator, content, "/upload?lang=fa", kind="cash").text


def test_a_persian_report_has_no_english_but_the_files_own(operator):
    content = f"گزارش بانک\nکد حساب,تاریخ,ساعت,مبلغ,نوع\n{CUSTOMER},1402/02/20,09:00,700,واریز\n"
    page = upload(operator, content, "/upload?lang=fa", kind="cash")
    shown = re.sub("<[^>]+>", " ", page.text.split("<main>")[1])
    assert set(re.findall("[A-Za-z]+", shown)) == {"bank", "csv", CUSTOMER}


def test_every_kind_setting_and_column_is_offered_in_persian(operator):
    form = Form(operator.get("/upload"))
    assert form.options["kind"] == list(SCHEMAS)
    not_typed = {"self", "path", "name", "dry_run", "actor", "progress", "options", "settings"}
    not_typed.add("restate")  # It is offered only once a period is locked.
    keywords = signature(Ledger.import_file).parameters.keys() - not_typed
    assert {*TEXT_SETTINGS, *keywords} <= form.fields.keys()
    schemas = [*SCHEMAS.values(), CLEARING]
    columns = {
        name for it in schemas for name in (*(f.name for f in it.fields), *it.control_columns)
    }
    names = [labels.field_label("file", name, "fa") for name in columns]
    names += [labels.setting_label(name, "fa") for name in TEXT_SETTINGS]
    names += [labels.choice_label(it, "fa") for each in form.options.values() for it in each if it]
    assert [label for label in names if label.isascii()] == []


@pytest.mark.parametrize("size", [10_000_001, 16_000_000])
def test_a_file_past_the_limit_is_refused(operator, size):
    assert upload(operator, bytes(size), kind="cash").status_code == 413


def test_an_auditor_reconciles_and_sees_each_break(console, served):
    auditor, before = console["auditor"], served.sequence()
    report = f"account,symbol,position\n{CUSTOMER},{FAR},2001\n"
    whole = upload(auditor, report, "/reconcile", time="1402/02/19")
    assert all(it in whole.text for it in ("Breaks: 1.", "-2,001"))
    assert "No breaks." in send(auditor, whole, partial="true").text
    assert served.sequence() == before


def test_a_product_can_be_left_out(operator, served):
    rows = "".join(f"1402/02/20,{symbol},20000000,1402/03/24\n" for symbol in (FAR, "SILKH02"))
    send(
        operator, upload(operator, f"date,symbol,price,maturity\n{rows}", kind="prices", skip="SIL")
    )
    assert served.price(FAR).settled_at.date() == parse_day("1402/02/20")
    assert "SILKH02" not in [each.symbol for each in served.contracts()]


def test_unknown_columns_are_asked_on_one_page_and_saved_with_the_totals(operator, served):
    before = served.account(CUSTOMER).cash
    content = f"Who,When,Sum\n{CUSTOMER},1402/02/20 09:00,700\n"
    asked = upload(operator, content, kind="cash")
    answers = {"meaning.1": "account", "meaning.2": "date", "meaning.3": "deposit"}
    preview = send(operator, asked, unit="toman", **answers)
    assert "7,000" in preview.text
    assert "bank" not in [it.name for it in served.layouts()]
    send(operator, preview, save_as="bank").raise_for_status()
    preview = upload(operator, content.replace("09:00", "10:00"), kind="cash")
    assert "Read by the layout" in preview.text
    send(operator, preview).raise_for_status()
    assert served.account(CUSTOMER).cash == before + 14_000
    assert "bank" in operator.get("/reports/layouts").text


def test_only_an_operator_saves_a_layout_by_reconciling(console, served):
    content = f"account,cash\n{CUSTOMER},1\n"
    assert "save_as" not in Form(console["auditor"].get("/reconcile")).fields
    upload(console["operator"], content, "/reconcile", save_as="clearing").raise_for_status()
    assert served.layouts()[0].kind == "reconcile"


def answers_on(page, meanings):
    asked = {name: text for name, text in Form(page).fields.items() if name.startswith("word.")}
    names = {json.loads(text)[1]: name.replace("word", "meaning") for name, text in asked.items()}
    return {names[word]: meaning for word, meaning in meanings.items()}


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Who,When,Sum,Way", {"Who": "account", "When": "date", "Sum": "amount", "Way": "type"}),
        ("account,at,amount,type", {}),
    ],
)
def test_columns_and_words_are_asked_together(operator, served, header, columns):
    before = served.account(CUSTOMER).cash
    rows = "09:00,700,IB,Qq", "09:10,50,OB,Qq", "09:20,3,IB,Zz"
    content = f"{header},status\n" + "".join(f"{CUSTOMER},1402/02/20 {it}\n" for it in rows)
    asked = upload(operator, content.replace("Qq", "Qq"), kind="cash")
    words = {"IB": "deposit", "OB": "deposit", "Qq": "done", "Zz": "void"}
    preview = send(operator, asked, **answers_on(asked, columns | words))
    assert Form(preview).fields.items() >= answers_on(preview, columns | words).items()
    send(operator, preview).raise_for_status()
    assert served.account(CUSTOMER).cash == before + 750


@pytest.mark.parametrize(("word", "meanings"), [("2", {"2": "sell"}), ("sell", {})])
def test_a_side_column_with_an_unknown_header_is_asked_about(operator, served, word, meanings):
    before = served.account(CUSTOMER).positions.get(FAR, 0)
    row = f"{CUSTOMER},1402/02/20 11:00,{FAR},3,20000000,{word}"
    asked = upload(operator, f"account,at,symbol,quantity,price,Ours\n{row}\n", kind="trades")
    preview = send(operator, asked, **answers_on(asked, {"Ours": "side"} | meanings))
    send(operator, preview).raise_for_status()
    assert served.account(CUSTOMER).positions.get(FAR, 0) == before - 3


def test_a_setting_changed_beside_the_totals_is_previewed_before_it_is_recorded(operator, served):
    before = served.account(CUSTOMER).cash
    changed = send(operator, upload(operator, CASH_FILE, kind="cash"), unit="toman")
    assert ("7,000" in changed.text, served.account(CUSTOMER).cash) == (True, before)
    send(operator, changed).raise_for_status()
    assert served.account(CUSTOMER).cash == before + 7_000
