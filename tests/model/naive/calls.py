"""Margin calls. Who was called stays with the close; the rest follows from what is known now."""

from datetime import timedelta
from functools import lru_cache

from tests.model.naive.accounts import live_fills, net, positions, state
from tests.model.naive.calendar import working_day
from tests.model.naive.log import FILLS
from tests.model.naive.margin import margin_changes, required
from tests.model.naive.terms import SIZE, product_of

AN_HOUR_INTO_TRADING = timedelta(hours=11)


def lowers_the_margin(log, fill):
    at = fill["at"]
    fills = live_fills(log, fill["account"], at)
    earlier = fills[: fills.index(fill)]
    before, after = (required(log, net(those), at) for those in (earlier, [*earlier, fill]))
    return after is not None and (before is None or after < before)


@lru_cache
def judgements(log, account):
    """Each (moment, occasion) at which the account's calls are judged, in order of time."""
    found = [(close["at"], "close") for close in log.facts("close_day")]
    payments = log.facts("deposit adjust", account=account)
    found += [(payment["at"], "money") for payment in payments if payment["amount"] > 0]
    fills = log.facts(FILLS, account=account)
    found += [(fill["at"], "fill") for fill in fills if lowers_the_margin(log, fill)]
    deliveries = log.facts("settle_delivery")
    found += [(it["at"], "delivery") for it in deliveries if account in it["outcome"].cash]
    found += [
        (at, "margin")
        for product in SIZE
        for at in margin_changes(log, product)
        if product in map(product_of, positions(log, account, at))
    ]
    return sorted(found)


def met_at(log, account, issued_at, until):
    moments = (at for at, _ in judgements(log, account) if issued_at <= at <= until)
    return next((at for at in moments if state(log, account, at)["status"] == "ok"), None)


def due_at(log, issued_at):
    return working_day(log, issued_at.date(), 1) + AN_HOUR_INTO_TRADING


def shortfall(log, account, at):
    figures = state(log, account, at)
    return max(0, (figures["required_margin"] or 0) - figures["equity"])


def calls(log, account, at):
    """Oldest first. The oldest that is unmet carries the account's shortfall."""
    found = []
    for close in log.facts("close_day", at):
        if account in close["called"]:
            met, due = met_at(log, account, close["at"], at), due_at(log, close["at"])
            carries = not met and all(call["met_at"] for call in found)
            call = {"issued_at": close["at"], "due_at": due, "met_at": met}
            call["state"] = "met" if met else "overdue" if at > due else "open"
            call["shortfall"] = shortfall(log, account, at) if carries else 0
            found.append(call)
    return found


def withdrawn_calls(log, account, at):
    closes = (it for it in log.commands if it["id"] in log.cancelled and it["at"] <= at)
    return sorted(close["at"] for close in closes if account in close.get("called", ()))


def to_call(log, at):
    """The accounts that the close at `at`, which `log` ends with, calls."""
    if log.facts("close_day")[-1]["at"] > at:
        return []
    return [
        account
        for account in log.accounts()
        if state(log, account, at)["status"] == "margin_call"
        and all(call["met_at"] for call in calls(log, account, at))
    ]
