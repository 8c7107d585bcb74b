"""The state of each position against its cap: within it, in breach, in grace or hedged."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from ledger.customer import Customer
from ledger.holdings import Holdings
from ledger.market import MarketView
from ledger.rules.breaches import Episode
from ledger.rules.caps import Cap, cap_of, total_position
from ledger.rules.trading import trading_hours
from ledger.times import Instant, day_of

LimitState = Literal["ok", "breach", "grace", "hedged", "unknown"]


class Deadlines(NamedTuple):
    grace_until: Instant
    close_by: Instant


class CapUse(NamedTuple):
    """For a cap over all symbols, `symbol` is the product and `position` is the sum of sizes.

    `excess` is the number of contracts that have to be closed.
    """

    product: str
    symbol: str
    position: int
    limit: int | None
    state: LimitState
    excess: int = 0
    episode: Episode | None = None
    deadlines: Deadlines | None = None


def cap_uses(
    customer: Customer, holdings: Holdings, market: MarketView, at: Instant
) -> list[CapUse]:
    """Any position over its cap is a `breach` here. `with_grace_and_hedges` then refines that."""
    conditions, uses, total_caps = market.at(at), [], {}
    for symbol, position in holdings.quantities().items():
        contract = conditions[symbol]
        uses.append(_use(contract.product, symbol, position, cap_of(customer, contract, at)))
        if total_cap := contract.total_caps[customer.kind_in(contract.product, at)]:
            total_caps[contract.product] = Cap(total_cap, total_cap)
    for product, cap in total_caps.items():
        uses.append(_use(product, product, total_position(holdings.positions, product), cap))
    return uses


def with_grace_and_hedges(
    uses: list[CapUse],
    episodes: Mapping[str, Episode],
    customer: Customer,
    market: MarketView,
    at: Instant,
) -> list[CapUse]:
    """`episodes` are the current ones, by symbol. Only a breach that has grace can be hedged."""
    refined, excess_with_grace = {use.symbol: use for use in uses}, {}
    for use in (use for use in uses if use.state == "breach"):
        episode = episodes[use.symbol]
        deadlines = _deadlines(episode, customer, use.symbol, market)
        state: LimitState = "grace" if deadlines and at <= deadlines.grace_until else "breach"
        refined[use.symbol] = use._replace(state=state, episode=episode, deadlines=deadlines)
        if deadlines:
            excess_with_grace[use.symbol] = use.excess if use.position > 0 else -use.excess
    for symbol, excess in _unhedged(customer, excess_with_grace, market, at).items():
        use = refined[symbol]._replace(excess=excess)
        refined[symbol] = use if excess else use._replace(state="hedged", deadlines=None)
    return list(refined.values())


def contracts_in_breach(uses: Iterable[CapUse]) -> int:
    """The fewest contracts that an account must close now, to be within all its caps."""
    by_symbol: Counter[str] = Counter()
    over_all: Counter[str] = Counter()
    for use in uses:
        if use.state == "breach":
            (over_all if use.symbol == use.product else by_symbol)[use.product] += use.excess
    # A contract that is closed counts under both kinds of cap, so the larger excess decides.
    return (by_symbol | over_all).total()


def _use(product: str, symbol: str, position: int, cap: Cap) -> CapUse:
    size = abs(position)
    if size <= cap.least:
        return CapUse(product, symbol, position, cap.least, "ok")
    if size <= cap.most:
        return CapUse(product, symbol, position, None, "unknown")
    return CapUse(product, symbol, position, cap.most, "breach", size - cap.most)


def _deadlines(
    episode: Episode, customer: Customer, symbol: str, market: MarketView
) -> Deadlines | None:
    """A breach has grace only if falling open interest caused it, and the terms allow grace."""
    if episode.cause != "open_interest":
        return None
    listing = market.listing(symbol)
    terms = market.terms(listing.edition, episode.began_at)
    days = terms.cap(customer.kind_in(terms.product, episode.began_at)).grace_days
    if days is None:
        return None
    last_day_of_grace = market.calendar.add_working_days(day_of(episode.began_at), days)
    next_day = market.calendar.add_working_days(last_day_of_grace, 1)
    return Deadlines(
        trading_hours(terms, listing, last_day_of_grace).last,
        trading_hours(terms, listing, next_day).last,
    )


def _unhedged(
    customer: Customer, excess: Mapping[str, int], market: MarketView, at: Instant
) -> dict[str, int]:
    """The contracts of each excess that no hedge covers. An excess is negative for a short.

    Each certificate is used once, for the nearest maturity first.
    """
    conditions = market.at(at)
    certificates = customer.all_certificates(at)
    left = {}
    for symbol in sorted(excess, key=lambda symbol: conditions[symbol].listing.last_day):
        terms, over = conditions[symbol].terms, excess[symbol]
        left[symbol] = max(0, abs(over) - _option_hedge(customer, symbol, over, at))
        if over < 0 and terms.delivery:
            held = certificates.get(terms.product, 0)
            per_contract = terms.delivery.certificates_per_contract
            covered = min(left[symbol], max(0, held) // per_contract)
            certificates[terms.product] = held - covered * per_contract
            left[symbol] -= covered
    return left


def _option_hedge(customer: Customer, symbol: str, position: int, at: Instant) -> int:
    """Options of the same maturity that gain when the position loses."""
    call_side, put_side = ("buy", "sell") if position < 0 else ("sell", "buy")
    calls = customer.options(symbol, "call", call_side, at)
    return calls + customer.options(symbol, "put", put_side, at)
