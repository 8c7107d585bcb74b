"""How a file differs from the earlier imports whose rows it repeats."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple, cast

from commands.imports.duplicates.matching import FileRow
from commands.imports.plan import Plan
from ledger.events.market import FileImported
from ledger.rules.duplicates import MovementDetails
from ledger.rules.reissues import UnbookedRow, changed_rows, described_by, is_reissue
from ledger.times import BEGINNING, FOREVER, Instant, day_of, end_of, start_of
from ledger.wording import Message
from projections.as_of import movements, sources
from projections.as_of.movements import RecordedMovement

_MOST_SHOWN = 20
_Kind = Literal["lacks", "changes", "voids", "may_void", "restores"]


class RowDifference(NamedTuple):
    kind: _Kind
    fact: RecordedMovement
    row: int | None = None


@dataclass
class FileContents:
    """What became of a file's rows when they were matched. Facts are named by their commands."""

    kind: str
    is_untimed: bool
    first: Instant = FOREVER
    last: Instant = BEGINNING
    new_rows: list[FileRow] = field(default_factory=list)
    repeated: set[str] = field(default_factory=set)
    """The recorded facts that the file gives too."""
    answered_for: set[str] = field(default_factory=set)
    """Facts that only resemble a row. The user says whether the two are one."""
    contradicted: dict[str, RowDifference] = field(default_factory=dict)
    """Facts whose reference a row has with other figures, and replaced ones that it gives again."""
    only_alike: set[str] = field(default_factory=set)
    """Matched facts that may be another source's."""

    def cover(self, first: Instant, last: Instant) -> None:
        self.first, self.last = min(self.first, first), max(self.last, last)


