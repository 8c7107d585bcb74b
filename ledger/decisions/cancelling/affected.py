"""What a cancellation affects. It is read from facts and entries, so any type of event works."""

from collections import defaultdict
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from ledger import series
from ledger.decisions.restating.prices import outdated_closes
from ledger.events import Recorded
from ledger.events.account import AccountOpened
from ledger.events.market import MarketTraded
from ledger.facts import Series
from ledger.market import MarketView
from ledger.symbols import product_of
from ledger.times import BEGINNING, Instant, day_of

Place = tuple[str, str]  # a stream, and a key within it


@dataclass
class Affected:
    facts: defaultdict[str, defaultdict[Place, set[Instant]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(set))
    )
    """By series and place, the times of the facts that were retracted."""
    fills: dict[Place, Instant] = field(default_factory=dict)
    """By account and symbol, the earliest fill that was reversed."""
    accounts: set[str] = field(default_factory=set)
    """The streams that lost a movement of cash or contracts."""
    tapes: set[tuple[str, Instant]] = field(default_factory=set)
    closes: dict[Instant, str] = field(default_factory=dict)
    """The commands of the cancelled closes, by their time."""

    def add(self, recorded: Recorded) -> None:
        stream, at, event = recorded.originator_id, recorded.at, recorded.event
        for fact in event.facts(at):
            self.facts[fact.series][stream, fact.key].add(fact.at)
            if fact.series == series.CLOSE.name:
                self.closes[at] = recorded.command_id
        for entry in event.entries():
            if entry.cash or entry.quantity:
                self.accounts.add(stream)
            if entry.is_fill:
                self.fills[stream, entry.symbol] = min(
                    at, self.fills.get((stream, entry.symbol), at)
                )
        if isinstance(event, AccountOpened):
            self.facts[series.OPENED.name][stream, ""].add(at)
        elif isinstance(event, MarketTraded):
            self.tapes.add((event.symbol, at))

    def of_market(self, *every: Series[Any]) -> dict[str, set[Instant]]:
        """By key, the times of the retracted facts of some series."""
        found: defaultdict[str, set[Instant]] = defaultdict(set)
        for each in every:
            for (_, key), times in self.facts[each.name].items():
                found[key] |= times
        return dict(sorted(found.items()))

    def of_accounts(self, *every: Series[Any]) -> list[tuple[str, str, Instant]]:
        """Each stream and key that lost a fact of some series, and the earliest time."""
        places = (item for each in every for item in self.facts[each.name].items())
        return sorted((stream, key, min(times)) for (stream, key), times in places)

    def other_terms(self, market: MarketView) -> dict[str, Instant]:
        """By edition, since when it may have other terms."""
        # Without built-in terms, the cancelled ones may have governed the days before their own.
        return {
            edition: min(times)
            if market.facts.latest(series.TERMS, edition, BEGINNING)
            else BEGINNING
            for edition, times in self.of_market(series.TERMS, series.TERMS_AMENDMENT).items()
        }

    def closes_with_other_prices(self, market: MarketView) -> list[tuple[str, Instant]]:
        """Each symbol and close, in order of time, whose price or tape has changed."""
        found = {
            (symbol, at)
            for symbol, times in self.of_market(series.SETTLEMENT).items()
            for at in times
        }
        for symbol, day in {(symbol, day_of(at)) for symbol, at in self.tapes}:
            if close_at := market.settling_time(symbol, day):
                found.add((symbol, close_at))
        listed = market.symbols()
        # Whether a close computes a price also depends on listings, deliveries and terms.
        to_check = dict.fromkeys(self.of_market(series.LISTING, series.DELIVERY), BEGINNING)
        for edition, since in self.other_terms(market).items():
            for symbol in market.symbols(edition.partition("-")[0]):
                to_check[symbol] = min(since, to_check.get(symbol, since))
        for symbol, since in to_check.items():
            if _has_terms(market, symbol) and not market.delivery(symbol):
                found.update((symbol, at) for at in outdated_closes(market, symbol, since))
        remaining = (each for each in found if each[0] in listed and each[1] not in self.closes)
        return sorted(remaining, key=itemgetter(1, 0))


def _has_terms(market: MarketView, symbol: str) -> bool:
    """Whether it is listed, and each of its editions still has terms."""
    named = (it.value for it in market.facts.between(series.EDITION, symbol))
    editions = {product_of(symbol), *named}
    return symbol in market.symbols() and editions <= set(market.facts.keys(series.TERMS))
