"""A batch that raises findings says so, whichever subcommand recorded it."""

import json

import pytest

from tests.support import cli

SYMBOL = "GB29OR02"
DAYS = {"first_day": "1402/01/20", "last_day": "1402/02/19"}
WARNING = "warning: recorded and flagged: "


def command(kind, identifier, at="1402/01/20", /, **fields):
    return {"type": kind, "id": identifier, "at": at, **fields}


def off_the_tick(identifier):
    fill = {"account": "A", "symbol": SYMBOL, "side": "buy", "quantity": 1, "price": 19_500_001}
    return command("trade", identifier, "1402/01/20 11:00", **fill)


def apply(commands, *flags):
    return cli("apply", "-", *flags, stdin="\n".join(map(json.dumps, commands)))


@pytest.fixture(autouse=True)
def _opened(tmp_path, monkeypatch):
    monkeypatch.setenv("IME_LEDGER_DB", str(tmp_path / "ledger.db"))
    opening = [
        command("list_contract", "list", symbol=SYMBOL, **DAYS),
        command("set_margin", "margin", "1402/01/20 08:00", product="GB", initial=2_000_000),
        command("open_account", "open", account="A", name="A", kind="legal"),
        command("deposit", "cash", "1402/01/20 09:00", account="A", amount=10**9),
    ]
    assert apply(opening).stderr == ""


def test_apply_warns_of_its_own_findings_only():
    for identifier in ("first", "second"):
        [warning] = apply([off_the_tick(identifier)]).stderr.splitlines()
        assert warning.startswith(f"{WARNING}1402/01/20 11:00:00 A: ")
        assert "19,500,001" in warning
    assert apply([off_the_tick("first")]).stderr == ""


@pytest.mark.parametrize("flag", ["--json", "--dry-run"])
def test_a_program_or_a_dry_run_gets_no_warning(flag):
    assert apply([off_the_tick("fill")], flag).stderr == ""


def test_many_findings_are_cut_short():
    lines = apply([off_the_tick(f"fill-{number}") for number in range(12)]).stderr.splitlines()
    assert (len(lines), "ime-ledger findings" in lines[-1]) == (11, True)


def test_an_import_warns(tmp_path):
    file = tmp_path / "trades.csv"
    header = "date,time,account,symbol,side,quantity,price"
    file.write_text(f"{header}\n1402/01/20,11:00,A,{SYMBOL},buy,1,19500001\n")
    assert cli("import", "trades", file).stderr.count(WARNING) == 1


def test_a_held_batch_warns_when_it_is_approved():
    apply([command("set_approvals", "policy", types=["trade"])])
    assert apply([off_the_tick("fill")], "--actor", "teller").stderr == ""
    assert cli("approve", "fill", "--actor", "head").stderr.count(WARNING) == 1
