"""An event's effect: the rials that it moves by a person's decision, not by the market's rules.

Effects are gross and never negative, so that opposite moves do not cancel.
"""

from collections.abc import Iterable

from ledger.customer import Customer
from ledger.events import Event
from ledger.events.account import Cancellation
from ledger.events.delivery import ContractsEnded
from ledger.events.fills import Fill, PositionsSettled, TradeRecorded, Variation, fees_of
from ledger.market import Conditions, Contract, MarketView
from ledger.rules.fees import trade_fees
from ledger.rules.flags import Flag
from ledger.times import Instant


def is_priced_by_hand(event: Event) -> bool:
    """Whether it is a transfer or a carry-in, whose price does not come from the exchange."""
    return isinstance(event, Fill) and not isinstance(event, TradeRecorded | Cancellation)


def effect_of(
    event: Event, at: Instant, customer: Customer, market: MarketView, last_price: int = 0
) -> int:
    """`last_price` is that of the account's previous fill. It is used if there is no mark.

    Any cash counts unless it is exempt here, so a new type of event is covered from the start.
    """
    if isinstance(event, PositionsSettled | ContractsEnded):
        return 0
    if not isinstance(event, Fill) or isinstance(event, Cancellation):
        return sum(abs(entry.cash) for entry in event.entries())
    contract, units = market.at(at)[event.symbol], abs(event.quantity) * event.size
    if isinstance(event, TradeRecorded):
        beyond_band = abs(event.price - _within_band(contract, event.price))
        return beyond_band * units + _distance_from_tariff(event, at, customer, contract)
    # One person can record any mark, so a mark outside the band is not believed.
    mark = _within_band(contract, contract.mark(at) or last_price)
    return abs(event.price - mark) * units


def unchecked_settlement_flags(
    lines: Iterable[Variation], conditions: Conditions, effects_over: int | None
) -> tuple[Flag, ...]:
    """Without a band, a fill counts nothing at any price. So its close reports a large result."""
    if effects_over is None:
        return ()
    return tuple(
        Flag("settled_without_band", line.symbol, abs(line.amount), effects_over)
        for line in lines
        if abs(line.amount) > effects_over and conditions[line.symbol].band is None
    )


def _within_band(contract: Contract, price: int) -> int:
    band = contract.band
    return min(max(price, band.first), band.last) if band else price


def _distance_from_tariff(
    fill: TradeRecorded, at: Instant, customer: Customer, contract: Contract
) -> int:
    if not fill.stated:
        return 0
    by_tariff = trade_fees(customer, contract, abs(fill.quantity), fill.price, at)
    charged: tuple[int, ...] = fees_of(fill)
    return sum(abs(fee - due) for fee, due in zip(charged, by_tariff, strict=True))
