import pytest

from commands.presenting.lists import LISTS
from tests.commands.web.broker import CUSTOMER, HELD, STORY, leave_a_proposal
from tests.support import cli, cli_json

UNKNOWN_IN_PERSIAN = "خطا: حساب 'NOBODY' شناخته نیست"


@pytest.fixture(autouse=True)
def _story(desk, sqlite_db, monkeypatch):
    desk.books.apply(STORY)
    monkeypatch.setenv("IME_LEDGER_DB", sqlite_db)


@pytest.mark.parametrize(
    "line",
    [
        "--lang fa account NOBODY",
        "account NOBODY --lang fa",
        "statement NOBODY --lang fa",
        "--lang fa statement NOBODY",
        "token create x --role customer --account NOBODY --lang fa",
    ],
)
def test_the_language_is_given_before_or_after_the_subcommand(line):
    result = cli(*line.split())
    assert result.exit_code == 2
    assert result.stderr.startswith(UNKNOWN_IN_PERSIAN)


def test_the_variable_gives_the_language_unless_a_flag_does(monkeypatch):
    monkeypatch.setenv("IME_LEDGER_LANG", "fa")
    assert cli("account", "NOBODY").stderr.startswith(UNKNOWN_IN_PERSIAN)
    assert cli("account", "NOBODY", "--lang", "en").stderr.startswith("error: the account")
    assert cli("statement", CUSTOMER).stdout.startswith("صورت‌حساب مشتری")
    assert cli("statement", CUSTOMER, "--lang", "en").stdout.startswith("Statement of account")


def test_an_unreadable_argument_is_refused_in_the_language():
    result = cli("check", CUSTOMER, "GB26KH02", "hold", "1", "1", "--lang", "fa")
    assert "'hold' سمت سفارش نیست" in result.stderr


@pytest.mark.parametrize("listing", LISTS.values(), ids=LISTS)
def test_every_list_prints_in_persian_and_keeps_its_json(desk, listing):
    leave_a_proposal(desk.books)
    desk.books.create_token("clerk", "operator")
    own = {
        "history": [CUSTOMER],
        "call_history": [CUSTOMER],
        "restatements": ["--before-seq", "0"],
        "stress": ["--limit-days", "1"],
        "proposal": [HELD],
    }.get(listing.name, [])
    english, persian = (cli(listing.slug, *own, "--lang", it).stdout for it in ("en", "fa"))
    assert len(english.splitlines()) == len(persian.splitlines()) > 1
    assert english.splitlines()[1].isascii() or listing.name == "call_notices"  # always Persian
    assert not persian.splitlines()[1].isascii() or not persian.splitlines()[0].isascii()
    at = ["--at", "1402/03/01"]
    assert cli_json(listing.slug, *own, *at, "--lang", "fa") == cli_json(listing.slug, *own, *at)


def test_a_finding_is_worded_in_the_language():
    assert "بیش از سقف" in cli("findings", "--code", "position_limit", "--lang", "fa").stdout
