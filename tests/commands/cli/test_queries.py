"""Every query as JSON, as a table and as a method, on a ledger small enough to check by eye."""

import pytest

from commands import Ledger, NotFoundError, models
from commands.cli.program import program
from tests.support import Desk, cli, cli_json, example

GB = "GB29DY03"
# Bought 2 at 19,500,000 for a fee of 23,400; the close at 19,000,000 took 1,000,000.
ACCOUNT = {
    "account": "A1",
    "cash": 1_976_600,
    "equity": 1_976_600,
    "positions": {GB: 2},
    "certificates": {},
    "required_margin": 4_000_000,
    "maintenance_margin": 2_800_000,
    "status": "margin_call",
}
CALL = {
    "account": "A1",
    "issued_at": "2024-11-23T19:30:00+03:30",
    "due_at": "2024-11-24T11:00:00+03:30",
    "state": "overdue",
    "shortfall": 2_023_400,
    "close": {GB: 2},
}
# The query; fields of its JSON, or of the last item in it; and words of its table.
QUERIES = [
    (["account", "A1"], ACCOUNT, ["1,976,600", "!!"]),
    (["accounts"], ACCOUNT, ["1,976,600", "!!"]),
    (["positions"], {"symbol": GB, "quantity": 2, "value": 38_000_000}, ["38,000,000"]),
    (
        ["price", GB],
        {"settlement": 19_000_000, "instantaneous": 19_100_000, "open_interest": 1_200},
        ["19,000,000", "1,200"],
    ),
    (
        ["margin", "GB"],
        {"initial": 2_000_000, "additional": 0, "formula": 2_000_000},
        ["2,000,000"],
    ),
    (["history", "A1"], {"balance": 1_976_600}, ["1403/09/03", "-23,400", "-1,000,000"]),
    (["findings"], {"account": "A1", "code": "margin"}, ["1403/09/03", "margin"]),
    (["limits"], {"symbol": GB, "position": 2, "limit": 2_000, "state": "ok"}, ["2,000"]),
    (["margin-calls"], CALL | {"state": "open"}, ["2,023,400", "1403/09/04"]),
    (["contracts"], {"symbol": GB, "last_day": "1403/10/29"}, ["1403/10/29"]),
    (["trial-balance"], {}, ["15,600", "7,800", "1,976,600"]),
]


@pytest.fixture
def broker(books):
    desk = Desk(books)
    desk.list(GB, "1403/09/03", "1403/10/29")
    desk.open("A1", "1403/09/03 08:00", cash=3_000_000)
    desk.trade("1403/09/03 11:00", "A1", GB, 2, 19_500_000)
    desk.do("mark_price", "1403/09/03 12:00", symbol=GB, price=19_100_000)
    desk.close("1403/09/03", open_interest={GB: 1_200}, **{GB: 19_000_000})
    return desk


def test_every_query_answers_as_json_as_a_table_and_as_a_method(broker, db):
    for (subcommand, *arguments), expected, words in QUERIES:
        query = [subcommand, *arguments, "--db", db, "--at", "1403/09/03"]
        printed = cli_json(*query)
        returned = getattr(broker.books, subcommand.replace("-", "_"))(*arguments, at="1403/09/03")
        if isinstance(printed, list):
            printed, returned = printed[-1], returned[-1]
        assert {field: printed[field] for field in expected} == expected
        assert set(printed) <= set(dir(returned))
        table = cli(*query).stdout
        assert [word for word in words if word not in table] == [], table


def test_the_history_lists_each_movement_and_then_the_call(broker):
    *movements, call = broker.books.history("A1")
    assert [line.amount for line in movements if line.amount] == [3_000_000, -23_400, -1_000_000]
    assert ("call" in call.kind, call.amount) == (True, 0)


def test_every_query_gives_its_old_answer_as_known_before(broker, db):
    queries = [[*query, "--db", db, "--at", "1403/09/03"] for query, _, _ in QUERIES]
    old, known = [cli_json(*query) for query in queries], broker.books.sequence()
    broker.trade("1403/09/03 11:30", "A1", GB, 1, 19_000_001)
    broker.do("correct_price", "1403/09/04 09:00", day="1403/09/03", symbol=GB, price=5, reason="x")
    broker.do("set_margin", "1403/09/03 20:00", product="GB", initial=9_000_000)
    for query, answer in zip(queries, old, strict=True):
        assert cli_json(*query, "--known-seq", known) == answer != cli_json(*query)


def test_a_query_is_about_now_and_finds_its_ledger_in_the_environment(broker, db, monkeypatch):
    monkeypatch.setenv("IME_LEDGER_DB", db)
    [call] = cli_json("margin-calls")
    # The contract's last day has passed by now, so nothing can be closed.
    assert {field: call[field] for field in CALL} == CALL | {"close": {}}
    assert cli_json("accounts", "--at", "1403/09/03 07:59") == []


def test_the_python_api_takes_typed_commands_and_raises_typed_errors(books):
    deposit = {"id": "d", "at": "1402/01/20 09:00", "account": "A1", "amount": 5}
    opening = models.OpenAccount(id="o", at="1402/01/20", account="A1", name="N", kind="fund")
    applied = books.apply([opening, models.Deposit(**deposit), {"type": "deposit", **deposit}])
    assert (applied.applied, applied.duplicates, books.account("A1").cash) == (2, 1, 5)
    with pytest.raises(NotFoundError):
        books.account("A2")


@pytest.mark.parametrize(
    "text", ["[bold]x[/bold]", "[/x]", "\x1b[2Jx", "x\u202ey", "x\ry", "{0}%s"]
)
def test_a_users_text_stays_text_in_tables(sqlite_db, text):
    with Ledger(sqlite_db) as books:
        desk = Desk(books)
        desk.do("open_account", "1403/09/03", account="A1", name=text, kind="legal")
        desk.do("adjust", "1403/09/03 09:00", account="A1", amount=1, reason=text)
    assert cli_json("account", "A1", "--db", sqlite_db)["name"] == text
    for query in (["account", "A1"], ["accounts"], ["history", "A1"]):
        table = cli(*query, "--db", sqlite_db).stdout
        assert table.replace("\n", "").isprintable()
        assert (text in table) == text.isprintable()


@pytest.mark.parametrize("subcommand", program.list_commands(None))
def test_every_subcommands_help_has_an_example(subcommand):
    _, _, examples = cli(subcommand, "--help").stdout.partition("Example")
    assert f" {subcommand}" in examples


@pytest.mark.parametrize(
    "at",
    ["۲۲ فروردین ۱۴۰۲ 13:00", "1402/01/22 1:00 PM", "14020122 130000", "13:00 22/01/1402"],
)
def test_a_time_may_be_spelled_as_in_a_file(desk, sqlite_db, at):
    desk.books.apply(example("settlement"))
    assert cli_json("account", "LONG", "--at", at, "--db", sqlite_db)["cash"] == 5_252_480
