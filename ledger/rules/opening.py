"""Opening positions and balances: when they take effect, and which of them an account may take."""

from collections.abc import Collection, Iterable, Mapping

from ledger.errors import InputError
from ledger.events import Recorded
from ledger.events.account import CashAdjusted
from ledger.events.fills import PositionCarriedIn
from ledger.market import MarketView
from ledger.rules.due_work import days_not_closed, end_of_trading
from ledger.times import ONE_DAY, SECOND, Instant, day_of, end_of, start_of

# These texts are stored with the events, and identify them later. They must never change.
BALANCE_REASON = "مانده افتتاحیه (opening balance)"
POSITION_REFERENCE = "opening"

# Contracts by symbol, and rials under `CASH`.
OpeningFigures = Mapping[str, int]
CASH = ""


def opening_time(market: MarketView, reported_at: Instant | None, now: Instant) -> Instant:
    """Just after the last close before the report, because its balances include that close."""
    close = market.last_close(reported_at or now)
    if reported_at is None:
        return close.at + SECOND if close else now
    after_close = [close.at + SECOND] if close else []
    return min(max([start_of(day_of(reported_at)), *after_close]), reported_at)


def require_closed_days(market: MarketView, reported_at: Instant) -> None:
    """A position carried in at an older price would be paid the days in between a second time."""
    if close := market.last_close(reported_at):
        for day, *_ in days_not_closed(market, close.value + ONE_DAY, reported_at):
            if (end_of_trading(market, day) or end_of(day)) <= reported_at:
                raise InputError("opening.day_not_closed", day=day, closed=close.value)


def has_opening_figures(movements: Iterable[Recorded]) -> bool:
    return any(_opening_figures(movements))


def figures_to_book(
    account: str,
    reported: OpeningFigures,
    movements: Collection[Recorded],
    at: Instant,
    *,
    has_cash: bool,
    has_positions: bool,
    is_first_report: bool,
) -> OpeningFigures:
    """What a report adds. Positions and balances may come in two reports for the same time.

    An account that opened with nothing has no opening figures. So its movements are a reason to
    refuse the first report, but not a repeat of it.
    """
    opening = list(_opening_figures(movements))
    booked = {key: it for key, it, _ in opening if (has_cash if key == CASH else has_positions)}
    wanted = {key: figure for key, figure in reported.items() if figure}
    if booked == wanted and not is_first_report:
        return {}
    if booked.items() - wanted.items():
        raise InputError("opening.other_figures", field="account", account=account)
    if len(movements) > sum(booked_at == at for *_, booked_at in opening):
        raise InputError("opening.has_movements", field="account", account=account)
    return {key: figure for key, figure in wanted.items() if key not in booked}


def _opening_figures(movements: Iterable[Recorded]) -> Iterable[tuple[str, int, Instant]]:
    for each in movements:
        event = each.event
        if isinstance(event, CashAdjusted) and event.reason == BALANCE_REASON:
            yield CASH, event.amount, each.at
        elif isinstance(event, PositionCarriedIn) and event.reference == POSITION_REFERENCE:
            yield event.symbol, event.quantity, each.at
