"""Cancellations of every kind of fact, and whether other facts depend on it."""

from tests.model.histories.draw import ACCOUNTS, NOW, START, command, supposing
from tests.model.naive.accounts import ever_lacks_certificates, overdraws
from tests.model.naive.prices import closing_price

WEIGHTS = {
    "trade carry_in": 4,
    "deposit withdraw adjust": 2,
    "transfer_position": 1,
    "close_day": 4,
    "correct_price": 2,
    "market_trade mark_price": 3,
    "set_margin set_calendar": 1,
    "list_contract": 1,
    "set_discount set_account_status amend_account": 2,
    "delivery_notice set_certificates": 1,
    "settle_delivery": 2,
}
FIXED_BY_A_DELIVERY = "trade carry_in transfer_position correct_price market_trade list_contract"


def cancel(draw, log):
    [kinds] = draw.random.choices(list(WEIGHTS), list(WEIGHTS.values()))
    targets = [it for it in log.facts(kinds) if "id" in it and not is_groundwork(it)]
    if not targets:
        return None
    target = draw.one_of(targets[-draw.one_of([2, len(targets)]) :])
    made = command("cancel", NOW, target=target["id"], reason="a mistake")
    return made | {"is_refused": is_rested_on(log, supposing(log, made), target)}


def is_groundwork(fact):
    return fact["at"] == START and fact["id"].startswith("s") and fact["type"] != "deposit"


def is_rested_on(log, without, target):
    if target["type"] in FIXED_BY_A_DELIVERY.split() and log.is_delivered(target["symbol"]):
        return True
    if target["type"] == "close_day":
        priced = (symbol for symbol in log.listings() if closing_price(log, target, symbol))
        corrected = {it["symbol"] for it in log.facts("correct_price", goes_with=target["id"])}
        return any(map(log.is_delivered, priced)) or not corrected <= target["priced"]
    if target["type"] == "list_contract":
        return any(day > without.last_day(target["symbol"]) for day in used(log, target["symbol"]))
    return (
        any(ever_lacks_certificates(without, account) for account in ACCOUNTS)
        or (("side" in target or "legs" in target) and loses_a_transfer(without, target))
        or any(
            not closing_price(without, close, symbol)
            for close in without.facts("close_day")
            for symbol in close["priced"]
        )
    )


def loses_a_transfer(without, fill):
    accounts = (fill["account"], fill.get("to"))
    return any(
        transfer["account"] in accounts
        and transfer["at"] >= fill["at"]
        and overdraws(without, transfer)
        for transfer in without.facts("transfer_position", symbol=fill["symbol"])
    )


def used(log, symbol):
    """The days on which a symbol traded or had a price."""
    kinds = "trade carry_in market_trade mark_price correct_price"
    yield from (it.get("day", it["at"].date()) for it in log.facts(kinds, symbol=symbol))
    yield from (day for day, close in log.closed_days().items() if symbol in close["priced"])
