"""What a cancellation affects. It is read from facts and entries, so any type of event works."""

from collections import defaultdict
from datetime import date
from operator import itemgetter
from typing import Any

from ledger import series
from ledger.decisions.restating.prices import outdated_closes
from ledger.events import Recorded
from ledger.events.account import AccountOpened
from ledger.events.market import MarketTraded
from ledger.facts import Series
from ledger.market import MarketView
from ledger.symbols import product_of, product_of_edition
from ledger.times import BEGINNING, Instant, day_of


class Affected:
    """What the reversed events had given. Its methods compare that with the market as it is now."""

    def __init__(self, market: MarketView) -> None:
        self._market = market
        # By series, the stream, key and time of each retracted fact.
        self.facts = defaultdict[str, set[tuple[str, str, Instant]]](set)
        self.fills: dict[tuple[str, str], Instant] = {}  # The earliest, by stream and symbol.
        self.accounts: set[str] = set()  # The streams that lost a movement of cash or contracts.
        self.tapes: set[tuple[str, date]] = set()
        self.closes: dict[Instant, str] = {}  # The id of each close's command.

    def add(self, recorded: Recorded) -> None:
        stream, at, event = recorded.originator_id, recorded.at, recorded.event
        for fact in event.facts(at):
            self.facts[fact.series].add((stream, fact.key, fact.at))
            if fact.series == series.CLOSE.name:
                self.closes[at] = recorded.command_id
        for entry in event.entries():
            if entry.cash or entry.quantity:
                self.accounts.add(stream)
            if entry.is_fill:
                position = (stream, entry.symbol)
                self.fills[position] = min(at, self.fills.get(position, at))
        if isinstance(event, AccountOpened):
            self.facts[series.OPENED.name].add((stream, "", at))
        elif isinstance(event, MarketTraded):
            self.tapes.add((event.symbol, day_of(at)))

    def of_market(self, *every: Series[Any]) -> dict[str, list[Instant]]:
        """By key, the times of the retracted facts of some series. Both are in order."""
        found = defaultdict(list)
        for _, key, at in self._retracted(every):
            found[key].append(at)
        return found

    def of_accounts(self, *every: Series[Any]) -> dict[tuple[str, str], Instant]:
        """By stream and key, the time of the earliest retracted fact of some series."""
        found: dict[tuple[str, str], Instant] = {}
        for stream, key, at in self._retracted(every):
            found.setdefault((stream, key), at)
        return found

    def _retracted(self, every: tuple[Series[Any], ...]) -> list[tuple[str, str, Instant]]:
        return sorted({fact for each in every for fact in self.facts[each.name]})

    def other_terms(self) -> dict[str, Instant]:
        """By edition, since when it may have other terms."""
        # Without built-in terms, the cancelled ones may have governed the days before their own.
        facts = self._market.facts
        return {
            edition: times[0] if facts.latest(series.TERMS, edition, BEGINNING) else BEGINNING
            for edition, times in self.of_market(series.TERMS, series.TERMS_AMENDMENT).items()
        }

    def closes_with_other_prices(self) -> list[tuple[str, Instant]]:
        """Each symbol and close, in order of time, whose price or tape has changed."""
        market, listed = self._market, self._market.symbols()
        found = {(symbol, at) for _, symbol, at in self.facts[series.SETTLEMENT.name]}
        for symbol, day in self.tapes:
            if close_at := market.settling_time(symbol, day):
                found.add((symbol, close_at))
        # Whether a close computes a price also depends on listings, deliveries and terms.
        to_check = dict.fromkeys(self.of_market(series.LISTING, series.DELIVERY), BEGINNING)
        for edition, since in self.other_terms().items():
            for symbol in market.symbols(product_of_edition(edition)):
                to_check[symbol] = min(since, to_check.get(symbol, since))
        for symbol, since in to_check.items():
            if symbol in listed and _has_terms(market, symbol) and not market.delivery(symbol):
                found.update((symbol, at) for at in outdated_closes(market, symbol, since))
        remaining = (each for each in found if each[0] in listed and each[1] not in self.closes)
        return sorted(remaining, key=itemgetter(1, 0))


def _has_terms(market: MarketView, symbol: str) -> bool:
    """Whether each edition of a symbol still has terms."""
    named = (it.value for it in market.facts.between(series.EDITION, symbol))
    return {product_of(symbol), *named} <= set(market.facts.keys(series.TERMS))
