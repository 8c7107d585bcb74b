"""What a page advises can be done on it, and is said in its language."""

import re

import pytest

from commands import FileError, InputError, RowProblem
from commands.cli.program import program
from commands.cli.subcommands.import_file import import_file
from commands.cli.subcommands.reconcile import reconcile
from commands.imports.tables.options import TEXT_SETTINGS
from commands.imports.tables.problems import message_of
from commands.web.console.forms import labels
from commands.web.console.forms.shapes import form_of
from commands.web.console.remedies import with_remedies
from ledger.commands import MODELS
from ledger.rules.flags import CODES
from ledger.store.codec import EVENT_TYPES
from tests.commands.web.broker import CUSTOMER, FAR, command
from tests.commands.web.console.pages import Form, record, send
from tests.ledger.test_wording import ENTRIES

ROW = f"{CUSTOMER},1402/02/20,09:00"


@pytest.fixture
def operator(console):
    return console["operator"]


def upload(browser, content, kind="cash", language="en"):
    page = browser.get(f"/upload?lang={language}")
    return send(browser, page, {"file": ("bank.csv", content)}, kind=kind)


def problems(page):
    found = re.findall(r'class="problem" role="alert"[^>]*>(.*?)</div></div>', page.text, re.DOTALL)
    return re.sub("<[^>]+>", "", " ".join(found))


@pytest.mark.parametrize(
    ("columns", "rows", "meanings", "change"),
    [
        ("kind,status", ["deposit,برگشت خورده", 'deposit,"کد ""الف"""'], ["void", "done"], 30),
        ("kind", ["آمد", "رفت"], ["deposit", "deposit"], 730),
        ("description", ["مانده از قبل", "حواله"], ["balance"], 30),
    ],
)
def test_a_files_own_words_are_asked_about(operator, served, columns, rows, meanings, change):
    before = served.account(CUSTOMER).cash
    content = f"account,date,time,amount,{columns}\n{ROW},700,{rows[0]}\n{ROW},30,{rows[1]}\n"
    page = upload(operator, content)
    assert "mapping" not in problems(page)
    for number, meaning in enumerate(meanings, 1):  # one at a time, so earlier answers must stay
        assert meaning in Form(page).options[f"meaning.{number}"]
        page = send(operator, page, **{f"meaning.{number}": meaning})
    assert 'class="done"' in send(operator, page).text
    assert served.account(CUSTOMER).cash == before + change


def test_a_damaged_question_is_refused(operator):
    page = upload(operator, f"account,date,time,amount,kind\n{ROW},700,آمد\n")
    assert send(operator, page, **{"word.1": "[1"}).status_code == 400


def test_a_refused_file_names_the_field_and_the_choice_that_the_page_has(operator):
    content = f"گزارش برداشت وجه\naccount,date,time,amount\n{ROW},700\n"
    page = upload(operator, content, language="fa")
    label, choice = labels.setting_label("direction", "fa"), labels.choice_label("withdrawal", "fa")
    assert f"«{label}: {choice}»" in problems(page)
    assert not re.search("--[a-z]", page.text)


def test_a_remedy_is_worded_by_whoever_shows_it_and_a_users_text_is_not():
    error = InputError("file.two_units", header="it's --unit open_account", units="rial")
    nested = FileError([RowProblem(2, None, message_of(error))])
    said = "the header 'it's --unit open_account' may mean rial. Say which with"
    assert with_remedies(nested, language="en").endswith(f"{said} “Unit”.")
    assert nested.words().endswith(f"{said} --unit.")


def remedies_in(text):
    return sorted(re.findall(r"\{@(\w+):([\w{}-]+?)[ }]", text.replace("{flag}", "new")))


def test_every_remedy_names_something_that_exists_in_both_languages():
    names = {
        "option": {it[2:] for each in (*import_file.params, *reconcile.params) for it in each.opts},
        "command": MODELS,
        "field": {shape.name for kind in MODELS for shape in form_of(kind)},
        "subcommand": program.list_commands(None),
    }
    for code, entry in ENTRIES.items():
        assert set(remedies_in(entry["en"])) == set(remedies_in(entry["fa"])), code
        assert all(name in names[kind] for kind, name in remedies_in(entry["en"])), code


def test_no_message_spells_out_an_option_or_a_command_that_a_page_has():
    options = [
        f"--{it}" for it in (*TEXT_SETTINGS, "column", "default", "mapping", "skip", "again")
    ]
    names = [*(it.replace("_", "-") for it in options), *(it for it in MODELS if "_" in it)]
    spelt_out = re.compile(rf"(?<![:\w])({'|'.join(names)})\b")
    shown_as_they_are = ("cli.", "usage.", "flag.")
    shown = {code: it for code, it in ENTRIES.items() if not code.startswith(shown_as_they_are)}
    assert [code for code, it in shown.items() if spelt_out.search(it["en"] + it["fa"])] == []


def test_a_refused_form_names_forms_and_fields_by_their_labels(operator):
    operator.get("/?lang=fa")
    fill = {"account": CUSTOMER, "symbol": FAR, "side": "buy", "quantity": "1", "price": "5000"}
    late = problems(record(operator, "trade", at="1403/01/21 11:00", **fill))
    assert "«گشایش نماد»" in late
    unpriced = problems(record(operator, "close_day", at="1402/02/20 19:30"))
    assert "«قیمت تسویه»" in unpriced
    assert not re.search("[a-z]", late + unpriced)


def test_every_topic_and_rule_has_a_persian_name():
    names = [labels.topic_label(topic, "fa") for topic in EVENT_TYPES]
    names += [labels.rule_label(name, "fa") for name in (*CODES, *CODES.values())]
    assert [label for label in names if label.isascii()] == []


@pytest.mark.parametrize(
    ("path", "latin", "persian"),
    [
        ("/audit", "cash.deposited", "واریز وجه"),
        ("/reports/findings", "position_limit", "سقف موقعیت"),
    ],
)
def test_a_persian_page_shows_those_names(operator, path, latin, persian):
    shown = re.sub("<[^>]+>", " ", operator.get(f"{path}?lang=fa").text.split("<tbody>")[1])
    assert persian in shown
    assert latin not in shown


def test_a_persian_sentence_that_begins_with_a_code_runs_right_to_left(operator):
    operator.get("/?lang=fa")
    page = record(operator, "cancel", target="open-MINE", reason="wrong")
    assert '<bdi dir="rtl">&#39;open-MINE&#39; ' in page.text


def test_the_digits_of_a_code_may_be_typed_in_persian(operator, served):
    served.apply([command("open_account", "zeros", account="0012", name="Z", kind="legal")])
    refused = upload(operator, "account,date,time,amount\n12,1402/02/20,10:00,700\n", language="fa")
    assert f"«{labels.title('open_account', 'fa')}»" in problems(refused)
    for text in ("چهار", "0", "65"):
        advice = problems(send(operator, refused, account_digits=text))
        assert labels.setting_label("account_digits", "fa") in advice
        assert not re.search("[a-z]", advice)
    send(operator, send(operator, refused, account_digits="۴")).raise_for_status()
    assert served.account("0012").cash == 700
