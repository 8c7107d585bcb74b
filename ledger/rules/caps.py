"""Position caps. A cap limits the absolute position, and being exactly at it is allowed."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ledger.customer import Customer
from ledger.holdings import Position
from ledger.market import Contract, MarketView
from ledger.series import LIMIT, TERMS
from ledger.symbols import product_of
from ledger.terms import KINDS, CapTerms, Kind
from ledger.times import BEGINNING, FOREVER, Instant

_UNBOUNDED = 2**63


@dataclass(slots=True)
class Cap:
    """The least and the most that a cap can be. They differ while something is unknown."""

    least: int
    most: int


def cap_of(customer: Customer, contract: Contract, at: Instant) -> Cap:
    kind = customer.kind_in(contract.product, at)
    terms, capital = contract.terms.cap(kind), customer.capital_at(at)
    approved = customer.approved_limit(contract.symbol, at)
    if approved is None and terms.contracts is not None:
        return Cap(terms.contracts, terms.contracts)
    return Cap(
        _cap(contract, kind, capital, approved, if_unknown=0),
        _cap(contract, kind, capital, approved, if_unknown=_UNBOUNDED),
    )


def is_raisable(terms: CapTerms) -> bool:
    return terms.raisable_to_open_interest is not None or terms.raisable_to_capital is not None


def total_position(positions: Mapping[str, Position], product: str) -> int:
    """The sum of absolute positions over a product's symbols."""
    return sum(
        abs(held.quantity) for name, held in positions.items() if product_of(name) == product
    )


def share_of_open_interest(open_interest: int, share: Fraction) -> int:
    return open_interest * share.numerator // share.denominator


def sizes_under_every_cap(market: MarketView) -> dict[Kind, int]:
    """By kind of customer, a position that passes the caps of all terms ever recorded.

    This does not hold for a customer who `has_own_cap`.
    """
    facts = market.facts
    all_terms = [it.value for edition in facts.keys(TERMS) for it in facts.between(TERMS, edition)]

    def smallest_cap(kind: Kind) -> int:
        caps = [terms.cap(kind) for terms in all_terms]
        totals = [cap.all_symbols for cap in caps if cap.all_symbols]
        return min([cap.contracts or 0 for cap in caps] + totals, default=0)

    return {kind: smallest_cap(kind) for kind in KINDS}


def has_own_cap(customer: Customer) -> bool:
    """Whether a recorded limit or an amended profile has ever been able to change its caps."""
    return bool(customer.facts.keys(LIMIT) or customer.cap_changes(BEGINNING - 1, FOREVER))


def _cap(
    contract: Contract, kind: Kind, capital: int | None, approved: int | None, if_unknown: int
) -> int:
    terms = contract.terms.cap(kind)

    def of_open_interest(share: Fraction) -> int:
        known = contract.open_interest
        return if_unknown if known is None else share_of_open_interest(known, share)

    def of_capital(share: Fraction) -> int:
        if capital is None:
            return 0
        if contract.settlement_price is None:
            return if_unknown
        return capital * share // (contract.settlement_price * contract.size)

    share = terms.share_of_open_interest
    cap = terms.contracts or (if_unknown if share is None else of_open_interest(share))
    if approved is None:
        return cap
    if is_raisable(terms):
        raised = approved
        if terms.raisable_to_open_interest is not None:
            raised = min(raised, of_open_interest(terms.raisable_to_open_interest))
        if terms.raisable_to_capital is not None:
            raised = min(raised, of_capital(terms.raisable_to_capital))
        cap = max(cap, raised)
    can_be_lowered = kind == "fund" or not is_raisable(terms)
    return min(cap, approved) if can_be_lowered else cap
