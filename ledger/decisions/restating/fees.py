"""A fill's fees follow the tariff and the discount in force at its time, unless it stated them."""

from collections.abc import Collection, Iterable

from ledger.aggregates import CustomerAccount
from ledger.decisions.books import Books, Events, History, NewEvent
from ledger.events import Recorded
from ledger.events.fills import FeesRestated, TradeRecorded
from ledger.rules.fees import RECIPIENTS, trade_fees
from ledger.times import Instant


def restate_account_fees(
    books: Books, account: CustomerAccount, since: Instant, reason: str | None
) -> Events:
    entries = books.entries_between(account, since - 1, account.latest_at)
    fills = books.source_events(it for it in entries if it.entry.kind == TradeRecorded.KIND)
    return restate_fees(books, fills, reason)


def restate_fees(books: Books, events: Iterable[Recorded], reason: str | None) -> Events:
    """Charge or refund the difference for each fill among the events."""
    history = books.history
    for recorded in events:
        fill, stream, at = recorded.event, recorded.originator_id, recorded.at
        if not isinstance(fill, TradeRecorded):
            continue
        customer, contract = books.account_in(stream).customer, books.market.at(at)[fill.symbol]
        due = trade_fees(customer, contract, abs(fill.quantity), fill.price, at)
        charges = [fill, *(it.event for _, it in fee_restatements_of(history, [recorded]))]
        owed = {
            f"{name}_fee": fee - sum(getattr(it, f"{name}_fee") for it in charges)
            for name, fee in zip(RECIPIENTS, due, strict=True)
            if name not in fill.stated
        }
        if any(owed.values()):
            event = FeesRestated(
                fill=recorded.sequence, symbol=fill.symbol, price=fill.price, reason=reason
            )
            yield NewEvent(stream, at, event.model_copy(update=owed))


def fee_restatements_of(
    history: History, fills: Collection[Recorded]
) -> list[tuple[Recorded, Recorded]]:
    """Pairs of one of the fills and an event that restates its fees."""
    by_position = {fill.sequence: fill for fill in fills}
    return [
        (by_position[each.event.fill], each)
        for each in history.restatements_at(*(fill.at for fill in fills))
        if isinstance(each.event, FeesRestated) and each.event.fill in by_position
    ]
