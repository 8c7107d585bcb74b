"""When a file is a new issue of an earlier import, and how the two differ.

A file is one source's record of a span of time. Nothing in a file names its source, so two files
are taken to have one source if they mostly agree about the time that they share.
"""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import chain, product
from typing import Any, NamedTuple, Self

from ledger.rules.duplicates import MovementDetails, comparable_reference, is_same_time
from ledger.times import MINUTE, Instant, day_of

_ANY = None  # It stands for any reference in a key.


class UnbookedRow(NamedTuple):
    """A row that is void, or that the user left out. Any of its figures may be empty."""

    row: int
    at: Instant
    is_void: bool
    accounts: frozenset[str]
    symbol: str
    quantity: int
    rials: int
    reference: str

    @classmethod
    def of(cls, row: int, at: Instant, values: Mapping[str, Any], *, is_void: bool) -> Self:
        """`values` are the row's fields, in whichever of their forms the file has."""

        def size(*names: str) -> int:
            return abs(int(next(filter(None, map(values.get, names)), 0)))

        return cls(
            row,
            at,
            is_void,
            accounts=frozenset(filter(None, map(values.get, ("account", "buyer", "seller")))),
            symbol=values.get("symbol") or "",
            quantity=size("quantity", "bought", "sold"),
            rials=size("price", "amount", "deposit", "withdrawal"),
            reference=comparable_reference(values.get("reference")),
        )

    def describes(self, fact: MovementDetails) -> bool:
        pairs = (self.symbol, fact.symbol), (self.quantity, fact.quantity), (self.rials, fact.rials)
        if any(stated and stated != recorded for stated, recorded in pairs):
            return False
        if fact.account and fact.account not in self.accounts:
            return False
        if self.reference and fact.reference:
            return self.reference == fact.reference and day_of(self.at) == day_of(fact.at)
        return bool(self.rials) and is_same_time(self.at, fact.at)


def described_by(
    rows: Iterable[UnbookedRow], facts: Mapping[str, MovementDetails]
) -> dict[str, UnbookedRow]:
    """By the id of a fact, the row that describes it. A row has one fact for each account."""
    candidates: defaultdict[tuple[str, str | int], list[str]] = defaultdict(list)
    for name, fact in facts.items():
        candidates[fact.account, fact.at // MINUTE].append(name)
        if fact.reference:
            candidates[fact.account, fact.reference].append(name)
    pairs: dict[str, UnbookedRow] = {}
    for row in rows:
        for account in row.accounts or [""]:
            by_reference = candidates[account, row.reference]
            for name in chain(by_reference, candidates[account, row.at // MINUTE]):
                if name not in pairs and row.describes(facts[name]):
                    pairs[name] = row
                    break
    return pairs


def is_reissue(*, repeated: int, changed: int, lacking: int, is_linked: bool) -> bool:
    """Whether a file gives most of the rows that an import has inside the file's span.

    Rows that only look alike may be another source's. So several must be repeated, or one must be
    linked to the import beyond doubt: it is identical, or has the same reference and time.
    """
    return (repeated > 1 or is_linked) and repeated + changed > lacking


def changed_rows(
    facts: Mapping[str, MovementDetails], rows: Iterable[tuple[int, MovementDetails]]
) -> dict[str, int]:
    """By the id of a fact that a file lacks, the new row that seems to be its correction."""
    candidates: defaultdict[Hashable, deque[str]] = defaultdict(deque)
    for name, fact in facts.items():
        for key in product(_what_a_correction_keeps(fact), (fact.reference, _ANY)):
            candidates[key].append(name)
    pairs: dict[str, int] = {}
    for number, row in rows:
        # Two different references are two facts.
        references = (row.reference, "") if row.reference else (_ANY,)
        for key in product(_what_a_correction_keeps(row), references):
            names = candidates.get(key)
            while names and names[0] in pairs:
                names.popleft()
            if names:
                pairs[names[0]] = number
                break
    return pairs


def _what_a_correction_keeps(details: MovementDetails) -> Iterator[Hashable]:
    yield details.at, details.account, details.symbol
    yield details.at, details.quantity, details.rials
