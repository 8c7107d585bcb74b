"""When a file is a new issue of an earlier import, and how the two differ.

A file is one source's record of a span of time. Nothing in a file names its source, so two files
are taken to have one source if they mostly agree about the time that they share.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from itertools import chain, product
from typing import Any, NamedTuple

from ledger.rules.duplicates import MovementDetails, comparable_reference, compare, is_same_time
from ledger.times import MINUTE, Instant, day_of

_ANY = None  # It stands for any reference in a key.


class UnbookedRow(NamedTuple):
    """One account's part in a row that is void or left out. Any of its figures may be empty."""

    row: int
    is_void: bool
    movement: MovementDetails
    """What the row would have recorded."""
    has_direction: bool
    """If this is false, the side or the type in `movement` is only assumed."""

    def describes(self, fact: MovementDetails) -> bool:
        """Whether the two share a reference or a time, and none of their figures differ."""
        own = self.movement
        pairs = (own.symbol, fact.symbol), (own.quantity, fact.quantity), (own.rials, fact.rials)
        if any(stated and stated != recorded for stated, recorded in pairs):
            return False
        if own.reference and fact.reference:
            return own.reference == fact.reference and day_of(own.at) == day_of(fact.at)
        is_opposite = self.has_direction and (own.type, own.side) != (fact.type, fact.side)
        return bool(own.rials) and not is_opposite and is_same_time(own.at, fact.at)

    def looks_like(self, fact: MovementDetails) -> bool:
        """Whether the row is a possible duplicate of the fact.

        A file's times are exact. So if a file gave the fact's time, a similar row at another time
        of that day is a separate attempt.
        """
        likeness = compare(self.movement, fact)
        has_time_from_a_file = fact.is_imported and not fact.is_untimed
        return likeness == "redated" or (likeness == "similar" and not has_time_from_a_file)


def unbooked_rows(
    row: int,
    at: Instant,
    values: Mapping[str, Any],
    *,
    is_void: bool,
    is_untimed: bool,
    has_direction: bool,
) -> Iterator[UnbookedRow]:
    """`values` are the row's fields, in whichever of their forms the file has."""

    def first(*names: str) -> int:
        return int(next(filter(None, map(values.get, names)), 0))

    quantity = first("quantity", "bought", "sold")
    rials = first("price", "amount", "deposit", "withdrawal")
    is_outward = bool(
        min(quantity, rials) < 0
        or first("sold", "withdrawal")
        or {values.get("side"), values.get("type")} & {"sell", "withdraw"}
    )
    symbol, reference = values.get("symbol") or "", comparable_reference(values.get("reference"))
    parties = {"account": is_outward, "buyer": False, "seller": True}
    for name in [it for it in parties if values.get(it)] or ["account"]:
        side, kind = ("sell", "withdraw") if parties[name] else ("buy", "deposit")
        movement = MovementDetails(
            "trade" if symbol else kind,
            values.get(name) or "",
            symbol,
            side if symbol else "",
            abs(quantity),
            abs(rials),
            at,
            reference,
            is_imported=True,
            is_untimed=is_untimed,
        )
        yield UnbookedRow(row, is_void, movement, has_direction)


def described_by(
    rows: Collection[UnbookedRow], facts: Mapping[str, MovementDetails]
) -> dict[str, UnbookedRow]:
    """By the id of a fact, the row that describes it, or else one that looks like it."""
    candidates: defaultdict[Hashable, list[str]] = defaultdict(list)
    for name, fact in facts.items():
        for key in _lookup_keys(fact):
            candidates[key].append(name)
    pairs: dict[str, UnbookedRow] = {}
    for fits in (UnbookedRow.describes, UnbookedRow.looks_like):
        paired = set(pairs.values())
        for row in (it for it in rows if it not in paired):
            for name in chain.from_iterable(candidates[it] for it in _lookup_keys(row.movement)):
                if name not in pairs and fits(row, facts[name]):
                    pairs[name] = row
                    break
    return pairs


def _lookup_keys(details: MovementDetails) -> Iterator[Hashable]:
    if details.reference:
        yield details.account, details.reference
    yield details.account, details.at // MINUTE
    yield details.match_key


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
