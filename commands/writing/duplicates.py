"""Trades and cash that the ledger may already have under another id.

A program cannot answer a question, so a command is skipped only if it is certainly a duplicate.
If it only resembles a recorded fact, it is recorded and flagged. The rows of an import were
checked when the file was read. Here they are compared only with commands that arrived since then.
"""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import cached_property
from operator import attrgetter

from commands.writing.read_ahead import MOVEMENT_TYPES, ParsedLine
from commands.writing.unit_of_work import UnitOfWork
from ledger.commands import Cancel
from ledger.decisions import DECISIONS
from ledger.decisions.books import Books, Events, NewEvent
from ledger.decisions.cancelling.targets import Target
from ledger.decisions.duplicates import can_skip, duplicate_flags, stated_fees
from ledger.errors import InputError
from ledger.events.market import IMPORTED
from ledger.events.sources import FactsConfirmed
from ledger.rules.duplicates import Likeness, MovementDetails, compare, details_of
from ledger.rules.flags import Flag
from ledger.streams import SOURCES_STREAM
from ledger.times import FOREVER, MINUTE, day_of, end_of, start_of
from projections.as_of import movements
from projections.as_of.imports import ImportLookup
from projections.as_of.movements import RecordedMovement
from projections.as_of.view import AsOfView

_ORIGINAL_ROW_IDS = tuple(f"{IMPORTED}{kind}:" for kind in MOVEMENT_TYPES)
_MOST_COMPARED = 50

_Match = tuple[Likeness, RecordedMovement]
_time_of = attrgetter("details.at")


