"""Nothing that staff wrote for each other reaches a customer's pages or files."""

import io
import json
import zipfile
from typing import get_args

import pytest

from commands.presenting.lists import LISTS
from ledger.events import EVENT_TYPES
from ledger.events.account import AccountEvent
from projections.accounts.statements.customer_copy import INTERNAL_FIELDS
from tests.commands.web.broker import CUSTOMER, FAR, WHALE, command
from tests.support import cli

SECRET = "zz-secret"
OWN, WHY = {"account": CUSTOMER}, {"reason": f"{SECRET}: it was for {WHALE}"}
FILL = {"symbol": FAR, "quantity": 1, "price": 20_000_001}
MISTAKES = [
    command("deposit", f"{SECRET}-in", **OWN, amount=900, reference="slip-17"),
    command("cancel", f"{SECRET}-undo", target=f"{SECRET}-in", **WHY),
    command("adjust", f"{SECRET}-adjust", **OWN, amount=5, **WHY),
    command("withdraw", f"{SECRET}-out", **OWN, amount=7, force_reason=SECRET),
    command("trade", f"{SECRET}-fill", **OWN, **FILL, side="buy"),
    command("cancel", f"{SECRET}-unfill", target=f"{SECRET}-fill", **WHY),
    command("transfer_position", f"{SECRET}-move", **OWN, **FILL, to=WHALE),
    command(
        "correct_price", f"{SECRET}-price", symbol=FAR, day="1402/02/19", price=20_100_000, **WHY
    ),
    command("amend_account", f"{SECRET}-name", **OWN, name="Renamed", **WHY),
    command("set_account_status", f"{SECRET}-ice", **OWN, status="frozen", **WHY),
]


@pytest.fixture(autouse=True)
def _mistakes(served):
    served.apply(MISTAKES, actor=f"{SECRET}-clerk")


def text_of(content):
    """A workbook and a zip are unpacked."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return content.decode()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "".join(text_of(archive.read(name)) for name in archive.namelist())


def test_the_copy_has_the_same_figures_and_keeps_references(served):
    full, copy = (served.statement(CUSTOMER, customer_copy=it) for it in (False, True))
    figures = [
        [(it.kind, it.amount, it.workings) for it in each.movements] for each in (full, copy)
    ]
    assert figures[0] == figures[1]
    assert {it.reason for it in copy.movements} == {None, "slip-17"}
    assert SECRET in repr(full)
    assert not any(it in repr(copy) for it in (SECRET, WHALE))


def test_no_page_or_file_of_the_console_shows_it_to_a_customer(console, served):
    own = f"account={CUSTOMER}&before_seq=0"
    urls = [f"/accounts/{CUSTOMER}", *(f"/events/{it.sequence}" for it in served.history(CUSTOMER))]
    urls += [f"/statement?{own}&format={form}" for form in ("html", "csv", "xlsx")]
    for name in (name for name, it in LISTS.items() if it.readers != "staff"):
        urls += [f"/reports/{name}?{own}&format={form}" for form in ("", "csv", "xlsx")]
    for url in urls:
        assert SECRET not in text_of(console["customer"].get(url).raise_for_status().content), url
    assert SECRET in console["auditor"].get(urls[0]).text


@pytest.mark.parametrize(
    "url", [f"/statement?account={CUSTOMER}", "/reports/statements?format=csv"]
)
def test_staff_can_ask_the_console_for_the_copy(console, url):
    assert SECRET in text_of(console["operator"].get(url).content)
    assert SECRET not in text_of(console["operator"].get(f"{url}&customer_copy=yes").content)


def test_the_api_gives_a_customer_the_copy_as_a_file_and_keeps_its_json(api):
    def shows_it(url, role):
        answer = api[role].get(url)
        return SECRET in text_of(answer.raise_for_status().content)

    for url in (f"/statement/{CUSTOMER}", f"/history/{CUSTOMER}"):
        assert shows_it(url, "customer")
        assert shows_it(f"{url}?format=csv", "auditor")
        assert not shows_it(f"{url}?format=csv", "customer")
    for url in (f"/statement/{CUSTOMER}", "/statements"):
        assert not shows_it(f"{url}?customer_copy=true", "auditor")


def test_the_command_line_writes_the_copy(served, tmp_path):
    flags = ("--db", served.name, "--customer-copy")
    table = cli("statement", CUSTOMER, *flags).stdout
    assert ("slip-17" in table, SECRET in table) == (True, False)
    written = json.loads(cli("statements", *flags, "-o", tmp_path / "out", "--json").stdout)
    content = text_of((tmp_path / written["files"][CUSTOMER]).read_bytes())
    assert ("slip-17" in content, SECRET in content) == (True, False)


def test_every_text_field_of_an_accounts_events_is_known_to_be_internal_or_not():
    texts = {
        name
        for event in EVENT_TYPES.values()
        if issubclass(event, AccountEvent)
        for name, field in event.model_fields.items()
        if str in (field.annotation, *get_args(field.annotation))
    }
    assert texts - INTERNAL_FIELDS == {"name", "product", "reference", "stated", "symbol"}
