"""The steps of a cancellation."""

from ledger.commands import Cancel
from ledger.decisions.books import Books, Events, NewEvent
from ledger.decisions.cancelling.affected import Affected
from ledger.decisions.cancelling.dependents import dependents_of, refusal_for
from ledger.decisions.cancelling.recalculation import recalculate
from ledger.decisions.cancelling.reversal import Reverser
from ledger.decisions.cancelling.targets import Target
from ledger.decisions.restating.fees import fee_restatements_of
from ledger.events.fills import TradeRecorded
from ledger.events.sources import FactsRetained
from ledger.streams import SOURCES_STREAM, account_of, is_account_stream
from ledger.times import Instant


class CancelDecision:
    """First `reverse`, then `conclude`.

    They are separate so that other cancellations can come between them. A user can then cancel a
    fact together with its dependents, in any order.
    """

    def __init__(self, books: Books, command: Cancel, at: Instant) -> None:
        self._books, self._target = books, command.target
        self._reverser = Reverser(books, command.reason, at)
        self._affected = Affected(books.market)
        self._is_blocked = True

    def reverse(self) -> Events:
        """Reverse the target's own events, whatever their types."""
        books, target = self._books, Target(self._books, self._target)
        for some in target.to_reverse():
            streams = (it.originator_id for it in some)
            books.prefetch(account_of(it) for it in streams if is_account_stream(it))
            fills = [it for it in some if isinstance(it.event, TradeRecorded)]
            restated_fees = fee_restatements_of(books.history, fills) if fills else []
            for recorded in some:
                yield from self._reverser.reverse(recorded, recorded.command_id)
                self._affected.add(recorded)
            for fill, restatement in restated_fees:
                yield from self._reverser.reverse(restatement, fill.command_id)
        if target.retained:
            yield NewEvent(SOURCES_STREAM, books.now, FactsRetained(events=tuple(target.retained)))

    def is_blocked(self) -> bool:
        """Whether any uncancelled fact depends on the reversed ones."""
        self._is_blocked = bool(dependents_of(self._books, self._affected))
        return self._is_blocked

    def conclude(self) -> Events:
        """Refuse while there are dependents. Otherwise recalculate what the target had caused."""
        if self._is_blocked and (dependents := dependents_of(self._books, self._affected)):
            raise refusal_for(self._books, self._target, dependents)
        return recalculate(self._books, self._reverser, self._target, self._affected)
