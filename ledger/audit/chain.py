"""Checking the hash chain: each record of the log against those before it.

A hash covers the text of a record's columns, so two records could share one if a number were
stored as text, or a line feed moved a word to the next column. The shape is therefore checked
first: of all records with the right shape, only one has a given hash.
"""

from collections.abc import Iterable, Iterator

from ledger.audit.faults import bad_event
from ledger.events.account import CashMovementCancelled
from ledger.events.fills import FeesRestated, FillCancelled, SettlementRestated
from ledger.events.market import MarginFigured, MarginRateChanged, PriceCorrected, PriceReviewed
from ledger.events.retractions import EventCancelled, EventSuperseded
from ledger.store.log import GENESIS_HASH, SALT_BYTES, Record, hash_of
from ledger.wording import Message

# The columns' types. Only the first event of a command has a digest.
_FIRST_EVENT_TYPES = (int, str, int, str, int, int, int, str, str, bytes, bytes, bytes, bytes)
_LATER_EVENT_TYPES = (*_FIRST_EVENT_TYPES[:9], type(None), *_FIRST_EVENT_TYPES[10:])
_TEXT_COLUMNS = ("stream", "topic", "actor", "command_id")

_REVERSALS = {it.TOPIC for it in (CashMovementCancelled, EventCancelled, FillCancelled)}
_RECALCULATIONS = {
    it.TOPIC
    for it in (
        EventCancelled,
        EventSuperseded,
        FeesRestated,
        MarginFigured,
        MarginRateChanged,
        PriceCorrected,
        PriceReviewed,
        SettlementRestated,
    )
}


class _CancellationRun:
    """The latest cancellations that one batch recorded one after another.

    A command's events are consecutive, with one exception. If a cancellation waited for others in
    its run, early releases recorded what it then recalculated after them, under its own id.
    """

    def __init__(self) -> None:
        self._batch: tuple[int, str] | None = None
        self._waiting: set[str] = set()

    def resumes(self, record: Record) -> bool:
        return (
            record.command_id in self._waiting
            and record.topic in _RECALCULATIONS
            and (record.recorded_at, record.actor) == self._batch
        )

    def add(self, record: Record) -> None:
        if record.command_digest is None:
            return
        if record.topic not in _REVERSALS:
            self._waiting.clear()
            return
        if (batch := (record.recorded_at, record.actor)) != self._batch:
            self._batch, self._waiting = batch, set()
        self._waiting.add(record.command_id)


def checked(records: Iterable[Record]) -> Iterator[Record]:
    """Pass a log through from its start, and raise at the first record that breaks it."""
    previous: Record | None = None
    versions: dict[str, int] = {}
    run = _CancellationRun()
    for sequence, record in enumerate(records, start=1):
        fault = (
            _position_fault(record, sequence)
            or hash_fault(record, previous.hash if previous else GENESIS_HASH)
            or _version_fault(record, versions.get(record.stream, 0))
            or _order_fault(record, previous, run)
        )
        if fault:
            raise bad_event(fault)
        versions[record.stream], previous = record.version, record
        run.add(record)
        yield record


def hash_fault(record: Record, previous_hash: bytes) -> Message | None:
    """What is wrong with the record's shape or hash, or None."""
    position = record.sequence
    expected = _LATER_EVENT_TYPES if record.command_digest is None else _FIRST_EVENT_TYPES
    if tuple(map(type, record)) != expected:
        columns = zip(Record._fields, record, expected, strict=True)
        name = next(name for name, value, wanted in columns if type(value) is not wanted)
        return Message("audit.event_wrong_type", sequence=position, column=name)
    if len(record.salt) != SALT_BYTES:
        return Message("audit.event_bad_salt", sequence=position)
    if record.command_digest == b"":
        return Message("audit.event_empty_digest", sequence=position)
    if "\n" in f"{record.stream}{record.topic}{record.actor}{record.command_id}":
        name = next(name for name in _TEXT_COLUMNS if "\n" in getattr(record, name))
        return Message("audit.event_line_feed", sequence=position, column=name)
    if hash_of(previous_hash, record[:-1]) != record.hash:
        return Message("audit.event_changed", sequence=position)
    return None


def _position_fault(record: Record, expected: int) -> Message | None:
    if type(record.sequence) is not int:
        return Message("audit.event_misnumbered", sequence=expected, given=record.sequence)
    if record.sequence > expected:
        return Message("audit.event_missing", sequence=expected, following=record.sequence)
    if record.sequence < expected:
        return Message("audit.event_misplaced", sequence=record.sequence, expected=expected)
    return None


def _version_fault(record: Record, last_version: int) -> Message | None:
    if record.version == last_version + 1:
        return None
    return Message(
        "audit.event_wrong_version",
        sequence=record.sequence,
        version=record.version,
        stream=record.stream,
        expected=last_version + 1,
    )


def _order_fault(record: Record, previous: Record | None, run: _CancellationRun) -> Message | None:
    if previous and record.recorded_at < previous.recorded_at:
        return Message("audit.event_recorded_early", sequence=record.sequence)
    continues = previous is not None and previous.command_id == record.command_id
    if record.command_digest is None and not (continues or run.resumes(record)):
        return Message("audit.event_without_command", sequence=record.sequence)
    return None
