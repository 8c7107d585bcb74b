"""Shorthand that lets a test read as a small ledger."""

import json
from itertools import count
from pathlib import Path

import pytest
from click.testing import CliRunner

from commands import BatchError
from commands.cli.program import program

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "tests" / "examples"


def example(name):
    return [json.loads(line) for line in (EXAMPLES / f"{name}.jsonl").read_text().splitlines()]


def real_data(name):
    """A file of real market data, which is kept beside the checkout and not in it."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not distributed with the project")
    return path


def cli(*arguments, stdin=None):
    """Run the program in this process. The result has exit_code, stdout and stderr."""
    return CliRunner().invoke(program, list(map(str, arguments)), stdin, catch_exceptions=False)


def connection_of(books):
    """The connection itself, for tests that hold a lock or damage a table."""
    return books._connection


def cli_json(*arguments):
    result = cli(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


class Desk:
    """Applies one command a call, and numbers them. Queries are on `books`."""

    def __init__(self, books):
        self.books = books
        self._numbers = count(1)

    def do(self, kind, at, /, **fields):
        """Apply a command, and give its id."""
        command = {"type": kind, "id": f"c{next(self._numbers)}", "at": at, **fields}
        self.books.apply([command])
        return command["id"]

    def refusal(self, kind, at, /, **fields):
        """The message with which a command is refused. Nothing may be written."""
        before = self.books.sequence()
        with pytest.raises(BatchError) as refused:
            self.do(kind, at, **fields)
        assert self.books.sequence() == before
        return str(refused.value)

    def list(self, symbol, first_day, last_day, **fields):
        days = {"first_day": first_day, "last_day": last_day}
        return self.do("list_contract", f"{first_day} 00:00", symbol=symbol, **days, **fields)

    def open(self, account, at, cash=0, kind="individual", **fields):
        self.do(
            "open_account", at, account=account, name=f"Customer {account}", kind=kind, **fields
        )
        if cash:
            self.do("deposit", at, account=account, amount=cash)

    def trade(self, at, account, symbol, quantity, price):
        """A negative quantity sells."""
        order = {"side": "buy" if quantity > 0 else "sell", "quantity": abs(quantity)}
        return self.do("trade", at, account=account, symbol=symbol, price=price, **order)

    def close(self, day, open_interest=None, **prices):
        return self.do(
            "close_day", f"{day} 19:30", prices=prices, open_interest=open_interest or {}
        )
