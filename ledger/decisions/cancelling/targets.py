"""The events that a cancellation reverses: those of a command, an import or an approved batch.

Several imports or commands can give the same fact, and it stays until all of them are cancelled. So
cancelling a batch retains the facts that others have confirmed, and cancelling a fact's last
confirmation reverses it. A fact that is cancelled by its own id is always reversed.
"""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import islice, takewhile
from typing import Any

from ledger import series
from ledger.decisions.books import Books, Envelope, History
from ledger.decisions.restating.final_prices import as_commanded
from ledger.errors import InputError, NotFoundError
from ledger.events import Recorded
from ledger.events.account import Cancellation
from ledger.events.approvals import BatchApproved, BatchProposed, BatchRejected
from ledger.events.market import IMPORTED, MOVED_CORRECTION, DayClosed, FileImported
from ledger.events.sources import FactsConfirmed
from ledger.facts import Series
from ledger.times import Instant

_EVENTS_AT_A_TIME = 2_000
_AT_A_CLOSE: tuple[Series[Any], ...] = (series.SETTLEMENT, series.PRICE_REVIEW)
_NEVER_A_ROW = frozenset(it.TOPIC for it in (FileImported, BatchApproved, BatchRejected))


class Target:
    def __init__(self, books: Books, command_id: str) -> None:
        self._history = history = books.history
        self._market = books.market
        self._first = first = _cancellable(history, command_id)
        self._is_of_batch = _batch_led_by(history, first)
        belongs = self._is_of_batch or (lambda envelope: envelope.command_id == command_id)
        count = sum(1 for _ in takewhile(belongs, history.envelopes_after(first.sequence)))
        self._positions = range(first.sequence, first.sequence + count + 1)
        self.retained: list[tuple[str, int]] = []
        """The command and the position of each event that `to_reverse` has passed over."""

    def to_reverse(self) -> Iterator[list[Recorded]]:
        """In groups, newest first. But a batch's receipt or approval leads its reversal."""
        events, confirmed = self._own_events(), set[str]()
        while some := list(islice(events, _EVENTS_AT_A_TIME)):
            others = {it.command_id for it in some} - {self._first.command_id}
            staying = self._confirmed_by_others(others) if others else set()
            self.retained += [
                (it.command_id, it.sequence) for it in some if it.command_id in staying
            ]
            for recorded in some:
                if isinstance(recorded.event, FactsConfirmed):
                    confirmed.update(recorded.event.targets)
            yield [it for it in some if it.command_id not in staying]
        events = self._left_without_a_source(confirmed) if confirmed else iter(())
        while some := list(islice(events, _EVENTS_AT_A_TIME)):
            yield some

    def _own_events(self) -> Iterator[Recorded]:
        """A cancellation is final, so the rows that an import replaced stay cancelled."""
        first, rest = self._positions[0], self._positions[:0:-1]
        sequences = [first, *rest] if self._is_of_batch else [*rest, first]
        # A correction that was moved to another time is reversed where it is now.
        moved = {it.value: it.sequence for it in self._market.facts.between(MOVED_CORRECTION, "")}
        copies = {moved[it] for it in sequences if it in moved}
        remaining = self._history.uncancelled(moved.get(it, it) for it in sequences)
        events = (as_commanded(it) if it.sequence in copies else it for it in remaining)
        return (
            it for it in events if not (it.event.is_derived or isinstance(it.event, Cancellation))
        )

    def _confirmed_by_others(self, command_ids: Collection[str]) -> set[str]:
        found = self._history.confirmations_of(command_ids)
        return {command_id for command_id, position in found if position not in self._positions}

    def _left_without_a_source(self, confirmed: set[str]) -> Iterator[Recorded]:
        retained = self._history.retained_events(confirmed - self._confirmed_by_others(confirmed))
        return self._history.uncancelled(sorted(set(retained), reverse=True))


def prices_at_close(books: Books, at: Instant) -> Iterator[Recorded]:
    """The events that give or review a price of the close at that instant."""
    found = {
        fact.sequence
        for each in _AT_A_CLOSE
        for symbol in books.market.symbols()
        for fact in books.market.facts.between(each, symbol, at - 1, at)
    }
    return books.history.uncancelled(sorted(found))


def corrections_cancelled_with(books: Books, first: Recorded) -> set[str]:
    """The commands that priced a close, or any close of an import, given its first event."""
    times = [first.at] if isinstance(first.event, DayClosed) else []
    if isinstance(first.event, FileImported):
        closes = (it.sequence for it in books.market.facts.between(series.CLOSE, ""))
        later = books.history.uncancelled(it for it in closes if it > first.sequence)
        times = [close.at for close in later if _is_of_import(first, close)]
    prices = (recorded for at in times for recorded in prices_at_close(books, at))
    return {recorded.command_id for recorded in prices if not recorded.event.is_derived}


def _cancellable(history: History, target: str) -> Recorded:
    """The first event of a command that may be cancelled."""
    first = history.first_event_of(target)
    if first is None or isinstance(first.event, BatchProposed):
        if first or history.proposals_holding([target]):
            raise InputError("approval.not_cancellable", field="target", target=target)
        raise NotFoundError("cancel.unknown_target", field="target", target=target)
    if history.cancelled_among([target]):
        raise InputError("cancel.repeated", field="target", target=target)
    if isinstance(first.event, Cancellation):
        raise InputError("cancel.of_a_cancellation", field="target", target=target)
    return first


def _batch_led_by(history: History, first: Recorded) -> Callable[[Envelope], bool] | None:
    """If `first` leads a batch of other commands, a test for the events of that batch."""
    if isinstance(first.event, FileImported) and first.command_id.startswith(IMPORTED):
        return partial(_is_of_import, first)
    if not isinstance(first.event, BatchApproved):
        return None
    types = {it["id"]: it["type"] for it in history.held_commands(first.event.proposal)}
    if cancellations := [command for command, kind in types.items() if kind == "cancel"]:
        figures = {"target": first.command_id, "cancellation": cancellations[0]}
        raise InputError("approval.let_in_a_cancellation", field="target", **figures)
    return lambda envelope: envelope.command_id in types


def _is_of_import(receipt: Recorded, later: Envelope) -> bool:
    """An import is one batch that begins with its receipt.

    Two batches can have the same recorded time if the clock stops, so the id is checked too.
    Anyone can give a command such an id. So an approval or a rejection never counts as a row,
    or one person could cancel it by cancelling the import.
    """
    is_same_batch = (later.recorded_at, later.actor) == (receipt.recorded_at, receipt.actor)
    is_by_importer = later.command_id.startswith(IMPORTED)
    return is_same_batch and is_by_importer and later.topic not in _NEVER_A_ROW
