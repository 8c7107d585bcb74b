"""What a cancellation has touched, read from its events' facts and entries and not their types."""

from collections import defaultdict
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from ledger import series
from ledger.events import Recorded
from ledger.events.account import AccountOpened
from ledger.events.market import MarketTraded
from ledger.facts import Series
from ledger.market import MarketView
from ledger.times import Instant, day_of

Place = tuple[str, str]  # a stream, and a key within it


@dataclass
class Touched:
    facts: defaultdict[str, defaultdict[Place, set[Instant]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(set))
    )
    """By series and place, the times of the facts that were retracted."""
    fills: dict[Place, Instant] = field(default_factory=dict)
    """By account and symbol, the earliest fill that was reversed."""
    tapes: set[tuple[str, Instant]] = field(default_factory=set)
    closes: dict[Instant, str] = field(default_factory=dict)
    """The commands of the cancelled closes, by their time."""

    def note(self, recorded: Recorded) -> None:
        stream, at, event = recorded.originator_id, recorded.at, recorded.event
        for fact in event.facts(at):
            self.facts[fact.series][stream, fact.key].add(fact.at)
            if fact.series == series.CLOSE.name:
                self.closes[at] = recorded.command_id
        for entry in event.entries():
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

    def closes_with_other_prices(self, market: MarketView) -> list[tuple[str, Instant]]:
        """Each symbol and close, in order of time, whose price or tape has lost something."""
        found = {
            (symbol, at)
            for symbol, times in self.of_market(series.SETTLEMENT).items()
            for at in times
        }
        for symbol, day in {(symbol, day_of(at)) for symbol, at in self.tapes}:
            if close_at := market.settling_time(symbol, day):
                found.add((symbol, close_at))
        listed = market.symbols()
        standing = (each for each in found if each[0] in listed and each[1] not in self.closes)
        return sorted(standing, key=itemgetter(1, 0))
