"""Fills. The exchange has already executed them, so they are flagged and not refused."""

from functools import lru_cache

from ledger.commands import CarryIn, ChargedFees, Trade
from ledger.decisions.books import Books, Events
from ledger.decisions.contracts import require_trading
from ledger.decisions.restating.settlements import LATE_FILL, with_missed_closes
from ledger.decisions.transfers import position_flags
from ledger.errors import InputError
from ledger.events.fills import PositionCarriedIn, trade_recorded
from ledger.market import Contract
from ledger.rules.fees import RECIPIENTS, trade_fees
from ledger.rules.flags import Flag
from ledger.rules.orders import fill_flags
from ledger.times import Instant

# Fills without a reference are often alike, and can then share one event.
_shared_trade = lru_cache(maxsize=4096)(trade_recorded)


def trade(books: Books, command: Trade, at: Instant) -> Events:
    symbol, price, contracts = command.symbol, command.price, command.quantity
    account, contract = books.account(command.account, at), require_trading(books, symbol, at)
    quantity = contracts if command.side == "buy" else -contracts
    fees = trade_fees(account.customer, contract, contracts, price, at)
    flags = fill_flags(contract, quantity, price, at)
    stated: tuple[str, ...] = ()
    if command.fees or not contract.tariff.is_known:
        fees, stated, differences = _as_charged(contract, fees, command.fees)
        flags += differences
    flags += position_flags(books, account, symbol, quantity, price, sum(fees), at)
    reference = command.reference
    build = trade_recorded if reference else _shared_trade
    event = build(symbol, quantity, price, contract.size, fees, stated, reference, tuple(flags))
    return with_missed_closes(books, account.id, at, event, LATE_FILL)


def carry_in(books: Books, command: CarryIn, at: Instant) -> Events:
    """A carried position is not an order, so hours, band, tick and order size do not apply."""
    symbol, price = command.symbol, command.price
    account, contract = books.account(command.account, at), require_trading(books, symbol, at)
    quantity = command.quantity if command.side == "buy" else -command.quantity
    event = PositionCarriedIn(
        symbol=symbol,
        quantity=quantity,
        price=price,
        size=contract.size,
        reference=command.reference,
        flags=tuple(position_flags(books, account, symbol, quantity, price, 0, at)),
    )
    return with_missed_closes(books, account.id, at, event, LATE_FILL)


def _as_charged(
    contract: Contract, by_tariff: tuple[int, ...], charged: ChargedFees | None
) -> tuple[tuple[int, ...], tuple[str, ...], list[Flag]]:
    """The fees by recipient, the recipients whose fees were stated, and any flag."""
    stated = charged.model_dump(exclude_none=True) if charged else {}
    if not (stated or contract.tariff.is_known):
        raise InputError(
            "terms.fees_unknown", field="symbol", edition=contract.listing.edition, day=contract.day
        )
    fees = tuple(map(stated.get, RECIPIENTS, by_tariff))
    differs = contract.tariff.is_known and fees != by_tariff
    flags = [Flag("fee_mismatch", contract.symbol, sum(fees), sum(by_tariff))] if differs else []
    return fees, tuple(stated), flags
