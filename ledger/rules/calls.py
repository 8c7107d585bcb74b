"""The life of a margin call: when it is due, notified and met, and which fills count for it.

A call's state is not recorded. It follows from the calendar and the account's entries,
so a late deposit meets it at the deposit's own time and a bounced one leaves it open.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, time
from typing import Literal, NamedTuple, Protocol, TypeVar

from ledger.holdings import Entry, Holdings, Position
from ledger.market import MarketView
from ledger.rules.margin_status import margin_status
from ledger.rules.timeline import Period, TimelinePoint, margin_status_at
from ledger.rules.trading import trading_hours
from ledger.series import TERMS
from ledger.times import HOUR, Instant, day_of, instant_on, start_of

CallState = Literal["open", "met", "overdue", "withdrawn"]

_USUAL_OPENING = time(10)  # It is used if no symbol that is held has known hours.


class _OfAnAccount(Protocol):
    @property
    def account(self) -> str: ...


CallT = TypeVar("CallT", bound=_OfAnAccount)


class CallSpan(NamedTuple):
    """`met_at` is None while the call is unmet."""

    issued_at: Instant
    met_at: Instant | None

    def is_unmet_at(self, at: Instant) -> bool:
        """The instant at which it is met is included, so the fill that meets it counts for it."""
        return self.issued_at <= at and (self.met_at is None or at <= self.met_at)


class CallTimes(NamedTuple):
    """`sequence` is the call's position in the log. `met_at` is None while it is unmet."""

    account: str
    sequence: int
    issued_at: Instant
    due_at: Instant
    met_at: Instant | None

    def overdue_span(self, now: Instant) -> range:
        """The instants up to `now` at which it was overdue."""
        return range(self.due_at + 1, now + 1 if self.met_at is None else self.met_at)


def is_less_overdue(old: CallTimes, new: CallTimes, now: Instant) -> bool:
    """Whether there is a time at which the call used to be overdue, and is now met or open.

    A call that was met late counts too, since it can be made to look as if it was met on time.
    """
    was, remains = old.overdue_span(now), new.overdue_span(now)
    return bool(was) and not (was[0] in remains and was[-1] in remains)


def is_oldest_unmet(call: CallSpan, previous: CallSpan | None, at: Instant) -> bool:
    """Whether a liquidation at that time counts for this call.

    Whatever meets a call also meets all earlier ones, so only the previous call can be older.
    """
    return call.is_unmet_at(at) and not (previous and previous.is_unmet_at(at))


def first_notice(issued_at: Instant, notices: Iterable[Instant]) -> Instant | None:
    """When a call was notified, given the times of the notices to its account."""
    return min((at for at in notices if at >= issued_at), default=None)


def first_of_each_account(calls: Iterable[CallT]) -> Iterator[CallT]:
    """An account's shortfall counts once, however many of its calls are unmet."""
    seen = set()
    for call in calls:
        if call.account not in seen:
            seen.add(call.account)
            yield call


def notice_amount(shortfall: int, *, required_at_issue: int, equity_at_issue: int) -> int:
    """What a notice asks for. A price that removes the shortfall for now does not meet the call."""
    return shortfall or required_at_issue - equity_at_issue


def contracts_liquidated(marks: Iterable[tuple[int, int]]) -> int:
    """Each mark is a fill's position and its contracts. A fill that is marked twice counts once."""
    return sum(dict(marks).values())


def call_state(
    due_at: Instant, met_at: Instant | None, at: Instant, *, is_withdrawn: bool
) -> CallState:
    if is_withdrawn:
        return "withdrawn"
    if met_at is not None:
        return "met"
    return "overdue" if at > due_at else "open"


def is_covered(holdings: Holdings, market: MarketView, at: Instant) -> bool:
    """Whether equity is at 100% of the required margin. Nothing less meets a call."""
    return margin_status_at(holdings, market, at).status == "ok"


def has_intraday_marks(market: MarketView, at: Instant) -> bool:
    """Whether any symbol is marked away from its last settlement price."""
    contracts = map(market.at(at).__getitem__, market.symbols_trading(day_of(at)))
    return any(it.mark(at) != it.settlement_price for it in contracts)


def shortfall_without_marks(holdings: Holdings, market: MarketView, at: Instant) -> int:
    """What the account would lack if its positions were valued at the last settlement prices.

    One person can record a mark, so a call that only a mark has met must be visible.
    """
    status, conditions = margin_status_at(holdings, market, at), market.at(at)
    gain_from_marks = 0
    for symbol, held in holdings.positions.items():
        contract = conditions[symbol]
        move = contract.closing_price(held, at) - (contract.settlement_price or held.last_price)
        gain_from_marks += held.quantity * contract.size * move
    return status._replace(equity=status.equity - gain_from_marks).shortfall


def due_day(market: MarketView, issued_at: Instant) -> date:
    return market.calendar.add_working_days(day_of(issued_at), 1)


def due_time(symbols: Iterable[str], market: MarketView, issued_at: Instant) -> Instant:
    """One hour after the first of the symbols starts trading on the next working day."""
    day = due_day(market, issued_at)
    contracts = map(market.at(start_of(day)).__getitem__, symbols)
    openings = [
        trading_hours(each.terms, market.listing(each.symbol), day).first
        for each in contracts
        if each.terms.hours
    ]
    return min(openings, default=instant_on(day, _USUAL_OPENING)) + HOUR


def earliest_due_time(market: MarketView, issued_at: Instant) -> Instant:
    """A lower bound on the deadline of any call issued then, whatever its account held."""
    day = due_day(market, issued_at)
    editions = (market.terms(edition, start_of(day)) for edition in market.facts.keys(TERMS))
    openings = [
        opens
        for hours in (terms.hours for terms in editions if terms.hours)
        for opens, _ in (hours.weekday, hours.thursday, hours.last_day)
    ]
    return instant_on(day, min([_USUAL_OPENING, *openings])) + HOUR


def first_time_covered(
    holdings: Holdings, entries: Iterable[tuple[Instant, Entry]], period: Period
) -> Instant | None:
    """The first time in a period at which the account is judged and found to be covered.

    It is judged at a close, at a change of margin, when money comes in, and when a fill lowers its
    required margin. `holdings` are those at the period's start, and `entries` are added to them.
    """
    market = period.market
    for point in period.timeline(holdings, entries):
        if is_covered(holdings, market, point.at) and (
            point.is_exchange_event
            or any(entry.brings_money for entry in point.entries)
            or _lowers_the_margin(point, holdings, market)
        ):
            return point.at
    return None


def _lowers_the_margin(point: TimelinePoint, after: Holdings, market: MarketView) -> bool:
    """Whether any of the point's fills lowers the required margin, each taken in its turn."""
    fills = [entry for entry in point.entries if entry.quantity]
    held, conditions = Counter(after.quantities()), market.at(point.at)

    def required() -> int:
        positions = {symbol: Position(quantity) for symbol, quantity in held.items()}
        return margin_status(0, positions, conditions, point.at).required or 0

    for fill in reversed(fills):
        with_it = required()
        held[fill.symbol] -= fill.quantity
        if with_it < required():
            return True
    return False
