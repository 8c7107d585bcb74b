"""A customer's profile, and the facts recorded about it, as the rules read them."""

from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from ledger.facts import Dated, Timelines, value_at
from ledger.series import (
    ACCOUNT_STATUS,
    CERTIFICATES_COUNTED,
    CERTIFICATES_MOVED,
    DISCOUNT,
    HEDGE,
    LIMIT,
    NOTICE,
    OPENED,
    PROFILE,
    AccountStatus,
    hedge_key,
)
from ledger.terms import Kind
from ledger.times import BEGINNING, FOREVER, Instant

# The fields of a profile that a cap depends on.
_CAP_FIELDS = ("kind", "market_maker_in", "registered_capital")

_NO_COUNT = Dated(BEGINNING, BEGINNING, sequence=0, value=0)


class Opening(NamedTuple):
    """The profile as the account was opened, before any amendment."""

    name: str
    kind: Kind
    registered_capital: int | None
    at: Instant


class Customer(NamedTuple):
    """`name`, `kind` and `registered_capital` are those at `seen_at`."""

    account: str
    opening: Opening
    facts: Timelines
    seen_at: Instant = FOREVER

    @property
    def name(self) -> str:
        return str(self._profile("name", self.seen_at))

    @property
    def kind(self) -> Kind:
        kind: Kind = self._profile("kind", self.seen_at)
        return kind

    @property
    def registered_capital(self) -> int | None:
        return self.capital_at(self.seen_at)

    @property
    def opened_at(self) -> Instant:
        moved = () if self.facts.is_empty else self.facts.between(OPENED, "")
        return min(moved[0].at, self.opening.at) if moved else self.opening.at

    def capital_at(self, at: Instant) -> int | None:
        capital: int | None = self._profile("registered_capital", at)
        return capital

    def market_maker_in(self, at: Instant) -> list[str] | None:
        """The only products that it makes a market in. A later change of kind ends the list."""
        products, kind = (
            self.facts.latest(PROFILE, key, at) for key in ("market_maker_in", "kind")
        )
        if products is None:
            return None
        is_ended = kind and kind.place > products.place and kind.sequence != products.sequence
        return None if is_ended else list(products.value)

    def kind_in(self, product: str, at: Instant) -> Kind:
        """The kind that decides its cap in a product."""
        if self.facts.is_empty:
            return self.opening.kind
        kind: Kind = self._profile("kind", at)
        products = self.market_maker_in(at)
        if products is None:
            return kind
        if product in products:
            return "market_maker"
        return "legal" if kind == "market_maker" else kind

    def cap_changes(self, after: Instant, until: Instant) -> list[Instant]:
        """When its profile was amended in a way that can move a cap."""
        return [
            it.at for key in _CAP_FIELDS for it in self.facts.between(PROFILE, key, after, until)
        ]

    def status(self, at: Instant) -> AccountStatus:
        return value_at(self.facts, ACCOUNT_STATUS, "", at) or "active"

    def discount(self, at: Instant) -> Fraction | None:
        return None if self.facts.is_empty else value_at(self.facts, DISCOUNT, "", at)

    def approved_limit(self, symbol: str, at: Instant) -> int | None:
        return value_at(self.facts, LIMIT, symbol, at)

    def options(self, symbol: str, instrument: str, side: str, at: Instant) -> int:
        return value_at(self.facts, HEDGE, hedge_key(symbol, instrument, side), at) or 0

    def noticed(self, symbol: str, since: Instant, until: Instant) -> int:
        """Contracts covered by the last readiness notice that was made in a period."""
        notice = self.facts.latest(NOTICE, symbol, until)
        return notice.value if notice and notice.at >= since else 0

    def certificates(self, product: str, at: Instant) -> int:
        """The last count, and whatever deliveries have moved since."""
        count = self.facts.latest(CERTIFICATES_COUNTED, product, at) or _NO_COUNT
        moves = self.facts.between(CERTIFICATES_MOVED, product, count.at - 1, at)
        return count.value + sum(move.value for move in moves if move.place > count.place)

    def fewest_certificates(self, product: str, since: Instant) -> int:
        """The lowest number of certificates held from `since` until the next count."""
        counts = self.facts.between(CERTIFICATES_COUNTED, product, since)
        moves = self.facts.between(CERTIFICATES_MOVED, product, since)
        changes = (move.value for move in moves if not counts or move.place < counts[0].place)
        return min(accumulate(changes, initial=self.certificates(product, since)))

    def all_certificates(self, at: Instant) -> dict[str, int]:
        if self.facts.is_empty:
            return {}
        products = {*self.facts.keys(CERTIFICATES_COUNTED), *self.facts.keys(CERTIFICATES_MOVED)}
        return {
            product: held
            for product in sorted(products)
            if (held := self.certificates(product, at))
        }

    def _profile(self, field: str, at: Instant) -> Any:
        return value_at(self.facts, PROFILE, field, at) or getattr(self.opening, field)
