"""A method and a declaration are all that a new list needs."""

import pytest
from click.testing import CliRunner

from commands import AccountState, Ledger
from commands.cli.program import program
from commands.presenting.columns import ListColumn
from commands.presenting.labels import label
from commands.presenting.list_definition import ListDefinition, Parameter
from commands.presenting.lists import LISTS
from commands.web.app import create_app
from ledger.wording import entry_of
from tests.commands.web.broker import CUSTOMER, STRANGER, WHALE

RICH = ListDefinition(
    "rich_accounts",
    topic="Accounts",
    summary="Accounts with at least some cash.",
    parameters=[Parameter("least_cash", "The least.", int)],
    columns=[ListColumn("account", "account", "account"), ListColumn("cash", "cash", "figure")],
    if_empty="list.no_accounts",
)


@pytest.fixture
def pages_asked(monkeypatch):
    asked = []

    def rich_accounts(self, *, least_cash=None, offset=0, limit=None, **when) -> list[AccountState]:
        asked.append((offset, limit))
        found = [it for it in self.accounts(**when) if least_cash is None or it.cash >= least_cash]
        return found[offset:][:limit]

    monkeypatch.setattr(Ledger, "rich_accounts", rich_accounts, raising=False)
    monkeypatch.setitem(LISTS, RICH.name, RICH)
    return asked


@pytest.fixture
def app(pages_asked, location, served):
    return create_app(location)


def test_a_new_list_has_a_subcommand(pages_asked, served, location):
    arguments = ["rich-accounts", "--least-cash", "9,000,000,000,000", "--db", location]
    printed = CliRunner().invoke(program, arguments).stdout
    assert printed.split() == ["Account", "Cash", WHALE, "9,007,199,254,740,993"]
    assert "rich-accounts" in CliRunner().invoke(program, ["--help"]).stdout


def test_a_new_list_has_a_route_whose_paging_reaches_the_query(api, pages_asked):
    first = api["auditor"].get("/rich-accounts?limit=2")
    assert [it["account"] for it in first.json()] == [CUSTOMER, STRANGER]
    last = api["auditor"].get(first.links["next"]["url"].removeprefix("/api/v1"))
    assert [it["account"] for it in last.json()] == [WHALE]
    assert pages_asked == [(0, 3), (2, 3)]
    assert "/api/v1/rich-accounts" in api["auditor"].get("/openapi.json").json()["paths"]


def test_a_list_is_for_staff_unless_it_says_otherwise(api):
    assert api["customer"].get("/rich-accounts").status_code == 403


def test_a_list_for_customers_must_be_able_to_keep_to_one_account(pages_asked, location):
    LISTS[RICH.name] = RICH._replace(readers="holders")
    with pytest.raises(TypeError, match="own rows"):
        create_app(location)


def test_every_list_has_its_words():
    for listing in LISTS.values():
        assert entry_of(listing.if_empty), listing.name
        assert all(label(column.heading, "fa") for column in listing.columns)


def test_python_has_the_filters_of_the_other_entry_points(served):
    served.apply(
        [
            {
                "type": "deposit",
                "id": "x",
                "at": "1402/02/20 09:00",
                "account": CUSTOMER,
                "amount": 10**11,
            }
        ]
    )
    assert {call.account for call in served.margin_calls()} == {CUSTOMER, STRANGER}
    assert {call.account for call in served.margin_calls(unmet=True)} == {STRANGER}
    assert [event.sequence for event in served.events(3, limit=2)] == [4, 5]
    assert {event.stream for event in served.events(account=WHALE)} == {f"account:{WHALE}"}
    assert served.terms("gb-1401").terms.edition_name == "GB-1401"
    assert served.terms("GB-1401", known_seq=0) is None


def test_a_repeated_parameter_is_kept_from_page_to_page(api, served):
    first = api["auditor"].get("/stress", params={"move": ["GB=-10%", "SIL=5%"], "limit": 1})
    last = api["auditor"].get(first.links["next"]["url"].removeprefix("/api/v1"))
    assert first.json() + last.json() == list(map(vars, served.stress({"GB": "-10%"})))
