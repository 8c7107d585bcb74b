"""Fills. The exchange has already executed them, so they are flagged and not refused."""

from typing import Literal

from commands.models import CarryIn, ChargedFees, Trade, TransferPosition
from commands.writing.books import Books
from commands.writing.handlers.listing import require_trading
from commands.writing.restating.settlements import LATE_FILL, post
from commands.writing.restating.transfers import newly_uncovered
from ledger.aggregates import CustomerAccount
from ledger.errors import InputError
from ledger.events.fills import (
    PositionCarriedIn,
    PositionTransferred,
    TradeRecorded,
)
from ledger.market import Contract
from ledger.models import assemble
from ledger.rules.fees import RECIPIENTS, fee_fields, trade_fees
from ledger.rules.flags import Flag
from ledger.rules.orders import band_flags, fill_flags, holder_flags
from ledger.times import Instant, datetime_of


def trade(books: Books, command: Trade, at: Instant, doubts: tuple[Flag, ...] = ()) -> None:
    symbol, price, contracts = command.symbol, command.price, command.quantity
    account, contract = books.account(command.account, at), require_trading(books, symbol, at)
    quantity = contracts if command.side == "buy" else -contracts
    fees = trade_fees(account.customer, contract, contracts, price, at)
    flags = fill_flags(contract, quantity, price, at)
    stated: tuple[str, ...] = ()
    if command.fees or not contract.tariff.is_known:
        fees, stated, differences = _as_charged(contract, fees, command.fees)
        flags += differences
    holdings, fee = books.holdings(account, at), sum(fees)
    flags += holder_flags(
        account.customer, holdings, books.market.at(at), symbol, quantity, price, fee, at
    )
    flags += _transfer_flags(books, account, symbol, quantity, at)
    event = assemble(
        TradeRecorded,
        {
            "flags": (*flags, *doubts),
            "symbol": symbol,
            "quantity": quantity,
            "price": price,
            "size": contract.size,
            **fee_fields(fees),
            "reference": command.reference,
            "stated": stated,
        },
    )
    post(books, account, at, event, LATE_FILL)


def carry_in(books: Books, command: CarryIn, at: Instant) -> None:
    """A carried position was no order, so hours, band, tick and order size do not apply."""
    symbol, price = command.symbol, command.price
    account, contract = books.account(command.account, at), require_trading(books, symbol, at)
    quantity = command.quantity if command.side == "buy" else -command.quantity
    holdings, conditions = books.holdings(account, at), books.market.at(at)
    flags = holder_flags(account.customer, holdings, conditions, symbol, quantity, price, 0, at)
    flags += _transfer_flags(books, account, symbol, quantity, at)
    event = PositionCarriedIn(
        symbol=symbol,
        quantity=quantity,
        price=price,
        size=contract.size,
        reference=command.reference,
        flags=tuple(flags),
    )
    post(books, account, at, event, LATE_FILL)


def transfer_position(books: Books, command: TransferPosition, at: Instant) -> None:
    """Each side is a fill with no fee, so the price decides who bears the move since the close."""
    symbol, price, contracts = command.symbol, command.price, command.quantity
    if command.to == command.account:
        raise InputError("account.transfer_to_itself", field="to")
    giver, contract = books.account(command.account, at), require_trading(books, symbol, at)
    held = books.holdings(giver, at).quantity(symbol)
    if contracts > abs(held):
        figures = {"symbol": symbol, "held": abs(held), "quantity": contracts}
        raise InputError(
            "account.transfer_too_large", field="quantity", account=command.account, **figures
        )
    moved = contracts if held > 0 else -contracts
    if later := newly_uncovered(books, giver, symbol, -moved, at):
        raise InputError(
            "account.transferred_later",
            field="quantity",
            account=command.account,
            symbol=symbol,
            at=datetime_of(later[0].at),
        )
    sides: list[tuple[CustomerAccount, int, Literal["out", "out_to_broker", "in"]]]
    sides = [(giver, -moved, "out" if command.to else "out_to_broker")]
    if command.to:
        sides.append((books.account(command.to, at), moved, "in"))
    for account, quantity, side in sides:
        holdings, conditions = books.holdings(account, at), books.market.at(at)
        flags = band_flags(contract, price) + holder_flags(
            account.customer, holdings, conditions, symbol, quantity, price, 0, at
        )
        flags += _transfer_flags(books, account, symbol, quantity, at)
        event = PositionTransferred(
            symbol=symbol,
            quantity=quantity,
            price=price,
            size=contract.size,
            side=side,
            flags=tuple(flags),
        )
        post(books, account, at, event, LATE_FILL)


def _transfer_flags(
    books: Books, account: CustomerAccount, symbol: str, quantity: int, at: Instant
) -> list[Flag]:
    if at >= account.latest_at:
        return []
    later = newly_uncovered(books, account, symbol, quantity, at)
    return [Flag("transfer_uncovered", symbol, abs(it.value), it.at) for it in later[:1]]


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
