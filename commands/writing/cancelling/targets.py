"""The events that a cancellation undoes: those of a command, an import or an approved batch."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import takewhile
from typing import Any

from commands.writing.books import Books
from ledger import series
from ledger.errors import InputError, NotFoundError
from ledger.events import Recorded
from ledger.events.account import Cancellation
from ledger.events.approvals import BatchApproved, BatchProposed
from ledger.events.market import DayClosed, FileImported
from ledger.facts import Series
from ledger.store import codec, log
from ledger.times import Instant
from projections.as_of.cancellations import cancelled_among
from projections.as_of.event_lookups import uncancelled_events
from projections.as_of.imports import IMPORTED
from projections.as_of.proposals import parts_of_proposal, proposals_holding

_AT_A_CLOSE: tuple[Series[Any], ...] = (series.SETTLEMENT, series.PRICE_REVIEW)


def first_event_of(books: Books, target: str) -> Recorded:
    view = books.view()
    record = log.first_record_of(books.session, target)
    if record is None or record.topic == BatchProposed.TOPIC:
        if record or proposals_holding(view, [target]):
            raise InputError("approval.not_cancellable", field="target", target=target)
        raise NotFoundError("cancel.unknown_target", field="target", target=target)
    if cancelled_among(view, [target]):
        raise InputError("cancel.repeated", field="target", target=target)
    first = codec.decode(record)
    if isinstance(first.event, Cancellation):
        raise InputError("cancel.of_a_cancellation", field="target", target=target)
    return first


def events_to_undo(books: Books, first: Recorded) -> Iterator[Recorded]:
    """The newest first, but a receipt or an approval before all, so that the log names it first."""
    is_of_batch = _batch_led_by(books, first)
    belongs = is_of_batch or (lambda record: record.command_id == first.command_id)
    later = log.records(books.session, first.sequence, books.sequence)
    last = first.sequence + sum(1 for _ in takewhile(belongs, later))
    rest = range(last, first.sequence, -1)
    sequences = [first.sequence, *rest] if is_of_batch else [*rest, first.sequence]
    standing = uncancelled_events(books.view(), sequences)
    return (recorded for recorded in standing if not recorded.event.is_derived)


def prices_at_close(books: Books, at: Instant) -> Iterator[Recorded]:
    """The events that give or review a price of the close at that instant."""
    found = {
        fact.sequence
        for each in _AT_A_CLOSE
        for symbol in books.market.symbols()
        for fact in books.market.facts.between(each, symbol, at - 1, at)
    }
    return uncancelled_events(books.view(), sorted(found))


def corrections_going_with(books: Books, first: log.Record) -> set[str]:
    """The commands that priced a close, or any close of an import. `first` is its first record."""
    times = [first.effective_at] if first.topic == DayClosed.TOPIC else []
    if first.topic == FileImported.TOPIC:
        closes = books.market.facts.between(series.CLOSE, "")
        later = log.records_at(
            books.session, (it.sequence for it in closes if it.sequence > first.sequence)
        )
        receipt = codec.decode(first)
        times = [it.effective_at for it in later.values() if _is_of_import(receipt, it)]
    prices = (recorded for at in times for recorded in prices_at_close(books, at))
    return {recorded.command_id for recorded in prices if not recorded.event.is_derived}


def _batch_led_by(books: Books, first: Recorded) -> Callable[[log.Record], bool] | None:
    """What tells the events of the commands that came in with this one, if any did."""
    if isinstance(first.event, FileImported) and first.command_id.startswith(IMPORTED):
        return partial(_is_of_import, first)
    if not isinstance(first.event, BatchApproved):
        return None
    stretches = parts_of_proposal(books.view(), first.event.proposal)
    types = {it["id"]: it["type"] for each in stretches for it in each.commands}
    if cancellations := [command for command, kind in types.items() if kind == "cancel"]:
        figures = {"target": first.command_id, "cancellation": cancellations[0]}
        raise InputError("approval.let_in_a_cancellation", field="target", **figures)
    return lambda record: record.command_id in types


def _is_of_import(receipt: Recorded, record: log.Record) -> bool:
    """An import is one batch that begins with its receipt. A stopped clock stamps batches alike."""
    is_same_batch = (record.recorded_at, record.actor) == (receipt.recorded_at, receipt.actor)
    is_by_importer = record.command_id.startswith(IMPORTED)
    return is_same_batch and is_by_importer and record.topic != FileImported.TOPIC