class MovementIndex:
    """The recorded movements that the new ones of one day are compared with."""

    def __init__(self) -> None:
        self._by_reference: defaultdict[object, list[RecordedMovement]] = defaultdict(list)
        self._by_time: defaultdict[object, list[RecordedMovement]] = defaultdict(list)

    def add(self, recorded: RecordedMovement) -> None:
        details = recorded.details
        for key in _reference_keys(details):
            self._by_reference[key].append(recorded)
        for key in _time_keys(details):
            insort(self._by_time[key, details.is_imported], recorded, key=_time_of)

    def matches(self, details: MovementDetails) -> list[_Match]:
        return [
            (likeness, recorded)
            for recorded in self._candidates(details)
            if (likeness := compare(details, recorded.details))
        ]

    def _candidates(self, details: MovementDetails) -> Iterator[RecordedMovement]:
        """Take only the newest or the nearest, so that a long batch does not become quadratic."""
        for key in _reference_keys(details):
            yield from self._by_reference.get(key, [])[-_MOST_COMPARED:]
        for key in _time_keys(details):
            # Two commands are alike only by their reference, and those were given above.
            for is_imported in (True, False) if details.is_imported else (True,):
                if timeline := self._by_time.get((key, is_imported)):
                    middle = bisect_left(timeline, details.at, key=_time_of)
                    start = max(0, middle - _MOST_COMPARED // 2)
                    yield from timeline[start : start + _MOST_COMPARED]


def _reference_keys(details: MovementDetails) -> tuple[object, ...]:
    if not details.reference:
        return ()
    key, figures = details.reference_key, (details.quantity, details.rials)
    return (
        (key, details.account, figures, details.at // MINUTE),
        (key, details.account),
        (key, figures),
    )


def _time_keys(details: MovementDetails) -> tuple[object, ...]:
    is_numbered_trade = details.reference and details.symbol
    return (details.match_key, details.reference_key) if is_numbered_trade else (details.match_key,)


class DuplicateCheck:
    """Checks one chunk. A few queries find the `suspects`, and only those are compared."""

    def __init__(self, work: UnitOfWork, books: Books, chunk: list[ParsedLine]) -> None:
        self._work, self._books, self._chunk = work, books, chunk
        self._imported_ids = {line.id for line in chunk if line.id.startswith(IMPORTED)}
        if self._imported_ids and not self._is_import():
            self._imported_ids.clear()
        self._indexes: defaultdict[date, MovementIndex] = defaultdict(MovementIndex)
        self.suspects: set[str] = set()
        for day, lines in self._by_day().items():
            self._find_suspects(day, lines)

    def record(self, line: ParsedLine) -> RecordedMovement | None:
        """Record a suspect, unless it is a duplicate. Then give the fact that it repeats."""
        command, at = line.command, line.at
        index, is_imported = self._indexes[day_of(at)], line.id in self._imported_ids
        details = _details(line, is_imported=is_imported)
        matches = self._uncancelled(index.matches(details))
        for likeness, recorded in matches:
            if likeness == "same" and can_skip(command, details, recorded.details, recorded.fees):
                # This confirmation keeps the fact if the file's import is cancelled.
                if recorded.details.is_imported:
                    confirmed = FactsConfirmed(targets=(recorded.command_id,))
                    event = NewEvent(SOURCES_STREAM, self._work.now, confirmed)
                    self._work.append_command(line.id, line.digest, [event])
                return recorded
        # The user has already decided which rows of an import are duplicates.
        flags = () if is_imported else duplicate_flags(details, matches)
        events = DECISIONS[line.type](self._books, command, at)
        self._work.append_command(line.id, line.digest, _with_flags(events, flags))
        index.add(
            RecordedMovement(details, line.id, self._work.sequence, fees=stated_fees(command))
        )
        return None

    def _by_day(self) -> dict[date, list[ParsedLine]]:
        """Group the lines that are compared. Finding a day is slow, so the last is reused."""
        days: dict[date, list[ParsedLine]] = {}
        first, last = 1, 0
        for line in self._chunk:
            if line.type in MOVEMENT_TYPES and (
                line.id not in self._imported_ids or is_checked_row(line.id, line.reference)
            ):
                if not first <= line.at <= last:
                    day = day_of(line.at)
                    first, last, lines = start_of(day), end_of(day), days.setdefault(day, [])
                lines.append(line)
        return days

    def _is_import(self) -> bool:
        """Whether this batch has a file's receipt, in this chunk or in an earlier one."""
        if any(line.type == "record_import" for line in self._chunk):
            return True
        work, actor = self._work, self._work.sender.actor
        receipt = ImportLookup(self._view()).last_before(work.sequence + 1)
        return bool(receipt and receipt.recorded_at >= work.now and receipt.actor == actor)

    def _view(self) -> AsOfView:
        self._work.flush()
        return AsOfView(self._work.session, FOREVER, self._work.sequence)

    def _find_suspects(self, day: date, lines: list[ParsedLine]) -> None:
        view, accounts = self._view(), {it.account for it in lines}
        typed = [it for it in lines if it.id not in self._imported_ids]
        references = [it.reference for it in lines if it.reference]
        found = []
        if distinct := set(references):
            self._find_redated(view, day, typed)
            found += movements.referenced(view, day, distinct, accounts)
        if any(movements.may_have_imported(view, kind, day) for kind in {it.type for it in typed}):
            found += movements.of_accounts(view, day, accounts)
        if not found and len(distinct) == len(references):
            return
        known = movements.at_positions(view, found) if found else []
        imported = {it.details.match_key for it in known if it.import_id}
        # The two sides of a trade share its number, and are not duplicates of each other.
        keys = [(it.reference, vars(it.command).get("side", "")) for it in lines]
        uses = Counter(keys + [(it.details.reference, it.details.side) for it in known])
        self.suspects.update(
            it.id
            for key, it in zip(keys, lines, strict=True)
            if (it.reference and uses[key] > 1) or (imported and _details(it).match_key in imported)
        )
        wanted = {_details(it).match_key for it in lines} if imported else set()
        for recorded in known:
            details = recorded.details
            is_related = details.reference in distinct or details.match_key in wanted
            if is_related and not recorded.is_cancelled:
                self._indexes[day].add(recorded)

    def _find_redated(self, view: AsOfView, day: date, lines: list[ParsedLine]) -> None:
        transfers = [it for it in lines if it.reference and it.type != "trade"]
        found = movements.on_near_days(view, day, map(_details, transfers))
        for recorded in found:
            self._indexes[day].add(recorded)
        references = {it.details.reference for it in found}
        self.suspects.update(it.id for it in transfers if it.reference in references)

    def _uncancelled(self, matches: list[_Match]) -> list[_Match]:
        """A fact that this chunk cancels is being replaced, whichever line comes first."""
        if not (matches and self._to_cancel):
            return matches
        identifiers = {recorded.command_id for _, recorded in matches}
        cancelled = self._books.history.cancelled_among(identifiers) | self._to_cancel
        return [it for it in matches if it[1].command_id not in cancelled]

    @cached_property
    def _to_cancel(self) -> set[str]:
        """The chunk's targets, and the commands of any import or approved batch among them."""
        targets = {it.command.target for it in self._chunk if isinstance(it.command, Cancel)}
        identifiers = set(targets)
        for target in targets:
            with suppress(InputError):  # The cancellation reports its own error.
                for events in Target(self._books, target).to_reverse():
                    identifiers.update(it.command_id for it in events)
        return identifiers


def is_checked_row(identifier: str, reference: str) -> bool:
    """Whether an imported row is skipped if a command has recorded the same fact meanwhile.

    The importer gives another kind of id to a row that it knows to be a separate fact.
    """
    return bool(reference) and identifier.startswith(_ORIGINAL_ROW_IDS)


def _with_flags(events: Events, flags: tuple[Flag, ...]) -> Events:
    """Add flags to a decision's first event."""
    first = next(events)
    first.event = first.event.model_copy(update={"flags": first.event.flags + flags})
    yield first
    yield from events


def _details(line: ParsedLine, *, is_imported: bool = False) -> MovementDetails:
    return details_of(vars(line.command), line.at, line.reference, is_imported=is_imported)
