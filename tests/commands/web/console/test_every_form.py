"""The list of types comes from the models, so a new command cannot be missed."""

import re
from typing import Literal

import pytest

from commands.models import Command
from commands.web.console.forms import labels
from commands.web.console.forms.filled_form import FilledForm, typed_as
from commands.web.console.forms.shapes import form_of
from commands.writing.parsing import parse_command
from ledger.command_fields import Account, Amount, Days
from ledger.commands import MODELS
from ledger.products import BUILT_IN_EDITIONS, built_in_terms
from tests.commands.web.broker import CUSTOMER, FAR, HELD, STRANGER, WHALE, command
from tests.commands.web.console.pages import Form, send

PERSIAN = re.compile("[\u0600-\u06ff]")
MINE, PRICE, LAST_DAY = {"account": CUSTOMER}, 20_000_000, "1402/03/24"
FILL = MINE | {"symbol": FAR, "side": "sell", "quantity": 2, "price": PRICE}
HOURS = {days: ["09:30", "15:00"] for days in ("weekday", "thursday", "last_day")}
NEW_TERMS = built_in_terms("GC").model_dump(mode="json", exclude_none=True) | {"product": "NEW"}
EXAMPLES = {
    "open_account": {"account": "007", "name": "علی", "kind": "legal", "registered_capital": 9},
    "amend_account": MINE
    | {"reason": "licence", "kind": "market_maker", "market_maker_in": ["GB"]},
    "set_account_status": MINE | {"status": "frozen", "reason": "court order"},
    "set_discount": MINE | {"rate": "12.5%"},
    "deposit": MINE | {"amount": 5, "reference": "0012"},
    "withdraw": {"account": WHALE, "amount": 2**53 + 1},
    "adjust": MINE | {"amount": -7, "reason": "rounding"},
    "list_contract": {"symbol": "GB28TR02", "first_day": "1402/02/20", "last_day": "1402/04/28"},
    "set_terms": {"terms": NEW_TERMS, "from": "1402/02/21"},
    "amend_terms": {"edition": "GB", "hours": HOURS, "margin_lag": 3},
    "set_calendar": {"open": ["1402/03/14"], "closed": ["1402/03/01", "1402/03/02"]},
    "opening_auction": {"symbol": FAR, "price": None},
    "trade": FILL | {"fees": {"broker": 0, "exchange": 40}},
    "carry_in": FILL,
    "transfer_position": MINE | {"to": None, "symbol": FAR, "quantity": 1, "price": PRICE},
    "market_trade": {"symbol": FAR, "quantity": 1, "price": PRICE},
    "mark_price": {"symbol": FAR, "price": PRICE},
    "set_open_interest": {"symbol": FAR, "quantity": 0},
    "close_day": {"prices": {FAR: PRICE}, "open_interest": {FAR: 9_000}},
    "set_margin": {"product": "GB", "initial": None, "additional": 5, "from": "1402/02/22"},
    "set_minted": {"product": "GC", "quantity": 1_000},
    "set_limit": MINE | {"symbol": FAR, "limit": 100},
    "declare_hedge": MINE | {"symbol": FAR, "instrument": "put", "side": "buy", "quantity": 3},
    "set_certificates": MINE | {"product": "GB", "quantity": 10},
    "delivery_notice": MINE | {"symbol": FAR, "quantity": 2},
    "settle_delivery": {
        "at": f"{LAST_DAY} 20:00",
        "symbol": FAR,
        "spot": PRICE,
        "paid_by": f"{LAST_DAY} 15:15",
        "pairs": [
            {"buyer": CUSTOMER, "seller": STRANGER, "quantity": 2_000},
            {"buyer": CUSTOMER, "seller": None, "quantity": 1, "outside": "fails"},
            {"buyer": None, "seller": STRANGER, "quantity": 1},
        ],
    },
    "cancel": {"target": f"late-{CUSTOMER}", "reason": "bounced"},
    "correct_price": {"day": "1402/02/19", "symbol": FAR, "price": PRICE + 5_000, "reason": "typo"},
    "record_import": {"kind": "cash", "name": "a.csv", "sha256": "a" * 64, "rows": 0},
    "save_layout": {
        "name": "bank",
        "kind": "cash",
        "header": ["at", "sum"],
        "options": "sheet = 1",
    },
    "notify_call": MINE | {"channel": "letter", "reference": "0012"},
    "mark_liquidation": {"target": f"far-{CUSTOMER}", "reason": "unpaid"},
    "review_finding": {"target": f"far-{CUSTOMER}", "note": "seen"},
    "confirm_facts": {"targets": [f"late-{CUSTOMER}"]},
    "set_approvals": {"types": ["adjust", "cancel"], "withdrawals_over": 0, "effects_over": 5},
    "lock_period": {"through": "1402/02/19", "reason": "statements sent"},
    "approve": {"target": HELD},
    "reject": {"target": HELD, "reason": "no"},
}
LAST_CLOSE = command("close_day", "last", f"{LAST_DAY} 19:30", prices={FAR: PRICE})