class Comparison:
    """Compares a file with the earlier imports that gave the facts which it matches.

    `unbooked` are its void and left-out rows. `covers` says whether the file could hold a fact.
    """

    def __init__(
        self,
        plan: Plan,
        file: FileContents,
        unbooked: Iterable[UnbookedRow],
        covers: Callable[[MovementDetails], bool],
    ) -> None:
        self._view, self._file, self._covers = plan.view, file, covers
        # A second `replace` must not cancel another fact that looks like the same void row.
        self._has_replaced = bool(plan.earlier and sources.has_replaced(plan.view, plan.earlier))
        self._agreed = file.repeated | file.answered_for
        self._outside: set[int] = set()
        self.differences = {k: it for k, it in file.contradicted.items() if it.kind == "restores"}
        self._account_for(unbooked)
        if matched := file.repeated.union(file.contradicted, self.differences):
            linked = matched - file.only_alike - self._facts_like_void_rows()
            for receipt, given in sources.imports_giving(plan.view, matched):
                is_linked = not given.isdisjoint(linked)
                self._compare(cast("FileImported", receipt.event), given, is_linked=is_linked)

    def lines(self) -> list[Message]:
        """The differences, in time order."""
        ordered = sorted(self.differences.values(), key=lambda it: it.fact.details.at)
        lines = [
            Message(f"sources.{kind}", fact=fact.description, row=row)
            for kind, fact, row in ordered[:_MOST_SHOWN]
        ]
        more = len(ordered) - len(lines)
        return [*lines, Message("sources.and_more", count=more)] if more else lines

    def advice(self) -> list[Message]:
        return [Message("sources.failed_attempt")] if self._facts_like_void_rows() else []

    def notes(self, heading: str) -> Iterator[Message]:
        """`heading` is the code of the sentence that says what is done about the differences."""
        if self.differences:
            yield from (Message(heading), *self.lines())
        if self._outside:
            [first] = movements.at_positions(self._view, [min(self._outside)])
            yield Message("sources.outside", count=len(self._outside), first=first.description)

    def _facts_like_void_rows(self) -> set[str]:
        return {name for name, it in self.differences.items() if it.kind == "may_void"}

    def _account_for(self, unbooked: Iterable[UnbookedRow]) -> None:
        days: defaultdict[date, list[UnbookedRow]] = defaultdict(list)
        for row in unbooked:
            stated = row.movement
            # In a file with times, a row whose time is blank does not extend the file's span.
            if self._file.is_untimed or not stated.is_untimed:
                self._file.cover(stated.at, stated.at)
            # A void row with no time and no reference may be a second attempt that failed.
            if stated.reference or not (row.is_void and stated.is_untimed):
                days[day_of(stated.at)].append(row)
        for day, rows in days.items():
            facts = self._unclaimed_facts(day, rows)
            for name, row in described_by(rows, {k: it.details for k, it in facts.items()}).items():
                fact = facts[name]
                kind: _Kind = "voids" if row.describes(fact.details) else "may_void"
                if not row.is_void:
                    self._agreed.add(name)
                elif not fact.is_cancelled and (kind == "voids" or not self._has_replaced):
                    self.differences[name] = RowDifference(kind, fact, row.row)

    def _unclaimed_facts(self, day: date, rows: list[UnbookedRow]) -> dict[str, RecordedMovement]:
        """Find the facts that one day's rows may describe, and that no booked row has claimed.

        Replaced facts come last. A row that describes one is then not paired with a look-alike.
        """
        view, kind, stated = self._view, self._file.kind, [it.movement for it in rows]
        if kind == "tape":
            found = movements.on_the_tape(view, day, {it.symbol for it in stated})
        else:
            found = movements.of_accounts(view, day, {it.account for it in stated})
        of_day = movements.at_positions(view, found)
        replaced = sources.replaced_among(view, [it.command_id for it in of_day if it.is_cancelled])
        facts = [
            *(it for it in of_day if not it.is_cancelled),
            *movements.on_near_days(view, day, stated),
            *(it for it in of_day if it.command_id in replaced),
        ]
        return {
            it.command_id: it
            for it in facts
            if bool(it.details.symbol) == (kind != "cash") and it.command_id not in self._agreed
        }

    def _compare(self, receipt: FileImported, given: set[str], *, is_linked: bool) -> None:
        inside, outside = self._missing(receipt, given)
        found = self._differences_of(inside)
        found |= {name: it for name, it in self.differences.items() if it.row and name in given}
        lacking = sum(it.kind == "lacks" for it in found.values())
        repeated, changed = len(given & self._file.repeated), len(found) - lacking
        if is_reissue(repeated=repeated, changed=changed, lacking=lacking, is_linked=is_linked):
            self.differences |= found
            self._outside.update(outside)

    def _missing(self, receipt: FileImported, given: set[str]) -> tuple[list[int], list[int]]:
        """The positions of the import's facts that the file lacks, inside its span and outside."""
        first, last = self._file.first, self._file.last
        has_span = first <= last  # It has none if every row's time is blank.
        if has_span and (self._file.is_untimed or receipt.default_time):
            first, last = start_of(day_of(first)), end_of(day_of(last))
        inside: list[int] = []
        outside: list[int] = []
        for name, sequence, at in sources.uncancelled_starts(self._view, given - self._agreed):
            is_named = name in self._file.contradicted or name in self.differences
            (inside if is_named or first <= at <= last else outside).append(sequence)
        return inside, outside

    def _differences_of(self, positions: list[int]) -> dict[str, RowDifference]:
        contradicted, found = self._file.contradicted, movements.at_positions(self._view, positions)
        facts = {
            it.command_id: it
            for it in found
            if self._covers(it.details) or it.command_id in contradicted
        }
        rest = {name: it.details for name, it in facts.items() if name not in contradicted}
        rows = changed_rows(rest, ((it.row, it.details) for it in self._file.new_rows if rest))
        return {
            name: contradicted.get(name)
            or RowDifference("changes" if name in rows else "lacks", fact, rows.get(name))
            for name, fact in facts.items()
        }
