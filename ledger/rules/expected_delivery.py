"""What delivery would do to an account's open positions, if nothing changed until then."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from ledger.customer import Customer
from ledger.holdings import Holdings
from ledger.market import Contract, MarketView
from ledger.rules.delivery import (
    Charges,
    PairedLot,
    Readiness,
    allocate,
    cash_to_pay,
    charges_of,
)
from ledger.rules.settlement import variation
from ledger.times import Instant


class ExpectedLot(NamedTuple):
    """`lacks` is what the holder still needs: rials for a buyer, or certificates for a seller."""

    symbol: str
    lot: PairedLot
    price: int
    spot: int
    charges: Charges
    lacks: int


def expected_lots(
    customer: Customer,
    holdings: Holdings,
    readiness_at: Callable[[str, int], Readiness],
    spots: Mapping[str, int],
    market: MarketView,
    at: Instant,
) -> Iterator[ExpectedLot]:
    """Each lot faces a party that performs, at the mark. The spot price defaults to the mark.

    `readiness_at` gives the holder's readiness in one symbol at a price, as if that symbol were
    the only one delivered. Here the nearest maturity is delivered first, and each later one has
    only the cash and certificates that remain.
    """
    conditions, remaining = market.at(at), holdings
    certificates_used: Counter[str] = Counter()
    for symbol in sorted(holdings.quantities(), key=lambda it: conditions[it].listing.last_day):
        contract, held = conditions[symbol], holdings.positions[symbol]
        if not contract.terms.is_deliverable:
            continue
        price = contract.closing_price(held, at)
        readiness = readiness_at(symbol, price)
        if readiness.position > 0:
            now, then = (cash_to_pay(it, market, symbol, price, at) for it in (holdings, remaining))
            readiness = readiness._replace(has=readiness.has + then - now)
        else:
            readiness = readiness._replace(has=readiness.has - certificates_used[contract.product])
            certificates_used[contract.product] += (
                readiness.performing * readiness.needs_per_contract
            )
        lots = list(_lots(customer.account, contract, readiness, price, spots.get(symbol, price)))
        yield from lots
        received = variation(held, contract.size, price) + sum(it.charges.net for it in lots)
        remaining = _after_delivery(remaining, symbol, received)


def _lots(
    account: str, contract: Contract, readiness: Readiness, price: int, spot: int
) -> Iterator[ExpectedLot]:
    available = readiness.has
    for lot in allocate({account: readiness}, ()):
        needed = abs(lot.quantity) * readiness.needs_per_contract
        charges = charges_of(lot, contract.terms, price, spot)
        yield ExpectedLot(contract.symbol, lot, price, spot, charges, max(0, needed - available))
        available = max(0, available - needed)


def _after_delivery(holdings: Holdings, symbol: str, received: int) -> Holdings:
    after = Holdings()
    after.cash = holdings.cash + received
    after.positions = {name: held for name, held in holdings.positions.items() if name != symbol}
    return after
