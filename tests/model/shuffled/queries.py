"""Every query of `Ledger`, asked at several times, without what the rules allow to differ."""

from collections import Counter
from dataclasses import replace
from inspect import getmembers, isfunction, signature
from itertools import product

from commands import InputError, Ledger
from commands.presenting.lists import LISTS
from tests.model.shuffled.commands import (
    ACCOUNTS,
    AFTER,
    EVE,
    EXPIRING,
    GB,
    GC,
    PRODUCTS,
    USUAL_PRICE,
)

_OF_THE_LOG = "it shows what was recorded and when, which is what differs"
NOT_COMPARED = {
    "access_log": "it is outside the books",
    "findings": "the flags on earlier facts are not worked out again",
    "margin_calls": "a call that was issued stays issued, and a late close issues none",
    "call_notices": "they follow from the calls that were issued",
} | dict.fromkeys(
    (
        "approvals",
        "backdated",
        "call_history",
        "export",
        "locks",
        "proposal",
        "proposals",
        "remedies",
        "restatements",
        "sequence",
    ),
    _OF_THE_LOG,
)

# A query is asked with every combination of the values of its required parameters.
REQUIRED = {"account": ACCOUNTS, "symbol": USUAL_PRICE, "product": PRODUCTS, "edition": PRODUCTS}
ARGUMENTS = {
    "calendar": [{"since": EVE, "until": AFTER}],
    "check": [
        {"account": "A", "symbol": it, "side": "buy", "quantity": 1, "price": USUAL_PRICE[it]}
        for it in (GB, EXPIRING, GC)
    ],
    "exposure": [{"limit_days": 2}],
    "stress": [{"moves": {"GB": "-7%"}, "limit_days": 1}],
    "statement": [{"account": "A"}],
}


def _net_changes(lines):
    """A correction adds lines of its own, but the net change at each instant must be the same."""
    changes = Counter()
    for line in lines:
        changes[line.at, "cash"] += line.amount
        changes[line.at, line.symbol] += line.quantity
    return {key: change for key, change in changes.items() if change}


# These depend on the calls that were issued, or on what was recorded after a lock.
_TASKS_OF_THE_LOG = ("call", "notify", "overdue", "restated")

# What is compared of an answer, where that is not all of it.
COMPARED_PART = {
    "history": _net_changes,
    "layouts": lambda layouts: [replace(it, actor="") for it in layouts],
    # The ledger that is fed in order gets no policy.
    "setup": lambda steps: [it for it in steps if it.kind != "approvals"],
    "statement": lambda it: replace(
        it, movements=_net_changes(it.movements), known_seq=0, known_at=None
    ),
    "terms": lambda it: it and replace(it, sequence=0),
    "today": lambda tasks: [it for it in tasks if it.kind not in _TASKS_OF_THE_LOG],
}


def all_queries():
    methods = getmembers(Ledger, isfunction)
    timed = {name for name, it in methods if name[0] != "_" and "when" in signature(it).parameters}
    return timed | LISTS.keys()


def answers(books, times, **known):
    """By query, arguments and time. A refusal is an answer too."""
    found = {}
    for name in sorted(all_queries() - NOT_COMPARED.keys()):
        query, part = getattr(books, name), COMPARED_PART.get(name, lambda whole: whole)
        for arguments, at in product(ARGUMENTS.get(name) or _arguments_of(query), times):
            try:
                answer = part(query(**arguments, at=at, **known))
            except InputError as refusal:
                answer = refusal.code
            found[name, str(arguments), at] = answer
    return found


def _arguments_of(query):
    parameters = signature(query).parameters.values()
    names = [it.name for it in parameters if it.default is it.empty and it.name != "when"]
    combinations = product(*(REQUIRED[name] for name in names))
    return [dict(zip(names, values, strict=True)) for values in combinations]
