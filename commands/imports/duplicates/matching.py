"""Pairing one day's rows with what is recorded. A recorded fact answers for one row at most."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from typing import Literal, NamedTuple

from commands.imports.duplicates.file_rows import Candidate
from ledger.times import MINUTE, SECOND
from projections.as_of.movements import Booked, RecordedMovement, is_same_time

_CLOCKS_DIFFER_BY = 5 * MINUTE
_NEXT_NUMBERS = 100
_NUMBERED = re.compile(r"(.*?)([0-9]{1,18})")

Likeness = Literal["recorded", "cancelled", "reference_used", "moved", "look_alike"]


class Match(NamedTuple):
    likeness: Likeness
    booked: Booked


class Matching:
    """The surest pairs are made first, so a loose likeness never takes another row's twin."""

    def __init__(self, rows: list[Candidate], booked: list[Booked], *, has_times: bool) -> None:
        self.matches: dict[Candidate, Match] = {}
        self._open = {row: row.says for row in rows}
        self._has_times = has_times
        self._standing = {it.sequence: it for it in booked if not it.is_cancelled}
        # The newest first: what was done last to a fact says whether it is wanted back.
        cancelled = {it.sequence: it for it in reversed(booked) if it.is_cancelled}
        self._pair("recorded", self._standing, _whole, _always)
        self._pair("recorded", self._standing, _with_reference, _is_the_same)
        self._pair("cancelled", cancelled, _whole, _always)
        self._pair("cancelled", cancelled, _with_reference, _was_the_same)
        self._pair("cancelled", cancelled, lambda it: it.substance, _was_exported_otherwise)

    def reopen(self, row: Candidate) -> None:
        """For a cancelled row that is wanted back. It may have been replaced meanwhile."""
        del self.matches[row]
        self._open[row] = row.says

    def pair_loosely(self) -> None:
        standing = self._standing
        self._pair("reference_used", standing, lambda it: (it.parties, it.reference), _is_numbered)
        self._pair("moved", standing, lambda it: it.deal, _is_moved)
        self._pair("look_alike", standing, lambda it: (it.substance, it.at // MINUTE), self._may_be)
        self._pair("look_alike", standing, lambda it: it.substance, _is_of_another_export)
        if self._has_times:
            standing = {key: it for key, it in standing.items() if not it.is_imported}
        self._pair("look_alike", standing, lambda it: it.substance, self._may_be)

    def _pair(
        self,
        likeness: Likeness,
        unclaimed: dict[int, Booked],
        key_of: Callable[[RecordedMovement], Hashable],
        fits: Callable[[RecordedMovement, Booked], bool],
    ) -> None:
        if not (unclaimed and self._open):
            return
        waiting: defaultdict[Hashable, deque[Booked]] = defaultdict(deque)
        for booked in unclaimed.values():
            waiting[key_of(booked.says)].append(booked)
        for row, says in list(self._open.items()):
            if row.repeated_row and likeness != "recorded":
                continue
            alike = waiting.get(key_of(says), deque())
            if twin := next((it for it in alike if fits(says, it)), None):
                alike.remove(twin)
                del unclaimed[twin.sequence], self._open[row]
                self.matches[row] = Match(likeness, twin)

    def _may_be(self, says: RecordedMovement, booked: Booked) -> bool:
        """Of two with the same parties and figures."""
        was = booked.says
        if says.symbol and _are_consecutive(says.reference, was.reference):
            return False
        if says.type == "market_trade" and says.reference and booked.is_imported:
            return False  # the tape keeps no numbers, so it had another or its id would match
        if is_same_time(says.at, was.at):
            return True
        is_told_apart = bool(says.reference and was.reference) and (
            booked.is_imported or _shape(says.reference) == _shape(was.reference)
        )
        if not self._has_times:
            return not is_told_apart
        if booked.is_imported or is_told_apart:
            return False
        if says.type == "market_trade":
            return abs(says.at - was.at) <= SECOND
        # Cash is typed in when someone gets to it, and a program stamps a fill by its own clock.
        return not says.symbol or abs(says.at - was.at) <= _CLOCKS_DIFFER_BY


def _whole(says: RecordedMovement) -> Hashable:
    return says


def _always(_says: RecordedMovement, _booked: Booked) -> bool:
    return True


def _with_reference(says: RecordedMovement) -> Hashable:
    return says.substance, says.reference


def _is_numbered(says: RecordedMovement, _booked: Booked) -> bool:
    return bool(says.reference)


def _is_the_same(says: RecordedMovement, booked: Booked) -> bool:
    """Another door has a clock of its own. Two files should agree, but for dropped seconds."""
    is_time_right = not booked.is_imported or is_same_time(says.at, booked.says.at)
    return bool(says.reference) and is_time_right


def _was_the_same(says: RecordedMovement, booked: Booked) -> bool:
    """A row with another time or other figures is the correction of a cancelled one."""
    return bool(says.reference) and abs(says.at - booked.says.at) <= MINUTE


def _is_moved(says: RecordedMovement, booked: Booked) -> bool:
    was = booked.says
    has_same_figures = (says.quantity, says.rials) == (was.quantity, was.rials)
    is_then = is_same_time(says.at, was.at)
    is_alike = (has_same_figures or is_then) if says.symbol else (has_same_figures and is_then)
    return bool(says.reference) and is_alike


def _is_of_another_export(says: RecordedMovement, booked: Booked) -> bool:
    """Of two files for one day, one has references. The other may have had no true times."""
    is_of_a_customer = bool(says.account)  # the tape keeps no numbers
    is_unlike = bool(says.reference) != bool(booked.says.reference)
    return is_of_a_customer and booked.is_imported and is_unlike


def _was_exported_otherwise(says: RecordedMovement, booked: Booked) -> bool:
    return _is_of_another_export(says, booked) and is_same_time(says.at, booked.says.at)


def _shape(reference: str) -> str:
    """A program's own order numbers are of another series than the exchange's or the bank's."""
    return re.sub("[0-9]", "", reference)


def _are_consecutive(one: str, other: str) -> bool:
    """Near numbers of one series are two trades. Numbers of two series can name the same one."""
    first, second = _NUMBERED.fullmatch(one), _NUMBERED.fullmatch(other)
    if not (first and second):
        return False
    return first[1] == second[1] and 0 < abs(int(first[2]) - int(second[2])) <= _NEXT_NUMBERS