def as_typed(fields):
    typed = {}
    for name, value in fields.items():
        if name == "types":
            typed |= {f"types.{kind}": "on" for kind in value}
        elif isinstance(value, list) and isinstance(value[0], str):
            typed[name] = "، ".join(value)
        else:
            typed |= typed_as(value, name)
    return typed


@pytest.mark.parametrize("kind", MODELS)
def test_a_form_records_the_very_command_that_json_would(console, served, kind):
    if kind == "settle_delivery":
        served.apply([LAST_CLOSE])
    role = "compliance" if kind == "review_finding" else "operator"
    operator, fields = console[role], {"at": "1402/02/20 11:00"} | EXAMPLES[kind]
    form = operator.get(f"/record/{kind}?time={fields['at']}")
    typed = as_typed(fields)
    # A default is the select's blank option.
    typed = {
        name: "" if text not in Form(form).options.get(name, [text]) else text
        for name, text in typed.items()
    }
    page = send(operator, form, **typed)
    if 'id="confirm"' in page.text:
        page = send(operator, page)
    assert page.status_code == 200, re.findall(r'role="alert".*', page.text)
    again = served.apply([{"type": kind, "id": Form(form).fields["id"], **fields}])
    assert (again.applied, again.duplicates) == (0, 1)


def leaves(shapes):
    for shape in shapes:
        yield shape
        yield from leaves(shape.parts)


@pytest.mark.parametrize("kind", MODELS)
def test_a_form_has_persian_for_its_title_fields_and_choices(kind):
    shapes = list(leaves(form_of(kind)))
    names = [labels.title(kind, "fa"), *(labels.field_label(kind, it.name, "fa") for it in shapes)]
    names += [labels.choice_label(each, "fa") for it in shapes for each in it.choices]
    assert [label for label in names if not PERSIAN.search(label)] == []


def test_a_new_command_needs_no_code_of_the_consoles(console, monkeypatch):
    class Pledge(Command):
        type: Literal["pledge"] = "pledge"
        account: Account
        worth: Amount
        days: Days = ()

    monkeypatch.setitem(MODELS, "pledge", Pledge)
    assert 'href="/record/pledge">Pledge<' in console["operator"].get("/record").text
    fields = Form(console["operator"].get("/record/pledge")).fields
    typed = fields | {"account": "A", "worth": "۱۲٬۰۰۰", "days": "1402/01/20 1402/01/21"}
    made = FilledForm("pledge", typed, "en").command()
    assert (made["worth"], made["days"]) == (12_000, ["1402/01/20", "1402/01/21"])


@pytest.mark.parametrize("edition", BUILT_IN_EDITIONS)
def test_the_form_of_terms_starts_from_an_edition_and_loses_none_of_it(console, edition):
    typed = Form(console["operator"].get(f"/record/set_terms?edition={edition}")).fields
    made = FilledForm("set_terms", typed | {"at": "1402/02/20"}, "en").command()
    assert parse_command(made).terms == built_in_terms(edition)


def test_the_form_of_terms_keeps_the_hours_and_the_lag_that_were_amended(console, served):
    hours = dict.fromkeys(("weekday", "thursday", "last_day"), ("12:00", "18:00"))
    amendment = {"edition": "GB", "hours": hours, "margin_lag": 3}
    served.apply([{"type": "amend_terms", "id": "amended", "at": "1402/02/19", **amendment}])
    typed = Form(console["operator"].get("/record/set_terms?edition=GB")).fields
    made = FilledForm("set_terms", typed | {"at": "1402/02/20"}, "en").command()
    terms = parse_command(made).terms
    assert (terms.hours.weekday[0].hour, terms.margin.lag) == (12, 3)
