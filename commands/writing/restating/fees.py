"""Fees follow the tariff and the discount in force at each fill, unless they were stated."""

from collections import Counter
from collections.abc import Iterable

from commands.writing.books import Books
from ledger.aggregates import CustomerAccount
from ledger.events import Recorded
from ledger.events.fills import FeesRestated, TradeRecorded
from ledger.rules.fees import RECIPIENTS, trade_fees
from ledger.times import Instant
from projections.as_of.entries import entries_between
from projections.as_of.event_lookups import fee_restatements_of, trading_in, uncancelled_events


def follow_discount(
    books: Books, account: CustomerAccount, since: Instant, reason: str | None
) -> None:
    view, code = books.view(), account.customer.account
    posted = entries_between(view, [code], since - 1, account.latest_at)[code]
    fills = (each.sequence for each in posted if each.entry.kind == TradeRecorded.KIND)
    _restate(books, uncancelled_events(view, fills), reason)


def follow_tariff(books: Books, symbols: list[str], since: Instant, reason: str | None) -> None:
    view = books.view()
    _restate(books, trading_in(view, symbols, since, view.at), reason)


def _restate(books: Books, events: Iterable[Recorded], reason: str | None) -> None:
    view = books.view()
    for recorded in events:
        fill, at = recorded.event, recorded.at
        if not isinstance(fill, TradeRecorded):
            continue
        account, contract = (
            books.account_in(recorded.originator_id),
            books.market.at(at)[fill.symbol],
        )
        due = trade_fees(account.customer, contract, abs(fill.quantity), fill.price, at)
        owed = Counter(dict(zip(RECIPIENTS, due, strict=True)))
        for charge in (fill, *(it.event for _, it in fee_restatements_of(view, [recorded]))):
            owed.subtract({name: getattr(charge, f"{name}_fee") for name in RECIPIENTS})
        if fees := {
            f"{name}_fee": fee for name, fee in owed.items() if fee and name not in fill.stated
        }:
            about = {"fill": recorded.sequence, "symbol": fill.symbol, "price": fill.price}
            books.record(
                account, at, FeesRestated.model_validate(about | fees | {"reason": reason})
            )
