"""An account's equity against the margin that its positions need."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from ledger.holdings import Position
from ledger.market import Conditions
from ledger.money import share_of
from ledger.times import Instant

Status = Literal["ok", "at_risk", "margin_call", "unknown"]
Positions = Mapping[str, Position]
Sides = dict[str, tuple[int, int]]  # by product: the margin of all its longs, and of all its shorts


class MarginStatus(NamedTuple):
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
    def shortfall(self) -> int:
        """What would bring equity back to the required margin."""
        return max(0, (self.required or 0) - self.equity)

    @property
    def free_cash(self) -> int:
        """What can leave the account. Nothing can while its margin is unknown."""
        if self.required is None:
            return 0
        return max(0, min(self.cash, self.equity) - self.required)

    def without(self, reserved: int) -> "MarginStatus":
        """As if that much cash had already left."""
        return self._replace(cash=self.cash - reserved, equity=self.equity - reserved)


def margin_status(
    cash: int, positions: Positions, conditions: Conditions, at: Instant
) -> MarginStatus:
    gain, margins = exposure(positions, conditions, at)
    if margins is None:
        return MarginStatus(cash, cash + gain, None, None)
    maintenance = 0
    for product, sides in margins.items():
        maintenance += share_of(max(sides), conditions.maintenance_rate(product))
    return MarginStatus(cash, cash + gain, required_margin(margins), maintenance)


def exposure(positions: Positions, conditions: Conditions, at: Instant) -> tuple[int, Sides | None]:
    """What a close would pay now, and the margins. They are None if any is unknown."""
    gain, is_known = 0, True
    margins: Sides = {}
    for symbol, held in positions.items():
        contract, quantity = conditions[symbol], held.quantity
        gain += quantity * contract.size * (contract.mark(at) or held.last_price) - held.basis
        if contract.margin is None:
            is_known = is_known and not quantity
            continue
        long, short = margins.get(contract.product, (0, 0))
        if quantity > 0:
            margins[contract.product] = (long + quantity * contract.margin, short)
        else:
            margins[contract.product] = (long, short - quantity * contract.margin)
    return gain, margins if is_known else None


def required_margin(margins: Sides) -> int:
    """Only the larger side of each product is margined, and products never offset."""
    required = 0
    for long, short in margins.values():
        required += long if long > short else short  # noqa: FURB136 (max() is slow, and this is hot)
    return required
