"""Passing the new rows, skipping the recorded ones, and asking about possible duplicates."""

from collections.abc import Collection, Iterator
from datetime import date
from itertools import groupby, islice
from operator import attrgetter

from commands.imports.duplicates.matching import (
    ALREADY_RECORDED,
    FileRow,
    Match,
    Matching,
    file_rows,
)
from commands.imports.duplicates.misdating import misdating_questions
from commands.imports.duplicates.reissues import FileContents, RowDifference
from commands.imports.ids import give_unused_ids, replacement_id
from commands.imports.movements.spool import Spool
from commands.imports.plan import Plan
from commands.imports.tables.options import Answers
from commands.imports.tables.problems import name_rows
from commands.imports.validation.stated_figures import has_fees
from ledger.errors import InputError
from ledger.rules.duplicates import comparable_reference, compare
from ledger.store import log
from ledger.text import quoted
from ledger.wording import Message
from projections.as_of import movements, sources
from projections.as_of.cancellations import cancelled_among
from projections.as_of.imports import ImportLookup
from projections.as_of.movements import RecordedMovement

_ROWS_AT_A_TIME = 5_000
_MOST_UNMATCHED_KEPT = 5_000
_BY_REFERENCE = ("reference_reused", "reference_moved", "redated")
_QUESTIONS_ON_REFERENCE = {
    "reference_moved": "identity.moved",
    "reference_reused": "identity.reference_used",
}


