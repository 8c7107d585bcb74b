"""Contracts, their prices, and the margin per contract."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from ledger.facts import Series, Timelines, value_at
from ledger.market import MarketView
from ledger.series import (
    DELIVERY,
    FORMULA_MARGIN,
    LISTING,
    MARGIN_FIGURE,
    OPEN_INTEREST,
    PUBLISHED_MARGIN,
)
from ledger.times import FOREVER, Instant, datetime_of
from projections.as_of.view import AsOfView

_MARGINS: tuple[Series[Any], ...] = (FORMULA_MARGIN, PUBLISHED_MARGIN)


@dataclass(frozen=True)
class Price:
    """`instantaneous` and the band are those of the day asked about."""

    symbol: str
    settlement: int | None
    settled_at: datetime | None
    published: bool | None
    instantaneous: int | None
    open_interest: int | None
    band_low: int | None
    band_high: int | None


@dataclass(frozen=True)
class Margin:
    """Rials per contract. A contract needs `initial` plus `additional`.

    `formula` is what the formula alone has in force, and `last_figure` its result at the last
    close. `next_margin` is the next change that had been decided, additional margin included.
    """

    product: str
    initial: int | None
    additional: int
    formula: int | None
    published: bool
    last_figure: int | None
    next_margin: int | None
    next_from: datetime | None


@dataclass(frozen=True)
class ListedContract:
    symbol: str
    product: str
    edition: str
    size: int
    first_day: date
    last_day: date
    settlement: int | None
    open_interest: int | None
    delivered_at: datetime | None


def price(view: AsOfView, symbol: str) -> Price:
    market, at = view.market, view.at
    contract, settlement = market.at(at)[symbol], market.settlement(symbol, at)
    tape = market.tape(symbol, contract.day)
    band = contract.band if contract.is_listed_today else None
    return Price(
        symbol=symbol,
        settlement=contract.settlement_price,
        settled_at=datetime_of(settlement.at) if settlement else None,
        published=settlement.value.published if settlement else None,
        instantaneous=tape.instantaneous(at, contract.terms),
        open_interest=contract.open_interest,
        band_low=band.first if band else None,
        band_high=band.last if band else None,
    )


def margin(view: AsOfView, product: str) -> Margin:
    market, at = view.market, view.at
    product = market.terms(product, at).product
    in_force = market.margin(product, at)
    figure = value_at(market.facts, MARGIN_FIGURE, product, at)
    announced = _margins_announced(market, product, at)
    coming = (
        (announced.margin(product, since).per_contract, datetime_of(since))
        for since in announced.margin_changes(product, at, FOREVER)
    )
    change = next((each for each in coming if each[0] != in_force.per_contract), (None, None))
    return Margin(product, *in_force, figure.figure if figure else None, *change)


def contracts(view: AsOfView, among: list[str] | None = None) -> list[ListedContract]:
    """Every contract that was listed or trading by then, in order of last day."""
    market, at = view.market, view.at
    conditions, found = market.at(at), []
    symbols = market.symbols() if among is None else among
    view.look_ahead(symbols, at, OPEN_INTEREST, DELIVERY)
    for contract in map(conditions.__getitem__, symbols):
        symbol, (edition, first_day, last_day) = contract.symbol, contract.listing
        if first_day <= conditions.day or market.facts.latest(LISTING, symbol, at):
            delivery = market.delivery(symbol, at)
            terms = (contract.product, edition, contract.size, first_day, last_day)
            prices = (contract.settlement_price, contract.open_interest)
            delivered_at = datetime_of(delivery.at) if delivery else None
            found.append(ListedContract(symbol, *terms, *prices, delivered_at))
    return sorted(found, key=lambda contract: contract.last_day)


def _margins_announced(market: MarketView, product: str, at: Instant) -> MarketView:
    """A product's margins without the changes that were still to be announced at that time."""
    in_force = {of: market.facts.latest(of, product, at) for of in _MARGINS}
    rows = (
        (
            change.sequence,
            of.fact(product, change.at, change.value, announced_at=change.announced_at),
        )
        for of, last in in_force.items()
        for change in market.facts.between(of, product, last.at - 1 if last else at)
        if min(change.at, change.announced_at) <= at
    )
    return MarketView(Timelines(rows), market.tape)
