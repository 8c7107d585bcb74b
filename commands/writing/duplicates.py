"""Trades and cash that the ledger may already have under another id.

Only the very same referenced fact is skipped. Any other likeness is recorded and flagged, since a
program cannot be asked what it meant. An import can, so its rows are held only against a command
that came while they waited, for the lock or for approval.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import Any

from commands.models import Cancel, Command, Trade
from commands.writing.books import Books
from commands.writing.cancelling.targets import events_to_undo, first_event_of
from commands.writing.handlers import cash, fills
from commands.writing.read_ahead import Ready
from ledger.errors import InputError
from ledger.rules.fees import RECIPIENTS
from ledger.rules.flags import Flag
from ledger.times import FOREVER, MINUTE, SECOND, Instant, day_of, end_of, start_of
from projections.as_of import movements
from projections.as_of.cancellations import cancelled_among
from projections.as_of.movements import (
    IMPORTED,
    Booked,
    RecordedMovement,
    is_same_time,
    movement_of,
)
from projections.as_of.view import AsOfView

_HANDLERS: dict[str, Callable[[Books, Any, Instant, tuple[Flag, ...]], None]] = {
    "trade": fills.trade,
    "deposit": cash.deposit,
    "withdraw": cash.withdraw,
}
_FIRST_OF_ITS_REFERENCE = tuple(f"{IMPORTED}{kind}:" for kind in _HANDLERS)
_NEWEST_COMPARED = 50
_BY_TARIFF = -1  # stands in for a fee that a command does not state

_Fields = dict[str, Any]


class Repeats:
    """For one chunk. A few look-ups leave only the `suspects` to be weighed one by one."""

    def __init__(self, books: Books, chunk: list[Ready]) -> None:
        self._books = books
        self._targets = {each[1].target for each in chunk if type(each[1]) is Cancel}
        self._known: defaultdict[tuple[object, ...], list[Booked]] = defaultdict(list)
        self.suspects: set[str] = set()
        for day, commands in _by_day(chunk).items():
            self._look_up(day, commands)

    def record(self, command: Command, at: Instant) -> Booked | None:
        """Record a suspect, or else give the recorded fact that it repeats."""
        fields, day = vars(command), day_of(at)
        says = movement_of(fields, at, fields["reference"])
        alike = self._standing(
            [it for key in _keys(day, says) for it in self._known[key][-_NEWEST_COMPARED:]]
        )
        is_imported = command.id.startswith(IMPORTED)
        alike = [it for it in alike if not (is_imported and it.is_imported)]
        if twin := next((it for it in alike if _is_the_same(command, says, it)), None):
            return twin
        flags = [] if is_imported else [flag for each in alike if (flag := _flag(says, each))]
        _HANDLERS[command.type](self._books, command, at, tuple(flags[:1]))
        self._remember(day, Booked(says, command.id, self._books.sequence, fees=_fees(command)))
        return None

    def _look_up(self, day: date, commands: list[_Fields]) -> None:
        self._books.write()
        view = AsOfView(self._books.session, FOREVER, self._books.sequence)
        self._look_at_other_days(view, day, commands)
        references = [(it["reference"] or "").lstrip("0") for it in commands]
        accounts = {it["account"] for it in commands}
        distinct = set(references) - {""}
        found = movements.referenced(view, day, distinct, accounts) if distinct else []
        types = {it["type"] for it in commands if not it["id"].startswith(IMPORTED)}
        if any(movements.has_imported(view, kind, day) for kind in types):
            found += movements.of_accounts(view, day, accounts)
        if not found and len(distinct) + references.count("") == len(references):
            return
        known = movements.booked_at(view, found) if found else []
        for booked in known:
            if not booked.is_cancelled:
                self._remember(day, booked)
        imported = {it.says.account for it in known if it.is_imported}
        # A trade's two sides share its number, and are no repeat of each other.
        deals = [(ref, it.get("side")) for ref, it in zip(references, commands, strict=True)]
        times = Counter(deals + [(it.says.reference, it.says.side or None) for it in known])
        self.suspects.update(
            it["id"]
            for deal, it in zip(deals, commands, strict=True)
            if (deal[0] and times[deal] > 1) or it["account"] in imported
        )

    def _look_at_other_days(self, view: AsOfView, day: date, commands: list[_Fields]) -> None:
        payments = {
            it["id"]: movement_of(it, 0, it["reference"])
            for it in commands
            if it["reference"] and "amount" in it and not it["id"].startswith(IMPORTED)
        }
        twins = movements.tracked_on_other_days(view, day, payments.values())
        for booked in twins:
            self._remember(day, booked)
        references = {it.says.reference for it in twins}
        self.suspects.update(name for name, it in payments.items() if it.reference in references)

    def _remember(self, day: date, booked: Booked) -> None:
        for key in _keys(day, booked.says):
            self._known[key].append(booked)

    def _standing(self, alike: list[Booked]) -> list[Booked]:
        """One that this chunk cancels is being replaced, whichever of the two lines comes first."""
        if not (alike and self._targets):
            return alike
        gone = cancelled_among(self._books.view(), (it.command_id for it in alike))
        return [it for it in alike if not (it.command_id in gone or it.command_id in self._going)]

    @cached_property
    def _going(self) -> set[str]:
        """The targets, with all that an import or an approval among them let in."""
        going = set(self._targets)
        for target in self._targets:
            with suppress(InputError):  # the cancellation's own line says what is wrong
                events = events_to_undo(self._books, first_event_of(self._books, target))
                going.update(it.command_id for it in events)
        return going


def is_compared(identifier: str, reference: str | None) -> bool:
    """Of a file's rows, only the first of each reference is."""
    if not identifier.startswith(IMPORTED):
        return True
    return bool(reference) and identifier.startswith(_FIRST_OF_ITS_REFERENCE)