class DuplicateFilter:
    """`replaced` are the ids of the facts that this file's rows replace."""

    def __init__(self, plan: Plan, replaced: Collection[str] = ()) -> None:
        self._table, self._view, self._again = plan.table, plan.view, plan.request.again
        self._replaced, self._was_imported = replaced, bool(plan.earlier)
        self._answers = Answers(plan.table.options)
        self._imports = ImportLookup(plan.view)
        self._symbols = list(plan.view.market.symbols()) if plan.request.kind == "tape" else []
        self._cancelled: list[int] = []
        self._from_commands: list[int] = []
        self._unproven_overlaps: list[int] = []
        self._matched_transfers: set[int] = set()
        self._reimported: set[FileRow] = set()
        self._unanswered: list[tuple[FileRow, Match | None]] = []
        self._unmatched: list[FileRow] = []
        """The first rows that match nothing on their day, and that the user has not called new."""
        self.contents = FileContents(plan.request.kind, plan.table.default_time is not None)
        self.added_rows: list[int] = []
        """The new rows of a file that was imported before, except those of a cancelled import."""

    def split(self, spool: Spool) -> Iterator[tuple[list[FileRow], list[FileRow]]]:
        """Give the rows in groups, each as its new rows and its recorded ones."""
        ordered = file_rows(spool.in_order(), is_untimed=self.contents.is_untimed)
        for day, remaining in groupby(ordered, attrgetter("day")):
            has_facts = self._has_any(day)  # Any row may then match, so all are needed at once.
            while rows := list(islice(remaining, None if has_facts else _ROWS_AT_A_TIME)):
                self.contents.cover(rows[0].at, rows[-1].at)
                if not has_facts:
                    yield self._divide(rows, self._under_other_dates(day, rows))
                elif self._are_known_by_id(rows):
                    self.contents.repeated.update(row.command["id"] for row in rows)
                    yield [], rows
                else:
                    new, known = self._divide(rows, self._matches(day, rows))
                    self.contents.new_rows += new
                    give_unused_ids(self._view, [row.command for row in new])
                    yield new, known

    def questions(self, reissued: Collection[str]) -> list[tuple[int, InputError]]:
        """`reissued` are the ids of the facts that the option `replace` would cancel."""
        asked = [(row.row, _question(row, match, reissued)) for row, match in self._unanswered]
        sha256 = self._table.summary.sha256
        claimed = self.contents.repeated.union(reissued, self._replaced)
        return asked + misdating_questions(self._view, self._unmatched, sha256, claimed)

    def notes(self) -> list[str]:
        rows_by_code = {
            "identity.from_elsewhere": self._from_commands,
            "identity.cancelled": self._cancelled,
            "identity.taken_as_overlap": self._unproven_overlaps,
        }
        return [
            Message(code, rows=name_rows(sorted({*it}))) for code, it in rows_by_code.items() if it
        ]

    def _has_any(self, day: date) -> bool:
        if (kind := self.contents.kind) != "tape":
            return movements.has_movements(self._view, day, of_cash=kind == "cash")
        return bool(movements.on_the_tape(self._view, day, self._symbols))

    def _are_known_by_id(self, rows: list[FileRow]) -> bool:
        """A quick test for a repeated day. An id without a reference covers all but the fees."""
        if self._again or any(row.reference or has_fees(row.stated) for row in rows):
            return False
        recorded = log.digests_of(self._view.session, [row.command["id"] for row in rows])
        return len(recorded) == len(rows) and not cancelled_among(self._view, recorded.keys())

    def _matches(self, day: date, rows: list[FileRow]) -> dict[FileRow, Match]:
        recorded = self._recorded(day, rows)
        matching = Matching(
            rows, [it for it in recorded if it.is_cancelled or it.command_id not in self._replaced]
        )
        if self._table.header.has_serials:
            matching.pair_ignoring_serials()
        self._reconsider_cancelled(matching)
        matching.pair_possible_duplicates()
        matches = matching.matches
        for row in list(matching.lone_overlaps()):
            if self.contents.is_untimed:  # Equal amounts are common in a day, but rare in a minute.
                matches[row] = matches[row]._replace(likeness="similar")
            elif not self._answers.by_number(row.row):
                self._unproven_overlaps.append(row.row)
        self._matched_transfers.update(
            fact.sequence for _, fact in matches.values() if fact.details.has_tracking_number
        )
        return matches | self._under_other_dates(day, [it for it in rows if it not in matches])

    def _reconsider_cancelled(self, matching: Matching) -> None:
        """A cancelled fact may be booked again if the import behind it has been cancelled whole.

        That is the import that replaced the fact, or else the only one that gave it.
        """
        view, matches = self._view, matching.matches
        facts = {row: it.recorded for row, it in matches.items() if it.likeness == "cancelled"}
        if not facts:
            return
        names = [it.command_id for it in facts.values()]
        replacers = sources.replaced_among(view, names)
        confirmed = {name for name, _ in sources.confirmations_of(view, names)}
        imports = {it.import_id or "" for it in facts.values()}.union(replacers.values())
        undone = cancelled_among(view, imports)
        for row, fact in facts.items():
            name = fact.command_id
            if replacers.get(name, None if name in confirmed else fact.import_id) in undone:
                self._reimported.add(row)
            if self._again or row in self._reimported or name in self._replaced:
                matching.reopen(row)
            elif name in replacers:
                matches[row] = matches[row]._replace(likeness="replaced")

    def _under_other_dates(self, day: date, rows: list[FileRow]) -> dict[FileRow, Match]:
        transfers = {it: it.details for it in rows if it.reference and "amount" in it.command}
        found = {
            (it.details.match_key, it.details.reference): it
            for it in movements.on_near_days(self._view, day, transfers.values())
            if it.sequence not in self._matched_transfers and it.command_id not in self._replaced
        }
        return {
            row: Match(likeness, fact)
            for row, details in transfers.items()
            if not row.repeated_row and (fact := found.get((details.match_key, details.reference)))
            if (likeness := compare(details, fact.details))
        }

    def _recorded(self, day: date, rows: list[FileRow]) -> list[RecordedMovement]:
        view = self._view
        if self.contents.kind == "tape":
            found = movements.on_the_tape(view, day, {it.command["symbol"] for it in rows})
            return _with_numbers(movements.at_positions(view, found, self._imports), rows)
        accounts = {it.command["account"] for it in rows}
        references = {comparable_reference(it.reference) for it in rows if it.reference}
        found = movements.related(view, day, accounts, references)
        return movements.at_positions(view, found, self._imports)

    def _divide(
        self, rows: list[FileRow], matches: dict[FileRow, Match]
    ) -> tuple[list[FileRow], list[FileRow]]:
        new, known = list[FileRow](), list[FileRow]()
        for row in rows:
            match, answer = matches.get(row), self._answers.by_number(row.row)
            if not (match or row.earlier_row or answer == "same"):
                new.append(row)
            elif not match and row.repeated_row and answer != "new":
                self._table.skip_repeat(row.row, row.repeated_row, quoted(row.reference or ""))
            else:
                if (is_new := self._is_new(row, match)) is not None:
                    (new if is_new else known).append(row)
                if match:
                    self._note_match(row, match, is_new=is_new)
        if self._was_imported:
            self.added_rows += [it.row for it in new if it not in self._reimported]
        if not self._again:
            unanswered = (it for it in new if self._answers.for_row(it.row) != "new")
            self._unmatched += islice(unanswered, _MOST_UNMATCHED_KEPT - len(self._unmatched))
        return new, known

    def _note_match(self, row: FileRow, match: Match, *, is_new: bool | None) -> None:
        contents, (likeness, fact) = self.contents, match
        name = fact.command_id
        if likeness == "similar" or (likeness in _BY_REFERENCE and row.at != fact.details.at):
            contents.only_alike.add(name)
        if likeness == "replaced":
            contents.contradicted[name] = RowDifference("restores", fact, row.row)
            contents.new_rows.append(row)
        elif is_new is None and likeness != "similar":
            contents.contradicted[name] = RowDifference("changes", fact, row.row)
        elif likeness != "cancelled":
            (contents.repeated if is_new is False else contents.answered_for).add(name)
            row.recorded = fact if is_new is False else None

    def _is_new(self, row: FileRow, match: Match | None) -> bool | None:
        """Decide whether to book a doubtful row. If the user must say, ask and give None."""
        if match and match.likeness in ALREADY_RECORDED:
            if self._again and not row.reference and self._answers.by_number(row.row) == "new":
                return True
            if not match.recorded.import_id:
                self._from_commands.append(row.row)
            return False
        if match and match.likeness in {"cancelled", "replaced"}:
            self._cancelled.append(row.row)
            return False
        if (match or row.earlier_row) and (answer := self._answers.for_row(row.row)):
            return answer == "new"
        self._unanswered.append((row, match))
        return None


def _with_numbers(recorded: list[RecordedMovement], rows: list[FileRow]) -> list[RecordedMovement]:
    """Market trades are recorded without their numbers. Find each by the id that it led to."""
    recorded_ids, numbers = {it.command_id for it in recorded}, {}
    for row in rows:
        identifier = row.command["id"]
        while identifier in recorded_ids:
            numbers[identifier], identifier = row.details.reference, replacement_id(identifier)
    return [
        it._replace(details=it.details._replace(reference=numbers.get(it.command_id, "")))
        for it in recorded
    ]


def _question(row: FileRow, match: Match | None, reissued: Collection[str]) -> InputError:
    if match is None and not row.earlier_row:
        return InputError("identity.like_nothing", row=row.row)
    if match is None:
        return InputError(
            "identity.reference_shared", field="reference", first=row.earlier_row, row=row.row
        )
    fact = match.recorded.description
    if code := _QUESTIONS_ON_REFERENCE.get(match.likeness):
        is_reissued = match.recorded.command_id in reissued
        remedy = Message("identity.replace_it" if is_reissued else "identity.cancel_it")
        return InputError(code, field="reference", twin=fact, row=row.row, remedy=remedy)
    return InputError("identity.look_alike", twin=fact, row=row.row)
