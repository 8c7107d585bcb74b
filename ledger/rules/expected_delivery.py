"""What delivery would do to an account's open positions, if nothing changed until then."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from ledger.customer import Customer
from ledger.holdings import Holdings
from ledger.market import Contract, MarketView
from ledger.rules.delivery import (
    Readiness,
    allocate,
    cash_to_pay,
    charges_of,
    default_cause,
    notice_period,
)
from ledger.rules.settlement import variation
from ledger.times import Instant, datetime_of


@dataclass(frozen=True)
class DeliveryLot:
    """Contracts of one account that have the same outcome. `quantity` is negative for a seller.

    `payment`, `penalty` and `spot_difference` are what the account receives, and `net` is their
    sum less `fees`. Storage costs pass to the buyer after the day of `settled_at`.
    """

    symbol: str
    account: str
    state: Literal["expected", "settled"]
    outcome: Literal["delivery", "default", "compensation"]
    cause: Literal["no_notice", "no_cash", "no_certificates"] | None
    quantity: int
    price: int
    spot: int
    payment: int
    penalty: int
    spot_difference: int
    fees: int
    net: int
    lacks_cash: int = 0
    lacks_certificates: int = 0
    notice_deadline: datetime | None = None
    settled_at: datetime | None = None


def expected_lots(
    customer: Customer,
    holdings: Holdings,
    readiness_at: Callable[[str, int], Readiness],
    spots: Mapping[str, int],
    market: MarketView,
    at: Instant,
) -> Iterator[DeliveryLot]:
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
        spot, deadline = spots.get(symbol, price), notice_period(market, symbol).last
        lots = list(_lots(customer.account, contract, readiness, price, spot, deadline))
        yield from lots
        received = variation(held, contract.size, price) + sum(it.net for it in lots)
        remaining = _after_delivery(remaining, symbol, received)


def _lots(
    account: str, contract: Contract, readiness: Readiness, price: int, spot: int, deadline: Instant
) -> Iterator[DeliveryLot]:
    available = readiness.has
    for lot in allocate({account: readiness}, ()):
        needed = abs(lot.quantity) * readiness.needs_per_contract
        charges = charges_of(lot, contract.terms, price, spot)
        performs, lacks = lot.conduct == "performs", max(0, needed - available)
        yield DeliveryLot(
            symbol=contract.symbol,
            account=account,
            state="expected",
            outcome="delivery" if performs else "default",
            cause=None if performs else default_cause(lot),
            quantity=lot.quantity,
            price=price,
            spot=spot,
            payment=charges.payment,
            penalty=charges.penalty,
            spot_difference=charges.spot_difference,
            fees=charges.broker_fee + charges.exchange_fee,
            net=charges.net,
            lacks_cash=lacks if lot.quantity > 0 else 0,
            lacks_certificates=lacks if lot.quantity < 0 else 0,
            notice_deadline=datetime_of(deadline),
        )
        available = max(0, available - needed)


def _after_delivery(holdings: Holdings, symbol: str, received: int) -> Holdings:
    after = Holdings()
    after.cash = holdings.cash + received
    after.positions = {name: held for name, held in holdings.positions.items() if name != symbol}
    return after
