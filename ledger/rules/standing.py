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
    equity = cash + unrealised(positions, conditions, at)
    required = maintenance = 0
    for contract, count in margined_contracts(positions, conditions):
        if contract.margin is None:
            return Standing(cash, equity, None, None)
        required += contract.margin * count
        maintenance += share_of(contract.margin * count, contract.product_terms.margin.maintenance)
    return Standing(cash, equity, required, maintenance)


def unrealised(positions: Positions, conditions: Conditions, at: Instant) -> int:
    """What a close would pay now. A symbol that has no price yet adds nothing."""
    total = 0
    for symbol, (quantity, basis, _) in positions.items():
        contract = conditions[symbol]
        if (price := contract.mark(at)) is not None:
            total += quantity * contract.size * price - basis
    return total


def margined_contracts(positions: Positions, conditions: Conditions) -> list[tuple[Contract, int]]:
    """Per product, one of its contracts and the larger of all longs and all shorts."""
    sides: dict[str, tuple[Contract, int, int]] = {}
    for symbol, (quantity, _, _) in positions.items():
        if quantity:
            contract = conditions[symbol]
            _, long, short = sides.get(contract.product) or (contract, 0, 0)
            sides[contract.product] = (
                (contract, long + quantity, short)
                if quantity > 0
                else (contract, long, short - quantity)
            )
    return [(contract, max(long, short)) for contract, long, short in sides.values()]
