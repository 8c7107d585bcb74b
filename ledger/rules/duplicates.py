"""How alike two trades, deposits or withdrawals are.

`compare` is the one rule for files, commands and approvals. Its answer does not depend on which of
the two came first. Each caller only chooses whether to skip, to ask or to flag.
"""

import re
from typing import Any, Literal, NamedTuple

from ledger.times import MINUTE, SECOND, Instant, day_of

DAYS_IN_TRANSIT = 7
"""A bank may date one transfer when it is sent or when it clears, this many days apart."""

_SHORTEST_TRACKING_NUMBER = 6  # Shorter references are serial numbers, which may restart each day.
_CLOCK_DIFFERENCE = 5 * MINUTE
_NEAR_NUMBERS = 100
_NUMBERED = re.compile(r"(.*?)([0-9]{1,18})")

Likeness = Literal["same", "identical", "reference_reused", "reference_moved", "redated", "similar"]
"""From the strongest to the weakest:

- `same`: the reference, the account and the figures agree, so the two are one fact.
- `identical`: everything agrees, but there is no reference to prove that they are one fact.
- `reference_reused`: an account has one reference twice, with other figures or at another time.
- `reference_moved`: two accounts have what seems to be one fact, under one reference.
- `redated`: a bank transfer has the same tracking number and amount under two near dates.
- `similar`: the account and the figures agree, and nothing tells the two apart.
"""


class MovementDetails(NamedTuple):
    """What a file or a command says of a trade, a deposit, a withdrawal or a market trade."""

    type: str
    account: str
    symbol: str
    side: str
    quantity: int
    rials: int
    """A price or an amount."""
    at: Instant
    reference: str
    """Without leading zeros. It is empty if there is none."""
    is_imported: bool = False
    is_untimed: bool = False
    """Whether its file gave only the day, so that the time of day is a default."""

    @property
    def match_key(self) -> tuple[object, ...]:
        """The account and the figures. Two sources may give other times and references."""
        return self[:6]

    @property
    def reference_key(self) -> tuple[object, ...]:
        """What stays the same when a fact is corrected, or is moved to another account."""
        return self.type, self.symbol, self.side, self.reference

    @property
    def has_tracking_number(self) -> bool:
        return not self.symbol and len(self.reference) >= _SHORTEST_TRACKING_NUMBER


def comparable_reference(reference: str | None) -> str:
    """Spreadsheets drop leading zeros, so references are indexed and compared without them."""
    return (reference or "").lstrip("0")


def details_of(
    fields: dict[str, Any],
    at: Instant,
    reference: str | None,
    *,
    is_imported: bool,
    is_untimed: bool = False,
) -> MovementDetails:
    """Take the details from the fields of a command."""
    return MovementDetails(
        fields["type"],
        fields.get("account", ""),
        fields.get("symbol", ""),
        fields.get("side", ""),
        fields.get("quantity", 0),
        fields.get("price") or fields.get("amount", 0),
        at,
        comparable_reference(reference),
        is_imported,
        is_untimed,
    )


def compare(one: MovementDetails, other: MovementDetails) -> Likeness | None:
    """Say how alike two movements are, or give None if they are two separate facts."""
    if one.at != other.at and (days := abs((day_of(one.at) - day_of(other.at)).days)):
        is_one_transfer = one.match_key == other.match_key and one.reference == other.reference
        is_in_transit = one.has_tracking_number and days <= DAYS_IN_TRANSIT
        return "redated" if is_one_transfer and is_in_transit else None
    if one.reference and one.reference_key == other.reference_key:
        if one.account != other.account:
            return "reference_moved" if _is_moved(one, other) else None
        is_same = one.match_key == other.match_key and _times_agree(one, other)
        return "same" if is_same else "reference_reused"
    # A sender gives each command its own id, so only a shared reference links two commands.
    if one.match_key != other.match_key or not (one.is_imported or other.is_imported):
        return None
    if one.at == other.at and one.reference == other.reference:
        return "identical"
    return "similar" if _is_similar(one, other) else None


def is_same_time(one: Instant, other: Instant, precision: Instant = MINUTE) -> bool:
    """Whether the two are equal, or one is the other cut off to the second or to `precision`."""
    early, late = sorted((one, other))
    return early in {late, late - late % SECOND, late - late % precision}


def _times_agree(one: MovementDetails, other: MovementDetails) -> bool:
    """A file and a command have separate clocks, so for them the same day is enough."""
    if one.is_imported != other.is_imported:
        return True
    return is_same_time(one.at, other.at, MINUTE if one.is_imported else SECOND)


def _is_moved(one: MovementDetails, other: MovementDetails) -> bool:
    """One bank document often pays several customers, but a trade has only one buyer."""
    figures_agree = (one.quantity, one.rials) == (other.quantity, other.rials)
    times_agree = (one.is_imported or other.is_imported) and is_same_time(one.at, other.at)
    return (figures_agree or times_agree) if one.symbol else (figures_agree and times_agree)


def _is_similar(one: MovementDetails, other: MovementDetails) -> bool:
    """The two have the same day, account and figures, and at least one is from a file."""
    both_imported = one.is_imported and other.is_imported
    if both_imported and bool(one.reference) != bool(other.reference):
        # These may be two exports of one day, and the simpler one may lack the true times.
        # Market trades are recorded without their numbers, so for them it is no such sign.
        return one.type != "market_trade"
    if one.symbol and _are_near_numbers(one.reference, other.reference):
        return False
    if is_same_time(one.at, other.at):
        return True
    if one.reference and other.reference and (both_imported or _are_of_one_series(one, other)):
        return False
    if one.is_untimed or other.is_untimed:
        return True
    if both_imported:
        return False
    if not one.symbol:
        return True  # Cash may be typed in hours after it has moved.
    return abs(one.at - other.at) <= (_CLOCK_DIFFERENCE if one.account else SECOND)


def _are_of_one_series(one: MovementDetails, other: MovementDetails) -> bool:
    """A program's own order numbers have another form than the exchange's or the bank's."""
    return re.sub("[0-9]", "", one.reference) == re.sub("[0-9]", "", other.reference)


def _are_near_numbers(one: str, other: str) -> bool:
    """Near numbers are two trades. Distant ones may be two systems' numbers for one trade."""
    first, second = _NUMBERED.fullmatch(one), _NUMBERED.fullmatch(other)
    if not (first and second):
        return False
    return first[1] == second[1] and 0 < abs(int(first[2]) - int(second[2])) <= _NEAR_NUMBERS
