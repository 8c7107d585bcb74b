"""Every list as a file, from every entry point."""

import re

import pytest

from commands import InputError
from commands.presenting.list_files import list_document, write_list
from commands.presenting.lists import LISTS
from projections.accounts.statements.rendering import render
from tests.commands.presenting.files import parts_of, rows_of
from tests.commands.web.broker import (
    CUSTOMER,
    FAR,
    HELD,
    STRANGER,
    WHALE,
    command,
    deposit,
    leave_a_proposal,
)
from tests.commands.web.routes import problem_of
from tests.support import cli, cli_json

AT = "1402/02/20 12:00"
# What some lists require: on the command line, in the address, and in Python.
NEEDS = {
    "history": ([CUSTOMER], f"/{CUSTOMER}", {}, {"account": CUSTOMER}),
    "call_history": ([CUSTOMER], f"/{CUSTOMER}", {}, {"account": CUSTOMER}),
    "proposal": ([HELD], f"/{HELD}", {}, {"target": HELD}),
    "stress": (["--move", "GB=-9%"], "", {"move": "GB=-9%"}, {"moves": ["GB=-9%"]}),
    "restatements": (["--before-seq", 0], "", {"before_seq": 0}, {"before_seq": 0}),
}
either_form = pytest.mark.parametrize("form", ["xlsx", "csv"])


def table(books, name, form, **arguments):
    return parts_of(rows_of(list_document(books, name, form, "en", **arguments).content, form))


@pytest.mark.parametrize(("form", "language"), [("xlsx", "fa"), ("csv", "en")])
def test_every_list_is_the_same_file_from_every_entry_point(
    served, location, api, tmp_path, form, language
):
    leave_a_proposal(served)
    for name in [*LISTS, "trial_balance"]:
        words, subject, query, arguments = NEEDS.get(name, ([], "", {}, {}))
        subcommand, typed, called = (
            name.replace("_", "-"),
            *(tmp_path / f"{name}{n}.{form}" for n in "12"),
        )
        asked = [subcommand, *words, "--at", AT, "--db", location]
        assert cli(*asked, "--lang", language, "--output", typed).exit_code == 0, name
        write_list(served, name, called, language=language, at=AT, **arguments)
        query = {**query, "at": AT, "format": form, "lang": language}
        answer = api["auditor"].get(f"/{subcommand}{subject}", params=query)
        assert typed.read_bytes() == called.read_bytes() == answer.content, name
        assert f'"{subcommand}-14020220.{form}"' in answer.headers["content-disposition"]

        rows = rows_of(answer.content, form)
        facts, found = parts_of(rows)
        assert list(facts.values())[:2] == [f"{AT}:00", served.sequence()], name
        if name in LISTS:
            assert len(found) == len(cli_json(*asked)), name
        if language == "fa":
            worded = [*rows[0], *facts, *rows[rows.index([]) + 1]]
            assert [it for it in worded if not re.search("[\u0600-\u06ff]", it)] == [], name


@either_form
def test_no_amount_is_rounded_and_codes_keep_their_zeros(served, form):
    cash = {"007": 10**15 - 1, "7": 10**15 + 1, "1E5": 12}
    for code, amount in cash.items():
        opening = command("open_account", f"o{code}", account=code, name="0012", kind="legal")
        served.apply([opening, deposit(f"d{code}", amount, code)])
    found = {row["Account"]: row for row in table(served, "accounts", form)[1]}
    expected = cash | ({"7": "1000000000000001"} if form == "xlsx" else {})
    assert {code: found[code]["Cash"] for code in cash} == expected
    assert found["007"]["Name"] == "0012"


@either_form
@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@A1", "{=A1}", "<r>&</r>", "mailto:a"])
def test_a_users_text_stays_text(served, form, text):
    served.apply([command("open_account", "o", account="X", name=text, kind="legal")])
    facts, [row] = table(served, "accounts", form, search=text)
    expected = f"'{text}" if form == "csv" and text[0] in "=+-@" else text
    assert row["Name"] == facts["Code or name"] == expected


@either_form
def test_a_file_stands_where_it_says_on_both_axes(served, form):
    known = served.sequence() - 2  # before 500 was deposited late
    facts, rows = table(
        served, "history", form, account=CUSTOMER, at="1402/01/21 10:00", known_seq=known
    )
    assert (facts["As known at position"], facts["Account"]) == (known, CUSTOMER)
    assert rows[-1]["Balance"] == 5_000_000
    assert (
        table(served, "history", form, account=CUSTOMER, at="1402/01/21 10:00")[1][-1]["Balance"]
        == 5_000_500
    )


@either_form
def test_restatements_carry_their_corrections(served, form):
    asked = {"at": "1402/01/22", "before_seq": served.sequence() - 2}
    content = list_document(served, "restatements", form, "en", **asked).content
    headings, *rows = rows_of(content, form, sheet=1)[-3:]
    found = [dict(zip(headings, row, strict=False)) for row in rows]
    assert [(it["Account"], it["Command"], it["In the period"], it["By"]) for it in found] == [
        (code, f"late-{code}", 500, "tester") for code in (CUSTOMER, STRANGER)
    ]


