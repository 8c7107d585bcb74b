"""Giving a file's rows their ids, and pairing each with one recorded fact at most."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from operator import attrgetter, itemgetter
from typing import Literal, NamedTuple

from commands.imports.ids import command_id
from commands.imports.movements.spool import Spooled
from commands.imports.plan import Command
from commands.imports.validation.stated_figures import StatedFigures
from ledger.rules.duplicates import Likeness, MovementDetails, compare, details_of, is_same_time
from ledger.times import BEGINNING, MINUTE, Instant, day_of, end_of
from projections.as_of.movements import RecordedMovement

# What the id of each type of command is made from. First come its parties, and then its figures.
_CONTENT = {
    "trade": itemgetter("account", "symbol", "side", "quantity", "price"),
    "market_trade": itemgetter("symbol", "quantity", "price"),
    "deposit": itemgetter("account", "amount"),
    "withdraw": itemgetter("account", "amount"),
}
ALREADY_RECORDED = frozenset({"same", "identical"})
_ALL_FIELDS = attrgetter("match_key", "at", "reference")

_Outcome = Likeness | Literal["cancelled", "replaced"]  # An import cancelled the latter.
_Key = Callable[[MovementDetails], Hashable]  # An empty key matches nothing.
_Test = Callable[[MovementDetails, MovementDetails], bool]


@dataclass(slots=True, eq=False)
class FileRow:
    row: int
    day: date
    at: Instant
    command: Command
    reference: str | None
    stated: StatedFigures
    is_untimed: bool
    earlier_row: int | None = None
    """The first row of its day with the same reference and parties."""
    repeated_row: int | None = None
    """An earlier row that is identical, even in the columns that are not read."""
    recorded: RecordedMovement | None = None
    """The uncancelled fact that the row was found to repeat."""

    @property
    def details(self) -> MovementDetails:
        return details_of(
            self.command, self.at, self.reference, is_imported=True, is_untimed=self.is_untimed
        )


def file_rows(rows: Iterable[Spooled], *, is_untimed: bool) -> Iterator[FileRow]:
    """Give ids to rows in time order. Identical rows without a reference are numbered in order.

    An id has the day before its hash, which keeps a day's rows together in the log's index.
    """
    moment = end_of_day = BEGINNING
    for at, _, row, (command, reference, stated, unread_checksum) in rows:
        if at > end_of_day:
            day, first_rows, uses = day_of(at), dict[str, int](), Counter[str]()
            end_of_day, day_text = end_of(day), day.isoformat()
        if at != moment:
            moment = at
            seen: dict[tuple[object, ...], int] = {}
        file_row = FileRow(row, day, at, command, reference, stated, is_untimed)
        prefix, content = f"{command['type']}:{day_text}", _CONTENT[command["type"]](command)
        if reference is None:
            key = (prefix, content)
            seen[key] = count = seen.get(key, 0) + 1
            command["id"] = command_id(prefix, at, *content, count)
        else:
            parties = content[:-1] if "amount" in command else content[:-2]
            command["id"] = first_id = command_id(prefix, *parties, reference)
            same_row = seen.setdefault((first_id, content, unread_checksum), row)
            if (first_row := first_rows.setdefault(first_id, row)) != row:
                # The row shares its reference with an earlier one, but may be a fact of its own.
                uses[first_id] += 1
                command["id"] = command_id("further", first_id, uses[first_id])
                file_row.earlier_row = first_row
                file_row.repeated_row = same_row if same_row != row else None
        yield file_row


class Match(NamedTuple):
    likeness: _Outcome
    recorded: RecordedMovement


class Matching:
    """Matches exact duplicates first, so that a weaker match cannot claim them."""

    def __init__(self, rows: list[FileRow], recorded: list[RecordedMovement]) -> None:
        self.matches: dict[FileRow, Match] = {}
        self._unmatched = {row: row.details for row in rows}
        # Match imported facts first. If a row matched an equal typed fact instead, the file would
        # seem to lack a row of its earlier import.
        ordered = sorted(recorded, key=lambda it: not it.import_id)
        self._uncancelled = {it.sequence: it for it in ordered if not it.is_cancelled}
        self._pair("identical", self._uncancelled, _ALL_FIELDS, _is_within_a_minute)
        self._pair("same", self._uncancelled, _figures_and_reference)
        # The latest cancellation decides whether a row may be booked again, so it comes first.
        cancelled = {it.sequence: it for it in reversed(recorded) if it.is_cancelled}
        self._pair("cancelled", cancelled, _ALL_FIELDS, _is_within_a_minute)
        # A row with a cancelled fact's reference but another time is the correction of that fact.
        self._pair("cancelled", cancelled, _figures_and_reference, _is_within_a_minute)
        self._pair("cancelled", cancelled, lambda it: it.match_key, _is_exported_differently)

    def pair_ignoring_serials(self) -> None:
        """A row and an imported fact are identical even if only one has its serial number."""
        key = attrgetter("match_key", "at")
        self._pair("identical", self._uncancelled, key, _is_exported_differently)

    def reopen(self, row: FileRow) -> None:
        """Match a cancelled row anew, since another fact may have replaced it."""
        del self.matches[row]
        self._unmatched[row] = row.details

    def pair_possible_duplicates(self) -> None:
        facts = self._uncancelled
        self._pair(
            "reference_reused", facts, lambda it: it.reference and (it.reference_key, it.account)
        )
        self._pair("reference_moved", facts, lambda it: it.reference and it.reference_key)
        self._pair("similar", facts, lambda it: (it.match_key, it.at // MINUTE))
        self._pair("similar", self._alike_at_any_time(), lambda it: it.match_key)

    def lone_overlaps(self) -> Iterator[FileRow]:
        """Give the rows that are all that the file shares with an import, if both have others.

        Without a reference, such a row may just as well be a second, equal fact.
        """
        shared: defaultdict[str | None, list[FileRow]] = defaultdict(list)
        for row, (likeness, fact) in self.matches.items() if self._unmatched else ():
            if likeness in ALREADY_RECORDED and fact.import_id:
                shared[fact.import_id].append(row)
        for import_id in {it.import_id for it in self._uncancelled.values()} & shared.keys():
            rows = shared[import_id]
            if not rows[0].reference and len({row.details for row in rows}) == 1:
                yield from rows

    def _alike_at_any_time(self) -> dict[int, RecordedMovement]:
        """Leave out the rows of files like this one, which can match only within their minute.

        This changes no result. It saves comparing every pair of a busy account's fills.
        """
        forms = {(bool(it.reference), it.is_untimed) for it in self._unmatched.values()}
        return {
            sequence: it
            for sequence, it in self._uncancelled.items()
            if not it.details.is_imported
            or it.details.is_untimed
            or forms != {(bool(it.details.reference), False)}
        }

    def _pair(
        self,
        outcome: _Outcome,
        unclaimed: dict[int, RecordedMovement],
        key_of: _Key,
        fits: _Test | None = None,
    ) -> None:
        """Pair rows and facts that share a key and fit. By default, `compare` says if they fit."""
        if not (unclaimed and self._unmatched):
            return
        fits = fits or (lambda row, fact: compare(row, fact) == outcome)
        by_key: defaultdict[Hashable, deque[RecordedMovement]] = defaultdict(deque)
        for recorded in unclaimed.values():
            by_key[key_of(recorded.details)].append(recorded)
        for row, details in list(self._unmatched.items()):
            if row.repeated_row and outcome not in ALREADY_RECORDED:
                continue
            if not (key := key_of(details)) or not (candidates := by_key.get(key)):
                continue
            if found := next((it for it in candidates if fits(details, it.details)), None):
                candidates.remove(found)
                del unclaimed[found.sequence], self._unmatched[row]
                self.matches[row] = Match(outcome, found)


def _figures_and_reference(details: MovementDetails) -> Hashable:
    return details.reference and (details.match_key, details.reference)


def _is_within_a_minute(row: MovementDetails, fact: MovementDetails) -> bool:
    return abs(row.at - fact.at) <= MINUTE


def _is_exported_differently(row: MovementDetails, fact: MovementDetails) -> bool:
    """Whether two files give one customer's fact, and only one of them has references."""
    has_one_reference = bool(row.reference) != bool(fact.reference)
    is_then = is_same_time(row.at, fact.at)
    return bool(row.account) and fact.is_imported and has_one_reference and is_then
