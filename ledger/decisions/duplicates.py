"""What is done about a command that resembles a recorded fact: skip it, flag it, or ask."""

from collections.abc import Sequence
from typing import Protocol, TypeVar

from ledger.commands import Command, Trade
from ledger.rules.duplicates import Likeness, MovementDetails
from ledger.rules.fees import RECIPIENTS
from ledger.rules.flags import Flag

# If a command resembles several facts, the first likeness in this table gives its flag.
_FLAGS: dict[Likeness, str] = {
    "same": "reference_repeated",
    "reference_reused": "reference_repeated",
    "redated": "reference_repeated",
    "reference_moved": "reference_moved",
    "identical": "look_alike",
    "similar": "look_alike",
}
_BY_TARIFF = -1  # In place of a fee that a command does not state.


class _HasDetails(Protocol):
    @property
    def details(self) -> MovementDetails: ...


M = TypeVar("M", bound=_HasDetails)


def can_skip(
    command: Command, details: MovementDetails, same: MovementDetails, charged: tuple[int, ...]
) -> bool:
    """Skipping a command must not lose the fees that it states. A file may leave them out."""
    if details.is_imported or same.is_imported:
        return details.is_imported != same.is_imported
    fees = zip(stated_fees(command), charged, strict=False)
    return all(stated in {_BY_TARIFF, fee} for stated, fee in fees)


def stated_fees(command: Command) -> tuple[int, ...]:
    if not isinstance(command, Trade):
        return ()
    stated = command.fees.model_dump(exclude_none=True) if command.fees else {}
    return tuple(stated.get(recipient, _BY_TARIFF) for recipient in RECIPIENTS)


def duplicate_flags(
    details: MovementDetails, matches: Sequence[tuple[Likeness, _HasDetails]]
) -> tuple[Flag, ...]:
    if not matches:
        return ()
    likeness, recorded = min(matches, key=lambda it: list(_FLAGS).index(it[0]))
    is_moved_cash = likeness == "reference_moved" and not details.symbol
    rule = "payment_moved" if is_moved_cash else _FLAGS[likeness]
    return (Flag(rule, details.symbol, bound=recorded.details.at),)


def unresolved_duplicate(
    held: MovementDetails, matches: Sequence[tuple[Likeness, M]], *, is_checked_row: bool
) -> M | None:
    """The first possible duplicate of a held fact that its batch would neither skip nor flag.

    Such a duplicate needs a person's answer, so the approval is refused.
    """
    same = [recorded for likeness, recorded in matches if likeness == "same"]
    if held.is_imported:
        # The batch skips a row that a command has recorded, but it never flags a row.
        is_skipped = is_checked_row and any(not it.details.is_imported for it in same)
        return None if is_skipped else next((recorded for _, recorded in matches), None)
    # The batch skips or flags a command whose reference is already in use.
    alike = (recorded for likeness, recorded in matches if likeness in {"identical", "similar"})
    return None if same else next(alike, None)
