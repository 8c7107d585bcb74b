"""Letting through the rows that are new, and asking about those that cannot be told."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import groupby, islice

from commands.imports.duplicates.answers import Answers
from commands.imports.duplicates.file_rows import Candidate, candidates_of
from commands.imports.duplicates.matching import Match, Matching
from commands.imports.duplicates.overlaps import unproven_overlaps
from commands.imports.ids import replacement_id
from commands.imports.movements.spool import Spool
from commands.imports.plan import skip_repeat
from commands.imports.tables.problems import name_rows
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.store import log
from ledger.text import quoted
from ledger.times import datetime_of, day_of
from ledger.wording import Message
from projections.as_of import movements
from projections.as_of.cancellations import cancelled_among
from projections.as_of.event_lookups import import_receipts
from projections.as_of.movements import Booked
from projections.as_of.view import AsOfView

_ROWS_AT_A_TIME = 5_000


class DuplicateFilter:
    def __init__(self, table: Table, view: AsOfView, *, again: bool) -> None:
        self._table, self._view, self._again = table, view, again
        self._answers = Answers(table.options)
        self._has_times = "time" not in table.options.defaults or table.has("time")
        self._cancelled: list[int] = []
        self._from_elsewhere: list[int] = []
        self._at_a_seam: list[int] = []
        self._payments_found: set[int] = set()
        self.returning: set[Candidate] = set()
        """Of the stretch that was given last, the rows of imports that were cancelled whole."""

    def sift(self, spool: Spool) -> Iterator[tuple[date, list[Candidate], list[Candidate]]]:
        """A stretch of one day's rows at a time: the new ones, and those that the ledger has."""
        for day, spooled in groupby(spool.in_order(), lambda each: day_of(each[0])):
            candidates = candidates_of(day, spooled)
            rows = list(islice(candidates, _ROWS_AT_A_TIME))
            if not self._has_any(day, rows):
                while rows:
                    yield day, *self._divide(rows, self._under_other_dates(day, rows))
                    rows = list(islice(candidates, _ROWS_AT_A_TIME))
                continue
            rows += candidates  # any row of the day may be a recorded fact's twin
            if self._are_known_by_id(rows):
                yield day, [], rows
                continue
            new, known = self._divide(rows, self._matches(day, rows))
            self._give_unspent_ids(new)
            yield day, new, known

    def notes(self) -> list[str]:
        told = {
            "identity.from_elsewhere": self._from_elsewhere,
            "identity.cancelled": self._cancelled,
            "identity.taken_as_overlap": self._at_a_seam,
        }
        return [Message(code, rows=name_rows(sorted({*it}))) for code, it in told.items() if it]

    def _has_any(self, day: date, rows: list[Candidate]) -> bool:
        if (kind := rows[0].command["type"]) != "market_trade":
            return movements.has_movements(self._view, day, of_cash=kind != "trade")
        return bool(movements.on_the_tape(self._view, day, self._symbols))

    @cached_property
    def _symbols(self) -> list[str]:
        return list(self._view.market.symbols())

    def _are_known_by_id(self, rows: list[Candidate]) -> bool:
        """A short cut for a day imported before. Without a reference, an id holds all of a row."""
        if self._again or any(row.reference for row in rows):
            return False
        recorded = log.digests_of(self._view.session, [row.command["id"] for row in rows])
        return len(recorded) == len(rows) and not cancelled_among(self._view, recorded.keys())

    def _matches(self, day: date, rows: list[Candidate]) -> dict[Candidate, Match]:
        self.returning.clear()
        recorded = self._booked(day, rows)
        matching = Matching(rows, recorded, has_times=self._has_times)
        for row, (likeness, booked) in list(matching.matches.items()):
            if likeness == "cancelled":
                if booked.is_imported and self._import_of(booked) in self._cancelled_imports:
                    self.returning.add(row)
                if self._again or row in self.returning:
                    matching.reopen(row)
        matching.pair_loosely()
        matches = matching.matches
        for row in list(unproven_overlaps(rows, matches, recorded, self._import_of)):
            if not self._has_times:  # equal amounts on one day are common, in one minute rare
                matches[row] = matches[row]._replace(likeness="look_alike")
            elif not self._answers.naming(row.row):
                self._at_a_seam.append(row.row)
        self._payments_found.update(
            twin.sequence
            for _, twin in matches.values()
            if twin.says.reference and not twin.says.symbol
        )
        return matches | self._under_other_dates(day, [it for it in rows if it not in matches])

    def _under_other_dates(self, day: date, rows: list[Candidate]) -> dict[Candidate, Match]:
        payments = {it: it.says for it in rows if it.reference and "amount" in it.command}
        found = movements.tracked_on_other_days(self._view, day, payments.values())
        unclaimed = (it for it in found if it.sequence not in self._payments_found)
        twins = {(it.says.substance, it.says.reference): it for it in unclaimed}
        return {
            row: Match("look_alike", twin)
            for row, says in payments.items()
            if not row.repeated_row and (twin := twins.get((says.substance, says.reference)))
        }

    def _booked(self, day: date, rows: list[Candidate]) -> list[Booked]:
        view = self._view
        if rows[0].command["type"] == "market_trade":
            symbols = {it.command["symbol"] for it in rows}
            booked = movements.booked_at(view, movements.on_the_tape(view, day, symbols))
            return _with_numbers(booked, rows)
        accounts = {it.command["account"] for it in rows}
        references = {it.reference.lstrip("0") for it in rows if it.reference}
        found = movements.of_accounts(view, day, accounts)
        found += movements.referenced(view, day, references, accounts)
        return movements.booked_at(view, found)

    def _divide(
        self, rows: list[Candidate], matches: dict[Candidate, Match]
    ) -> tuple[list[Candidate], list[Candidate]]:
        new: list[Candidate] = []
        known: list[Candidate] = []
        for row in rows:
            match = matches.get(row)
            if match is None and row.repeated_row and self._answers.naming(row.row) != "new":
                skip_repeat(self._table, row.row, row.repeated_row, quoted(row.reference or ""))
            elif (is_new := self._is_new(row, match)) is not None:
                (new if is_new else known).append(row)
        return new, known

    def _is_new(self, row: Candidate, match: Match | None) -> bool | None:
        """None for a row that has been refused."""
        if match and match.likeness == "recorded":
            if self._again and not row.reference and self._answers.naming(row.row) == "new":
                return True
            if not match.booked.is_imported:
                self._from_elsewhere.append(row.row)
            return False
        if match and match.likeness == "cancelled":
            self._cancelled.append(row.row)
            return False
        if not (match or row.earlier_row):
            if self._answers.naming(row.row) != "same":
                return True
            self._table.refuse(row.row, InputError("identity.like_nothing"))
            return None
        if answer := self._answers.about(row.row):
            return answer == "new"
        self._table.refuse(row.row, _question(row, match))
        return None

    def _import_of(self, booked: Booked) -> str | None:
        place = bisect_left(self._receipts, (booked.sequence, ""))
        return self._receipts[place - 1][1] if place else None

    @cached_property
    def _receipts(self) -> list[tuple[int, str]]:
        return import_receipts(self._view)

    @cached_property
    def _cancelled_imports(self) -> set[str]:
        return cancelled_among(self._view, (name for _, name in self._receipts))

    def _give_unspent_ids(self, rows: list[Candidate]) -> None:
        commands = [row.command for row in rows]
        while spent := log.digests_of(self._view.session, [it["id"] for it in commands]):
            commands = [it for it in commands if it["id"] in spent]
            for command in commands:
                command["id"] = replacement_id(command["id"])


def _with_numbers(booked: list[Booked], rows: list[Candidate]) -> list[Booked]:
    """The tape keeps no trade numbers, but the id of an imported line was made from its own."""
    recorded, numbers = {it.command_id for it in booked}, {}
    for row in rows:
        identifier = row.command["id"]
        while identifier in recorded:
            numbers[identifier], identifier = row.says.reference, replacement_id(identifier)
    return [
        it._replace(says=it.says._replace(reference=numbers.get(it.command_id, "")))
        for it in booked
    ]


def _question(row: Candidate, match: Match | None) -> InputError:
    if match is None:
        return InputError(
            "identity.reference_shared", field="reference", first=row.earlier_row, row=row.row
        )
    was = match.booked.says
    twin = Message(
        "identity.trade" if was.symbol else "identity.cash",
        id=match.booked.command_id,
        account=was.account or "-",
        at=datetime_of(was.at),
        quantity=was.quantity,
        rials=was.rials,
        reference=was.reference or "-",
    )
    if match.likeness == "look_alike":
        return InputError("identity.look_alike", twin=twin, row=row.row)
    code = "identity.moved" if match.likeness == "moved" else "identity.reference_used"
    return InputError(code, field="reference", twin=twin, row=row.row)