def _by_day(chunk: list[Ready]) -> dict[date, list[_Fields]]:
    days: dict[date, list[_Fields]] = {}
    first, last = 1, 0
    for _, command, identifier, at, _ in chunk:
        fields = command.__dict__
        if fields["type"] in _HANDLERS and is_compared(identifier, fields["reference"]):
            if not first <= at <= last:
                day = day_of(at)
                first, last, commands = start_of(day), end_of(day), days.setdefault(day, [])
            commands.append(fields)
    return days


def _keys(day: date, says: RecordedMovement) -> Iterator[tuple[object, ...]]:
    yield day, says.substance, says.at // MINUTE
    if says.reference:
        yield day, says.parties, says.reference
        yield day, says.deal, says.quantity, says.rials


def _is_the_same(command: Command, says: RecordedMovement, booked: Booked) -> bool:
    was = booked.says
    if not says.reference or (says.substance, says.reference) != (was.substance, was.reference):
        return False
    if booked.is_imported or command.id.startswith(IMPORTED):
        # A file keeps another clock, or none, and may leave out the fees.
        return day_of(says.at) == day_of(was.at)
    other_fees = any(
        stated not in {_BY_TARIFF, charged}
        for stated, charged in zip(_fees(command), booked.fees, strict=False)
    )
    return is_same_time(says.at, was.at, SECOND) and not other_fees


def _fees(command: Command) -> tuple[int, ...]:
    if not isinstance(command, Trade):
        return ()
    stated = command.fees.model_dump(exclude_none=True) if command.fees else {}
    return tuple(stated.get(recipient, _BY_TARIFF) for recipient in RECIPIENTS)


def _flag(says: RecordedMovement, booked: Booked) -> Flag | None:
    was = booked.says
    if says.reference and says.reference == was.reference:
        if says.account == was.account:
            return Flag("reference_repeated", says.symbol, bound=was.at)
        # One document often pays several customers, but a trade has one buyer.
        return Flag("reference_moved", says.symbol, bound=was.at) if says.symbol else None
    is_told_apart = says.symbol and says.reference and was.reference
    if booked.is_imported and is_same_time(says.at, was.at) and not is_told_apart:
        return Flag("look_alike", says.symbol, bound=was.at)
    return None
