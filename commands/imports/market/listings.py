"""Listing contracts, and updating their first and last days, from a price report."""

from datetime import date
from typing import NamedTuple

from commands.imports.market.quotes import Quote
from commands.imports.plan import Plan
from ledger import series
from ledger.errors import InputError
from ledger.times import BEGINNING, Instant, datetime_of, day_of, start_of
from ledger.wording import Message


class _Days(NamedTuple):
    first: date
    last: date
    since: Instant
    """When these days took effect."""


class Listings:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._market = plan, plan.view.market
        self._days: dict[str, _Days] = {}

    def list_for_price(self, quote: Quote) -> None:
        """Add the new or changed listing that a price needs. Quotes come in order of day."""
        listed = self._listed(quote.symbol)
        days = self._days[quote.symbol] = self._wanted(quote, listed)
        if quote.day > days.last:
            raise InputError(
                "imported.after_last_day", field="date", symbol=quote.symbol, last=days.last
            )
        self._change(quote, listed, days)

    def list_for_board(self, quote: Quote, since: Instant | None) -> None:
        """List a contract that a board shows trading. A new last day takes effect at `since`."""
        listed, last = self._listed(quote.symbol), quote.maturity or quote.day
        if listed is None:
            days = _Days(quote.day, last, start_of(quote.day))
        elif since is not None and since >= listed.since and last != listed.last:
            days = _Days(min(listed.first, quote.day), last, since)
        else:
            days = listed._replace(first=min(listed.first, quote.day))
        self._change(quote, listed, days)

    def last_day(self, symbol: str) -> date:
        listed = self._listed(symbol)
        return listed.last if listed else date.min

    def correct(self, quote: Quote) -> None:
        """Move the last day, or note it, if a new version of the latest report gives another."""
        listed, settled = self._listed(quote.symbol), self._market.settlement(quote.symbol)
        last, morning = quote.maturity, start_of(quote.day)
        is_latest = settled is not None and day_of(settled.at) == quote.day
        if listed and is_latest and listed.since <= morning and last and last != listed.last:
            if self._plan.request.correct:
                self._change(quote, listed, _Days(listed.first, last, morning))
            else:
                note = Message("imported.maturity_kept", subject=quote.subject, listed=listed.last)
                self._plan.notes.append(note)

    def _change(self, quote: Quote, listed: _Days | None, days: _Days) -> None:
        if days != listed:
            self._days[quote.symbol] = days
            self._report(quote, listed, days)
            fields = {"symbol": quote.symbol, "first_day": days.first, "last_day": days.last}
            identity, at = [quote.symbol, *days], datetime_of(days.since)
            self._plan.add(quote.row, "list_contract", identity, at=at, **fields)

    def _listed(self, symbol: str) -> _Days | None:
        if symbol in self._days:
            return self._days[symbol]
        fact = self._market.facts.latest(series.LISTING, symbol)
        return _Days(fact.value.first_day, fact.value.last_day, fact.at) if fact else None

    def _wanted(self, quote: Quote, listed: _Days | None) -> _Days:
        morning = start_of(quote.day)
        if listed is None:
            if quote.maturity is None:
                raise InputError("imported.not_listed", field="symbol", symbol=quote.symbol)
            return _Days(quote.day, quote.maturity, morning)
        settled = self._market.settlement(quote.symbol)
        # An old report must not undo a later change of the last day.
        is_newer = morning >= max(listed.since, settled.at if settled else BEGINNING)
        first = min(listed.first, quote.day)
        last = quote.maturity if quote.maturity and is_newer else listed.last
        is_same = (first, last) == (listed.first, listed.last)
        return listed if is_same else _Days(first, last, max(morning, listed.since))

    def _report(self, quote: Quote, listed: _Days | None, days: _Days) -> None:
        if listed is None:
            self._plan.changes[Message("imported.contracts_listed")] += 1
            return
        moves = {
            Message("imported.maturity"): (listed.last, days.last),
            Message("imported.first_day"): (listed.first, days.first),
        }
        for what, (old, new) in moves.items():
            if old != new:
                self._plan.changes[Message("imported.moves", what=what)] += 1
                self._plan.notes.append(
                    Message("imported.moved", what=what, subject=quote.subject, old=old, new=new)
                )
