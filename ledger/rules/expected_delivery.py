"""What delivery would do to an account's open positions, if nothing changed until then."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from ledger.customer import Customer
from ledger.holdings import Holdings
from ledger.market import MarketView
from ledger.rules.delivery import DefaultCause, Expiry, Readiness, allocate, notice_period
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
    cause: DefaultCause | None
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
    readiness_at: Callable[[Expiry], Readiness],
    spots: Mapping[str, int],
    market: MarketView,
    at: Instant,
) -> Iterator[DeliveryLot]:
    """Each lot faces a party that performs, at the mark. The spot price defaults to the mark.

    `readiness_at` gives the holder's readiness in one symbol, as if no other were delivered. Here
    the nearest maturity is delivered first, and each later one has only the cash and certificates
    that remain.
    """
    conditions, remaining = market.at(at), holdings
    certificates_used: Counter[str] = Counter()
    for symbol in sorted(holdings.quantities(), key=lambda it: conditions[it].listing.last_day):
        contract, held = conditions[symbol], holdings.positions[symbol]
        if not contract.terms.is_deliverable:
            continue
        expiry = Expiry(market, symbol, contract.closing_price(held, at), at)
        readiness = readiness_at(expiry)
        if readiness.position > 0:
            used = expiry.cash_to_pay(holdings, at) - expiry.cash_to_pay(remaining, at)
        else:
            used = certificates_used[contract.product]
        readiness = readiness._replace(has=readiness.has - used)
        if readiness.position < 0:
            certificates_used[contract.product] += readiness.spent
        lots = list(_lots(customer.account, expiry, readiness, spots.get(symbol, expiry.price)))
        yield from lots
        received = variation(held, contract.size, expiry.price) + sum(it.net for it in lots)
        remaining = _after_delivery(remaining, symbol, received)


def _lots(account: str, expiry: Expiry, readiness: Readiness, spot: int) -> Iterator[DeliveryLot]:
    available, deadline = readiness.has, notice_period(expiry.market, expiry.symbol).last
    for lot in allocate({account: readiness}, ()):
        needed = abs(lot.quantity) * readiness.needs_per_contract
        charges, lacks = expiry.charges(lot, spot), max(0, needed - available)
        yield DeliveryLot(
            symbol=expiry.symbol,
            account=account,
            state="expected",
            outcome="default" if lot.default_cause else "delivery",
            cause=lot.default_cause,
            quantity=lot.quantity,
            price=expiry.price,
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
