"""An account's equity against the margin that its positions need."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from ledger.holdings import Position
from ledger.market import Conditions, Contract
from ledger.money import share_of
from ledger.times import Instant

Status = Literal["ok", "at_risk", "margin_call", "unknown"]
Positions = Mapping[str, Position]


class Standing(NamedTuple):
    """The margins are None while a product that is held has no margin in force."""

    cash: int
    equity: int
    required: int | None
    maintenance: int | None

    @property
    def status(self) -> Status:
        if self.required is None or self.maintenance is None:
            return "unknown"
        if self.equity >= self.required:
            return "ok"
        return "at_risk" if self.equity >= self.maintenance else "margin_call"

    @property
    def free_cash(self) -> int:
        """What can leave the account. Nothing can while its margin is unknown."""
        if self.required is None:
            return 0
        return max(0, min(self.cash, self.equity) - self.required)


def standing_of(cash: int, positions: Positions, conditions: Conditions, at: Instant) -> Standing:
    gain, margins = _valued(positions, conditions, at)
    if margins is None:
        return Standing(cash, cash + gain, None, None)
    required = maintenance = 0
    for contract, long, short in margins.values():
        margin = max(long, short)
        required += margin
        maintenance += share_of(margin, contract.maintenance_rate)
    return Standing(cash, cash + gain, required, maintenance)


def exposure(positions: Positions, conditions: Conditions, at: Instant) -> tuple[int, int | None]:
    """What a close would pay now, and the margin required."""
    gain, margins = _valued(positions, conditions, at)
    if margins is None:
        return gain, None
    required = 0
    for _, long, short in margins.values():
        required += max(long, short)
    return gain, required


def _valued(
    positions: Positions, conditions: Conditions, at: Instant
) -> tuple[int, dict[str, tuple[Contract, int, int]] | None]:
    """What a close would pay, and by product the margin of all its longs and of all its shorts.

    A symbol that has no price yet pays nothing. Only the larger side of a product is margined.
    """
    gain, is_known = 0, True
    margins: dict[str, tuple[Contract, int, int]] = {}
    for symbol, held in positions.items():
        contract, quantity = conditions[symbol], held.quantity
        if price := contract.mark(at):
            gain += quantity * contract.size * price - held.basis
        if contract.margin is None:
            is_known = is_known and not quantity
            continue
        _, long, short = margins.get(contract.product) or (contract, 0, 0)
        if quantity > 0:
            margins[contract.product] = (contract, long + quantity * contract.margin, short)
        else:
            margins[contract.product] = (contract, long, short - quantity * contract.margin)
    return gain, margins if is_known else None