def test_a_periods_fees_can_be_invoiced(served, location):
    fill = {"account": WHALE, "symbol": FAR, "side": "buy", "quantity": 1, "price": 20_000_000}
    served.apply(
        command("trade", at, at, fees={"broker": fee}, **fill)
        for at, fee in [
            ("1402/02/22 23:59", 1),
            ("1402/02/23 00:00", 20),
            ("1402/02/24 12:00", 300),
            ("1402/02/25 00:00", 4_000),
        ]
    )
    found = cli_json(
        "trial-balance", "--from", "1402/02/23", "--to", "1402/02/24", "--db", location
    )
    assert (found["balances"]["fees:broker"], sum(found["balances"].values())) == (320, 0)
    assert found["opening"] == served.trial_balance(at="1402/02/22").balances
    assert found["closing"] == served.trial_balance(at="1402/02/24").balances
    facts, rows = table(served, "trial_balance", "xlsx", since="1402/02/23", at="1402/02/24")
    assert facts["From"] == "1402/02/23 00:00:00"
    assert {it["Book"]: it["In the period"] for it in rows} == found["balances"] | {"Total": 0}


def test_a_persian_trial_balance_names_the_brokers_own_books(served):
    content = list_document(served, "trial_balance", "xlsx", "fa").content
    names = {row["دفتر"]: row.get("نام") for row in parts_of(rows_of(content, "xlsx"))[1]}
    assert "کارگزار" in names["fees:broker"]
    assert names[f"customer:{CUSTOMER}"] is None


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "kept.csv"], "exists"),
        (["-o", "list.pdf"], ".xlsx or .csv"),
        (["-o", "nowhere/list.csv"], "nowhere"),
        (["-o", "list.csv", "--json"], "--json"),
        (["-o", "list.csv", "NOBODY"], "unknown"),
    ],
)
def test_a_refusal_leaves_the_folder_as_it_was(
    served, location, tmp_path, monkeypatch, words, cause
):
    (folder := tmp_path / "out").mkdir()
    monkeypatch.chdir(folder)
    (kept := folder / "kept.csv").write_text("mine")
    result = cli("positions", *words, "--db", location)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert (list(folder.iterdir()), kept.read_text()) == ([kept], "mine")


def test_the_tokens_are_a_list_too(tokens, location, tmp_path):
    assert cli("token", "list", "-o", tmp_path / "tokens.xlsx", "--db", location).exit_code == 0
    _, rows = parts_of(rows_of((tmp_path / "tokens.xlsx").read_bytes(), "xlsx"))
    assert {row["Name"] for row in rows} == {f"the-{role}" for role in tokens}


def test_only_a_list_can_be_written(served, tmp_path):
    with pytest.raises(InputError, match="positions"):
        write_list(served, "rebuild", tmp_path / "list.csv")


def test_a_customers_file_has_its_own_rows_alone(api):
    for listing in LISTS.values():
        _, subject, query, _ = NEEDS.get(listing.name, ([], "", {}, {}))
        answer = api["customer"].get(f"/{listing.slug}{subject}", params=query | {"format": "csv"})
        assert answer.status_code == (403 if listing.readers == "staff" else 200), listing.name
        assert STRANGER not in answer.text, listing.name
    assert api["customer"].get("/trial-balance?format=csv").status_code == 403


def test_a_file_follows_the_callers_language_and_is_not_paged(api):
    answer = api["auditor"].get("/accounts?format=csv", headers={"Accept-Language": "fa"})
    assert "حساب" in answer.text
    assert "whole list" in problem_of(api["auditor"].get("/accounts?format=csv&limit=1"), 400)


LONG_REASON = "\x01" * 9_000 + "😀" * 900 + "end"  # each control character is shown as four
AS_SHOWN = "\\x01" * 9_000 + "😀" * 900 + "end"


def test_text_too_long_for_a_cell_goes_on_in_the_rows_below(served):
    served.apply([command("adjust", "long", account=CUSTOMER, amount=5, reason=LONG_REASON)])
    _, rows = table(served, "history", "xlsx", account=CUSTOMER, since="1402/02/20")
    first = next(number for number, row in enumerate(rows) if row["Command"] == "long")
    assert [row["Amount"] for row in rows[first:]] == [5, None, None]
    assert "".join(row["Note"] for row in rows[first:]) == AS_SHOWN


def test_a_statement_cuts_no_text_either(served):
    served.apply([command("adjust", "long", account=CUSTOMER, amount=5, reason=LONG_REASON)])
    rows = rows_of(render(served.statement(CUSTOMER), "xlsx", "en").content, "xlsx")
    assert AS_SHOWN in "".join(str(row[-1]) for row in rows if row)
