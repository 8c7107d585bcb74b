"""The ledger of cases/controls/start.jsonl.

A is long 10 and has a call that fell due on 07/03 at 11:00. B has 900,000,000 and no position.
The last close is that of 07/04, at 38,200,000, and a contract's size is 1.
"""

import json

from commands import Held
from tests.commands.approvals.shorthand import approve, command
from tests.support import ROOT

CASES = ROOT / "tests" / "cases" / "controls"
GB, MARK = "GB30ME03", 38_200_000
MILLION = 1_000_000
NEXT_DAY = "1403/07/05 11:00"


def case(name):
    return [json.loads(line) for line in (CASES / f"{name}.jsonl").read_text().splitlines()]


def later(kind, identifier, /, **fields):
    return command(kind, identifier, **{"at": NEXT_DAY} | fields)


def lock(identifier="lock", through="1403/07/04", **fields):
    return later("lock_period", identifier, through=through, **{"at": "1403/07/07"} | fields)


def pay(kind, identifier, millions, account="B", **fields):
    return later(kind, identifier, account=account, amount=millions * MILLION, **fields)


def undo(target, **fields):
    return later("cancel", f"undo-{target}", target=target, reason="wrong", **fields)


def by_effect(identifier="effects", millions=500):
    return later("set_approvals", identifier, types=[], effects_over=millions * MILLION)


def let_in(books, *commands, **options):
    held = books.apply(commands, actor="ann", **options)
    assert isinstance(held, Held)
    books.apply([approve(held.proposal, f"yes-{commands[0]['id']}")], actor="bob")


def waits(books, *commands, **options):
    return isinstance(books.apply(commands, actor="ann", **options), Held)


def backdated(books, **arguments):
    return [it.command_id for it in books.backdated(**arguments)]


def restated(books, **when):
    return [it.subject for it in books.today(**when) if it.kind == "restated"]
