"""A customer as the rules see one: who they are, and what has been recorded about them."""

from typing import NamedTuple

from ledger.facts import Timelines, value_at
from ledger.series import (
    CERTIFICATES_COUNTED,
    CERTIFICATES_MOVED,
    HEDGE,
    LIMIT,
    NOTICE,
    hedge_key,
)
from ledger.terms import Kind
from ledger.times import BEGINNING, Instant


class Customer(NamedTuple):
    account: str
    name: str
    kind: Kind
    registered_capital: int | None
    opened_at: Instant
    facts: Timelines

    def approved_limit(self, symbol: str, at: Instant) -> int | None:
        return value_at(self.facts, LIMIT, symbol, at)

    def options(self, symbol: str, instrument: str, side: str, at: Instant) -> int:
        return value_at(self.facts, HEDGE, hedge_key(symbol, instrument, side), at) or 0

    def noticed(self, symbol: str, at: Instant) -> int:
        """Contracts covered by the last readiness notice that was made in time."""
        return value_at(self.facts, NOTICE, symbol, at) or 0

    def certificates(self, product: str, at: Instant) -> int:
        """The last count, and whatever deliveries have moved since."""
        count = self.facts.latest(CERTIFICATES_COUNTED, product, at) or (BEGINNING, 0, 0)
        counted_at, sequence, held = count
        moves = self.facts.between(CERTIFICATES_MOVED, product, counted_at - 1, at)
        return held + sum(move.value for move in moves if move[:2] > (counted_at, sequence))

    def all_certificates(self, at: Instant) -> dict[str, int]:
        if self.facts.is_empty:
            return {}
        products = {*self.facts.keys(CERTIFICATES_COUNTED), *self.facts.keys(CERTIFICATES_MOVED)}
        return {
            product: held
            for product in sorted(products)
            if (held := self.certificates(product, at))
        }
