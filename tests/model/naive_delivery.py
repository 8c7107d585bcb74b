"""Delivery and default, one contract at a time."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, time
from fractions import Fraction

from tests.model.naive import LONG_AGO, product_of, rounded, size_of, working_day


@dataclass
class Outcome:
    cash: Counter = field(default_factory=Counter)
    certificates: Counter = field(default_factory=Counter)
    fees: int = 0


def fees_per_contract(symbol, value):
    """The exchange's and the broker's."""
    if product_of(symbol) == "GC":
        return 50_000, 0
    return rounded(Fraction(value, 1_000)), rounded(Fraction(4 * value, 10_000))


def noticed(model, account, symbol, at):
    last_day = model.symbols()[symbol]
    opens, closes = LONG_AGO, datetime.combine(last_day, time(17, 15))
    if product_of(symbol) == "GC":
        opens, closes = working_day(last_day, -2), datetime.combine(last_day, time(15, 30))
    notices = model.facts("delivery_notice", min(at, closes), account=account, symbol=symbol)
    return [0, *(notice["quantity"] for notice in notices if notice["at"] >= opens)][-1]


def conduct(model, account, symbol, at, value):
    """What each of an account's contracts does, in the order in which they are paired."""
    others = model.positions(account, at)
    position = others.pop(symbol, 0)
    if position > 0:
        free = min(model.cash_and_equity(account, at)) - (model.required(others, at) or 0)
        able = free // (value + sum(fees_per_contract(symbol, value)))
    else:
        able = model.certificates(account, at).get(product_of(symbol), 0) // 10
    covered = noticed(model, account, symbol, at)
    return [
        "no_notice" if number >= covered else "performs" if number < able else "fails"
        for number in range(abs(position))
    ]


def settle_contract(outcome, symbol, final, spot, premium, *sides):
    """`sides` are the buyer's and the seller's (account, conduct)."""
    size = size_of(symbol)
    exchange, broker = fees_per_contract(symbol, final * size)
    (buyer, bought), (seller, sold) = sides
    fees = [exchange + broker] * 2
    buyer_pays = 0
    if bought == sold == "performs":
        buyer_pays = (final + premium) * size
        outcome.certificates[buyer] += 10
        outcome.certificates[seller] -= 10
    elif "performs" in (bought, sold):
        sign, fault = (1, bought) if sold == "performs" else (-1, sold)
        difference = max(0, sign * (final - spot)) * size
        if product_of(symbol) == "GC" and fault == "no_notice":
            difference = 0
        buyer_pays = sign * (rounded(Fraction(final * size, 100)) + difference)
        fees = [2 * exchange + broker, broker][::sign]
    outcome.cash[buyer] -= buyer_pays + fees[0]
    outcome.cash[seller] += buyer_pays - fees[1]
    outcome.fees += sum(fee for fee, party in zip(fees, (buyer, seller), strict=True) if party)


def deliver(model, symbol, at, spot, pairs):
    final = model.settlements(symbol, at)[-1][1]
    value = final * size_of(symbol)
    left = {name: conduct(model, name, symbol, at, value) for name in model.accounts()}
    outcome = Outcome()
    for pair in pairs:
        for _ in range(pair["quantity"]):
            parties = pair["buyer"], pair["seller"]
            sides = [(name, left[name].pop(0) if name else pair["outside"]) for name in parties]
            settle_contract(outcome, symbol, final, spot, pair["premium"], *sides)
    for name, contracts in left.items():
        order = 1 if model.positions(name, at).get(symbol, 0) > 0 else -1
        for contract in contracts:
            sides = [(name, contract), (None, "performs")][::order]
            settle_contract(outcome, symbol, final, spot, 0, *sides)
    return outcome
